namespace EmFunctional;

// The laws that need no mathematics.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>No step changes its input, and each gives the same answer twice.</summary>
    private Finding Purity() => Finding.First(CompareBeforeAndAfter());

    /// <summary>Each step gives valid parameters, and changes only those that it names.</summary>
    private Finding Validity() => ForEachSubStep((step, _) => CheckValidity(step), includeFailedSteps: true);

    /// <summary>The coordinates rebuild an M-step's parameters, and the label order keeps their likelihood.</summary>
    private Finding RoundTrip()
    {
        var start = NewStart();
        var coordinates = model.Coordinates;
        var next = EmMap(model, start);

        if (!coordinates.FromValues(start, coordinates.Values(next)).TryGet(out var rebuilt, out var error))
        {
            var refused = $"The M-step's own values were refused: {error}";
            return new Finding.Broken(refused, next, "A block has the wrong constraint.");
        }
        if (CheckLabelOrder(next) is Finding.Broken wrongOrder)
            return wrongOrder;
        if (Snapshot.Numbers(rebuilt) == Snapshot.Numbers(next))
            return Finding.Fine;

        return new Finding.Broken(
            $"The coordinates rebuild the parameters as {Snapshot.Show(rebuilt)}.",
            next,
            "A member is missing from the blocks, or split and join list them in different orders."
        );
    }

    /// <summary>Copies the numbers in each value before a step, and compares them with the value afterwards.</summary>
    private IEnumerable<Finding> CompareBeforeAndAfter()
    {
        var bare = model.WithoutCopies();
        var start = NewStart();
        var dataCopy = Snapshot.Numbers(data);
        var startCopy = Snapshot.Numbers(start);

        var expectation = bare.Estep(start).OrThrow();
        var statistics = expectation.Statistics;
        var expectationCopy = Snapshot.Numbers(expectation);
        var statisticsCopy = Snapshot.Numbers(statistics);
        yield return Unchanged(startCopy, start, "E changed its parameters");
        yield return Unchanged(dataCopy, data, "E changed the data");

        var nextCopy = Snapshot.Numbers(bare.Mstep(statistics, start).OrThrow());
        yield return Unchanged(statisticsCopy, statistics, "M changed its statistics");
        yield return Unchanged(startCopy, start, "M changed its parameters");

        var expectationAgain = bare.Estep(start).OrThrow();
        yield return Unchanged(expectationCopy, expectationAgain, "E gave another answer the second time");

        var nextAgain = bare.Mstep(statistics, start).OrThrow();
        yield return Unchanged(nextCopy, nextAgain, "M gave another answer the second time");

        var subStepCopies = FirstCycleFrom(bare, start).Select(parameters => Snapshot.Numbers(parameters)).ToArray();
        var cycleCopy = Snapshot.Numbers(subStepCopies);
        yield return Unchanged(startCopy, start, $"{Cycle} changed its parameters");
        yield return Unchanged(cycleCopy, FirstCycleFrom(bare, start), $"{Cycle} gave another answer the second time");
    }

    /// <summary>The parameters after each sub-step of one cycle.</summary>
    private IEnumerable<TParams> FirstCycleFrom(Model<TParams, TStats> bare, TParams start) =>
        bare.Trace(start, Cycle).TakeWhile(step => step.Iteration == 1).Select(step => step.Parameters);

    private Finding Unchanged(RealVector copy, object? value, string what)
    {
        const string Cause =
            "A step writes to an array or object that it was given or has captured. "
            + "Copy it, or use the immutable value types.";

        if (copy == Snapshot.Numbers(value))
            return Finding.Fine;
        return new Finding.Broken($"{what}: {copy} became {Snapshot.Numbers(value)}.", NewStart(), Cause);
    }

    private Finding CheckValidity(SubStep<TParams, TStats> step)
    {
        var failure = model.Coordinates.Violation(step.Parameters) ?? step.Failure;
        if (failure is EmError.NonFinite or EmError.InvalidParameters)
        {
            return new Finding.Broken(
                $"{step.Name} gave parameters that are not valid: {failure}",
                step.Before,
                "A wrong sign or divisor in that step, or 0/0 that it should return as a failure."
            );
        }

        if (FirstUndeclaredChange(step) is { } name)
        {
            return new Finding.Broken(
                $"{step.Name} changed {name}, but says that it updates {Text.Words(step.Updates)}.",
                step.Before,
                "Its list of updates is incomplete."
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

    private Finding CheckLabelOrder(TParams parameters)
    {
        if (model.Pieces.LabelOrder is not { } putInOrder)
            return Finding.Fine;

        var original = model.Estep(parameters).OrThrow();
        var reordered = model.Estep(putInOrder(parameters)).OrThrow();
        if (reordered.LogLikelihood is not { } after)
            return Finding.Fine;

        var before = original.LogLikelihood!.Value;
        var changed = Math.Abs(after - before) > Rounding.ErrorBound(after, original.Rounding);
        if (!changed)
            return Finding.Fine;

        return new Finding.Broken(
            $"The label order takes the log-likelihood from {Number(before)} to {Number(after)}.",
            parameters,
            "It does not move every member of a component."
        );
    }
}
