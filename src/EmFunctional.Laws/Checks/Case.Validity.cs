namespace EmFunctional;

// The laws that parameters stay in their space: after each step, and at the model's own starts.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>Each step gives valid parameters, and changes only those that it names.</summary>
    private Finding Validity() => ForEachSubStep((step, _) => CheckValidity(step), includeFailedSteps: true);

    /// <summary>
    /// The model's start for this seed is valid, and so is that of its pilot on a sample, if it has one.
    /// </summary>
    private Finding Starts()
    {
        const string Cause = "A start must be inside the parameters' space, with no variance or probability at zero.";

        var startSeed = seed.Split(SeedStream.Start);
        var index = Turns.Of(seed, model.Pieces.StartCount, perCase: 1)[0];
        var pilot = model.Pieces.Pilot?.Invoke(startSeed).Map(model.OnDataOf).IfLeft(model) ?? model;

        Finding CheckUsable(string name, TParams start)
        {
            var failure = RunFrom(start, Cycle).First().Failure;
            if (failure is not (EmError.NonFinite or EmError.InvalidParameters))
                return Finding.Fine;

            ModelPart[] suspects =
                failure is EmError.NonFinite ? [ModelPart.Starts, ModelPart.LogLikelihood] : [ModelPart.Starts];
            return new Finding.Broken($"{name} cannot be used: {failure}", start, Cause, suspects);
        }

        IEnumerable<Finding> CheckEach()
        {
            foreach (var source in new[] { model, pilot }.Distinct())
                yield return CheckUsable($"Start {index}", source.Start(index, startSeed).OrThrow());
            foreach (var move in model.Pieces.Moves?.Invoke(PlausiblePoint(), startSeed) ?? [])
                yield return CheckUsable("A move", move);
        }

        return Finding.First(CheckEach());
    }

    private Finding CheckValidity(SubStep<TParams, TStats> step)
    {
        var failure = model.Coordinates.Violation(step.Parameters) ?? step.Failure;
        if (failure is EmError.NonFinite or EmError.InvalidParameters)
        {
            return new Finding.Broken(
                $"{step.Name} gave parameters that are not valid: {failure}",
                step.Before,
                "A wrong sign or divisor in that step, or 0/0 that it should return as a failure.",
                [.. WholeDerivation, ModelPart.Coordinates]
            );
        }

        if (FirstUndeclaredChange(step) is { } name)
        {
            return new Finding.Broken(
                $"{step.Name} changed {name}, but says that it updates {string.Join(", ", step.Updates)}.",
                step.Before,
                "Its list of updates is incomplete.",
                ModelPart.Mstep
            );
        }
        return Finding.Fine;
    }

    /// <summary>The name of a value that the step changed without listing it among its updates.</summary>
    private string? FirstUndeclaredChange(SubStep<TParams, TStats> step)
    {
        var mayUpdateAll = step.Updates.Count == 0;
        if (mayUpdateAll)
            return null;

        var blocks = model.Coordinates.Blocks(step.Before);
        var declared = blocks.Selected(step.Updates);
        var after = model.Coordinates.Values(step.Parameters);

        var offset = 0;
        foreach (var block in blocks)
        {
            // A simplex sums to one, so naming a part of it allows the rest to follow.
            var mayFollow =
                block.Constraint == Constraint.Simplex && new[] { block }.Selected(step.Updates).Contains(true);
            foreach (var (i, name) in block.Names.Index())
            {
                var mayChange = declared[offset + i] || mayFollow;
                if (!mayChange && block.Values[i] != after[offset + i])
                    return name;
            }
            offset += block.Values.Count;
        }
        return null;
    }
}
