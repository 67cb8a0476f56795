namespace EmFunctional;

// The schedules whose E-steps see a softened or partial view of the data. Neither is monotone.
public sealed partial class Steps<TParams, TStats>
{
    /// <summary>
    /// Deterministic annealing (Ueda and Nakano 1998): the E-step uses the joint density raised to a power that rises geometrically
    /// to one, after which the cycle is <c>E-M</c>. Too low a first power merges a mixture's components for good.
    /// </summary>
    /// <param name="firstPower">The power in iteration 1, above 0 and at most 1.</param>
    /// <param name="iterations">The iterations until it reaches 1.</param>
    public EmSchedule<TParams, TStats> Annealing(double firstPower = 0.5, int iterations = 20)
    {
        if (firstPower is not (> 0 and <= 1))
            throw new ArgumentOutOfRangeException(nameof(firstPower), firstPower, "It must be above 0 and at most 1.");
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(iterations);
        var tempered = Inexact("Tempered", [Piece.Tempering], 1, (running, at) =>
            running.Pieces.Tempered!(
                at.Parameters,
                Math.Pow(firstPower, Math.Max(0, 1 - (at.Iteration - 1.0) / iterations))
            )
        );
        return (tempered >> M).SwitchWhen(Stop.After(iterations), E >> M);
    }

    /// <summary>
    /// Ordered subsets (Hudson and Larkin 1994), <c>E1-M-E2-M-…</c>: each E-step sees one of the model's batches. Early progress is about
    /// that many times faster, but the schedule does not converge to the maximum.
    /// </summary>
    public EmSchedule<TParams, TStats> OrderedSubsets(int batches)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(batches);
        return Enumerable
            .Range(0, batches)
            .Select(batch =>
                Inexact($"E{batch + 1}", [Piece.Batches, Piece.Merge], 1.0 / batches, (running, at) =>
                    Enlarged(running, at.Parameters, batch, batches)
                ) >> M
            )
            .Aggregate((first, next) => first >> next);
    }

    /// <summary>One batch's statistics, scaled to stand for all the data.</summary>
    private static TStats Enlarged(Model<TParams, TStats> running, TParams parameters, int batch, int batches) =>
        Monoid<TStats>.Derived!.Scale(running.Pieces.Batch!(parameters, batch, batches), batches);

    private static Step<TParams, TStats> Inexact(
        string name,
        Piece[] needs,
        double passes,
        Func<Model<TParams, TStats>, Position<TParams, TStats>, TStats> statistics
    ) =>
        new(name, StepKind.Expect, [], (runner, at) =>
            at with
            {
                Statistics = statistics(runner.Model, at),
                ESteps = at.ESteps + passes,
            }
        )
        {
            Needs = needs,
            Traits = CycleTraits.Unguarded,
        };
}
