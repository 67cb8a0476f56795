namespace EmFunctional.Cli;

/// <summary>The tests of a state-space model's innovations, as a table and as advice.</summary>
internal sealed class InnovationReport(Dataset[] series, Settings settings)
{
    /// <summary>A right model is warned of in one fit of a thousand, whatever its columns.</summary>
    private const double FalseAlarms = 1e-3;

    /// <summary>In a very long series, smaller correlations are significant and change no forecast.</summary>
    private const double NotableCorrelation = 0.1;

    /// <summary>
    /// A correlation at a shorter lag than the quarters' points to the dynamics, and not to a season.
    /// </summary>
    private const int ShortestSeason = 4;

    private ValueList<InnovationTests>? known;

    public Section[] Sections(StateSpaceParameters parameters)
    {
        static object?[] Row(InnovationTests t) =>
            [
                t.Column,
                t.Autocorrelations.Count,
                t.LjungBox,
                t.LjungBoxPValue,
                t.JarqueBera,
                t.JarqueBeraPValue,
                t.VarianceRatio,
                t.VarianceRatioPValue,
            ];

        string[] fields =
        [
            "column",
            "lags",
            "ljungBox",
            "ljungBoxP",
            "jarqueBera",
            "jarqueBeraP",
            "varianceRatio",
            "varianceRatioP",
        ];
        const string Title = "Tests of the innovations, for independence, normality and a constant variance";
        return Tests(parameters) is [_, ..] tests ? [new("innovations", Title, fields, [.. tests.Select(Row)])] : [];
    }

    /// <summary>One warning, for the column whose innovations are the most plainly correlated.</summary>
    public string[] Warnings(StateSpaceParameters parameters)
    {
        var tests = Tests(parameters);
        var worst = tests
            .Where(own => own.Autocorrelations.Max(Math.Abs) > NotableCorrelation)
            .MinBy(own => own.LjungBoxPValue);
        if (worst is null || !(worst.LjungBoxPValue * tests.Count < FalseAlarms))
            return [];

        var (index, correlation) = worst.Autocorrelations.Index().MaxBy(lag => lag.Item);
        var mayLackSeason = index + 1 >= ShortestSeason && !settings.ContainsKey("season");
        var advice = mayLackSeason
            ? $"Try --season {index + 1}."
            : "Try another --structure, more --dimensions, or --predictors.";
        return
        [
            Invariant(
                $"The errors of prediction of {worst.Column} are correlated, by {correlation:F2} at lag {index + 1}, so forecasts and intervals are not to be trusted. {advice}"
            ),
        ];
    }

    /// <summary>A report has one estimate, so they are made once.</summary>
    private ValueList<InnovationTests> Tests(StateSpaceParameters parameters) =>
        known ??= StateSpace.TestInnovations(parameters, series).IfLeft(_ => []);
}
