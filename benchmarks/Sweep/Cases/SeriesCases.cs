namespace EmFunctional.Benchmarks;

/// <summary>
/// Short series of one or two columns with gaps, in which some variance is often zero at the maximum.
/// </summary>
internal static class SeriesCases
{
    public static Case Drift(Random random)
    {
        var structure = random.OneOf(StateSpaceStructure.Level, StateSpaceStructure.Trend);
        var isTrend = structure == StateSpaceStructure.Trend;
        var columns = Draw(random, persistence: 1, slopeSpread: isTrend ? random.OneOf(0, 0.1, 0.5) : 0);
        return new(
            Case.Table($"A series of {structure} structure", columns),
            new DriftReference(columns, isTrend),
            () => Answer.Of(StateSpace.Create(Dataset.FromColumns(columns), structure), model => model)
        );
    }

    public static Case General(Random random)
    {
        var columns = Draw(random, persistence: random.OneOf(-0.5, 0.6, 0.9, 1.02), slopeSpread: 0);
        var stationary = random.Chance(0.75);
        return new(
            Case.Table($"A series with one state and a {(stationary ? "stationary" : "fixed")} start", columns),
            new DynamicsReference(columns, stationary),
            () =>
                Answer.Of(
                    StateSpace.Create(
                        Dataset.FromColumns(columns),
                        StateSpaceStructure.General,
                        stationary: stationary
                    ),
                    model => model
                )
        );
    }

    /// <summary>The columns share one state, and have noise of their own.</summary>
    private static double[][] Draw(Random random, double persistence, double slopeSpread)
    {
        var stateSpread = random.OneOf(0.1, 0.5, 1);
        var states = new double[random.OneOf(20, 30)];
        var slope = 0.0;
        for (var t = 1; t < states.Length; t++)
        {
            states[t] = persistence * states[t - 1] + slope + stateSpread * random.Gauss();
            slope += slopeSpread * random.Gauss();
        }

        var missing = random.OneOf(0, 0.15);
        double[] Column(int _)
        {
            var noise = random.OneOf(0.1, 0.5, 1);
            double Value(int t) => random.Chance(missing) ? double.NaN : states[t] + noise * random.Gauss();
            return [.. Awkward.Many(states.Length, Value).Select(random.Units())];
        }
        return [.. Enumerable.Range(0, random.OneOf(1, 1, 2)).Select(Column)];
    }
}
