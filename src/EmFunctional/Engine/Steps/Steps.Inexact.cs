namespace EmFunctional;

// The schedules whose E-steps see a softened or partial view of the data. Neither is monotone.
public sealed partial class Steps<TParams, TStats>
{
    /// <summary>
    /// Deterministic annealing (Ueda and Nakano 1998): the E-step uses the joint density raised to a power that rises
    /// geometrically to one, after which the cycle is <c>E-M</c>. Too low a first power merges a mixture's components
    /// for good.
    /// </summary>
    /// <param name="firstPower">The power in iteration 1, above 0 and at most 1.</param>
    /// <param name="iterations">The iterations until it reaches 1.</param>
    public EmSchedule<TParams, TStats> Annealing(double firstPower = 0.5, int iterations = 20)
    {
        if (firstPower is not (> 0 and <= 1))
            throw new ArgumentOutOfRangeException(nameof(firstPower), firstPower, "It must be above 0 and at most 1.");
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(iterations);

        TStats TemperedStatistics(Model<TParams, TStats> model, Position<TParams, TStats> position)
        {
            var shareLeft = Math.Max(0, 1 - (position.Iteration - 1.0) / iterations);
            return model.Pieces.Tempered!(position.Parameters, Math.Pow(firstPower, shareLeft));
        }

        var tempered = InexactEstep("Tempered", [Piece.Tempering], passes: 1, TemperedStatistics);
        return (tempered >> M).SwitchWhen(Stop.After(iterations), E >> M);
    }

    /// <summary>
    /// Ordered subsets (Hudson and Larkin 1994), <c>E1-M-E2-M-…</c>: each E-step sees one of the model's batches. Early
    /// progress is about that many times faster, but the schedule does not converge to the maximum.
    /// </summary>
    public EmSchedule<TParams, TStats> OrderedSubsets(int batches)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(batches);

        Step<TParams, TStats> EstepOn(int batch) =>
            InexactEstep($"E{batch + 1}", [Piece.Batches, Piece.Merge], passes: 1.0 / batches, (model, position) =>
                ScaledBatchStatistics(model, position.Parameters, batch, batches)
            );

        var cycles = Enumerable.Range(0, batches).Select(batch => EstepOn(batch) >> M);
        return cycles.Aggregate((first, next) => first >> next);
    }

    /// <summary>One batch's statistics, scaled to stand for all the data.</summary>
    private static TStats ScaledBatchStatistics(
        Model<TParams, TStats> model,
        TParams parameters,
        int batch,
        int batches
    )
    {
        var ofBatch = model.Pieces.Batch!(parameters, batch, batches);
        return Monoid<TStats>.Derived!.Scale(ofBatch, batches);
    }

    private static Step<TParams, TStats> InexactEstep(
        string name,
        Piece[] needs,
        double passes,
        Func<Model<TParams, TStats>, Position<TParams, TStats>, TStats> statistics
    )
    {
        Position<TParams, TStats> Act(RunContext<TParams, TStats> context, Position<TParams, TStats> position) =>
            position with
            {
                Statistics = statistics(context.Model, position),
                ESteps = position.ESteps + passes,
            };

        return new(name, StepKind.Expect, updates: [], Act) { Needs = needs, Traits = CycleTraits.Unguarded };
    }
}
