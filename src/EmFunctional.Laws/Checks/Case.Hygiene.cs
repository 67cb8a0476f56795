namespace EmFunctional;

// The laws that need no mathematics.
internal sealed partial class Case<TData, TParams, TStats>
{
    public Finding Purity()
    {
        const string Mutation =
            "A step writes to an array or object that it was given or has captured. Copy it, or use the immutable value types.";
        var (start, input) = (Start, Snapshot.Numbers(data));
        var before = Snapshot.Numbers(start);
        Finding Same(RealVector old, object? now, string what) =>
            old == Snapshot.Numbers(now)
                ? Finding.Fine
                : new Finding.Broken($"{what}: {old} became {Snapshot.Numbers(now)}.", Start, Mutation);

        var first = model.Estep(start).OrThrow();
        var (expectation, statistics) = (Snapshot.Numbers(first), Snapshot.Numbers(first.Statistics));
        IEnumerable<Finding> Findings()
        {
            yield return Same(before, start, "E changed its parameters");
            yield return Same(input, data, "E changed the data");
            var next = Snapshot.Numbers(model.Mstep(first.Statistics, start).OrThrow());
            yield return Same(statistics, first.Statistics, "M changed its statistics");
            yield return Same(before, start, "M changed its parameters");
            yield return Same(expectation, model.Estep(start).OrThrow(), "E gave another answer the second time");
            yield return Same(
                next,
                model.Mstep(first.Statistics, start).OrThrow(),
                "M gave another answer the second time"
            );
            var once = model
                .Trace(start, Cycle)
                .TakeWhile(step => step.Iteration == 1)
                .Select(step => Snapshot.Numbers(step.Parameters))
                .ToArray();
            yield return Same(before, start, $"{Cycle} changed its parameters");
            yield return Same(
                Snapshot.Numbers(once),
                model.Trace(start, Cycle).TakeWhile(step => step.Iteration == 1).Select(step => step.Parameters),
                $"{Cycle} gave another answer the second time"
            );
        }

        return Finding.First(Findings());
    }

    public Finding Validity() => OverSteps(lenient: false, (step, _) => (
                model.Coordinates.Violation(step.Parameters) ?? step.Failure
            )
                is EmError.NonFinite
                    or EmError.InvalidParameters
                ? new Finding.Broken(
                    $"{step.Name} gave parameters that are not valid: {model.Coordinates.Violation(step.Parameters) ?? step.Failure}",
                    step.Before,
                    "A wrong sign or divisor in that step, or 0/0 that it should return as a failure."
                )
            : Strayed(step) is { } name
                ? new Finding.Broken(
                    $"{step.Name} changed {name}, but says that it updates {Text.Words(step.Updates)}.",
                    step.Before,
                    "Its list of updates is incomplete."
                )
            : Finding.Fine);

    public Finding RoundTrip()
    {
        var (start, coordinates) = (Start, model.Coordinates);
        var next = Next(model, start);
        if (!coordinates.FromValues(start, coordinates.Values(next)).TryGet(out var rebuilt, out var error))
            return new Finding.Broken(
                $"The M-step's own values were refused: {error}",
                next,
                "A block has the wrong constraint."
            );
        if (
            model.Pieces.Canonical is { } canonical
            && model.Estep(next).OrThrow() is var before
            && model.Estep(canonical(next)).OrThrow().LogLikelihood is { } after
            && Math.Abs(after - before.LogLikelihood!.Value) > Rounding.ErrorBound(after, before.Rounding)
        )
            return new Finding.Broken(
                $"The label order takes the log-likelihood from {Number(before.LogLikelihood.Value)} to {Number(after)}.",
                next,
                "It does not move every member of a component."
            );
        return Snapshot.Numbers(rebuilt) == Snapshot.Numbers(next)
            ? Finding.Fine
            : new Finding.Broken(
                $"The coordinates rebuild the parameters as {Snapshot.Show(rebuilt)}.",
                next,
                "A member is missing from the blocks, or split and join list them in different orders."
            );
    }

    /// <summary>A value that the step changed without naming it. Naming part of a simplex allows the rest to follow.</summary>
    private string? Strayed(SubStep<TParams, TStats> step)
    {
        if (step.Updates.Count == 0)
            return null;
        var blocks = model.Coordinates.Blocks(step.Before);
        var (named, after) = (blocks.Selected(step.Updates), model.Coordinates.Values(step.Parameters));
        return blocks
            .SelectMany(block =>
                block.Names.Select(
                    (name, i) =>
                        (
                            name,
                            value: block.Values[i],
                            follows: block.Constraint == Constraint.Simplex
                                && new[] { block }.Selected(step.Updates).Contains(true)
                        )
                )
            )
            .Where((at, i) => !named[i] && !at.follows && at.value != after[i])
            .Select(at => at.name)
            .FirstOrDefault();
    }
}
