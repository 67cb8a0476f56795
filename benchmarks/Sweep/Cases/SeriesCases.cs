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

    /// <summary>
    /// A level, a season and a predictor, with gaps after the first season. The reference takes from each value the one
    /// at the same place in that season.
    /// </summary>
    public static Case Seasonal(Random random)
    {
        var season = random.OneOf(2, 4, 7);
        var length = random.OneOf(25, 40);

        // A disturbance of the level lasts. One of the season comes back each season, and is undone a step later.
        double[] Responses(Func<int, double> after) => Awkward.Many(length, lag => after(lag));
        double[][] impulses =
        [
            Responses(lag => lag == 0 ? 1 : 0),
            Responses(_ => 1),
            Responses(lag =>
                lag % season == 0 ? 1
                : lag % season == 1 ? -1
                : 0
            ),
        ];
        double Effect(int source, int t, int from) => t >= from ? impulses[source][t - from] : 0;

        double[] spreads = [random.OneOf(0.1, 0.7), random.OneOf(0, 0.2, 1), random.OneOf(0, 0.2, 1)];
        var shocks = Array.ConvertAll(spreads, spread => Awkward.Many(length, _ => spread * random.Gauss()));
        var plain = Awkward.Many(length, _ => random.Gauss());
        double Value(int t) =>
            plain[t] / 2
            + t % season
            + shocks.Select((own, source) => own.Select((shock, from) => shock * Effect(source, t, from)).Sum()).Sum();
        var x = new Column(random.Disguise(plain));
        var y = new Column(
            random.Disguise(Awkward.Many(length, t => t >= season && random.Chance(0.1) ? double.NaN : Value(t)))
        );

        int[] later = [.. Enumerable.Range(season, length - season).Where(t => !double.IsNaN(y.Standard[t]))];
        double[] Contrasts(Func<int, double> of) => Array.ConvertAll(later, t => of(t) - of(t % season));
        Func<int, int, double> Pattern(int source)
        {
            var ofShocks = Awkward.Many(length, from => Contrasts(t => Effect(source, t, from)));
            return (i, j) => ofShocks.Sum(one => one[i] * one[j]);
        }

        var reference = new ComponentsReference(
            Contrasts(t => y.Standard[t]),
            [Contrasts(t => x.Standard[t])],
            [.. Enumerable.Range(0, spreads.Length).Select(Pattern)],
            y.Spread,
            (beta, variances) => [.. variances, beta[0] * y.Spread / x.Spread],
            values => ([values[^1] * x.Spread / y.Spread], values[..^1])
        );
        var table = Dataset.FromColumns(y.Raw, x.Raw).WithNames("y", "x");
        return new(Case.Table($"y and x, with a season of {season}", [y.Raw, x.Raw]), reference, () =>
            Answer.Of(StateSpace.Create(table, season: season, predictors: ["x"]), model => model)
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
