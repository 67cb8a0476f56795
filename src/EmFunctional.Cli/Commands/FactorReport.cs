namespace EmFunctional.Cli;

/// <summary>One number of factors that has been fitted.</summary>
internal sealed record FactorCandidate(
    int Dimensions,
    double SampleSize,
    Fitting<FactorParameters, Moments> Fitting,
    Fit<FactorParameters> Fit
)
{
    public double? Aic => Fit.LogLikelihood is null ? null : Fitting.Model.Aic(Fit);

    public double? Bic => Fit.LogLikelihood is null || SampleSize <= 1 ? null : Fitting.Model.Bic(Fit, SampleSize);

    public int ParameterCount => Fitting.Model.ParameterCount(Fit.Parameters);
}

/// <summary>The tables and pictures of emfit factor.</summary>
internal static class FactorReport
{
    public static Section Criteria(FactorCandidate best) =>
        Section.OfOneRow(
            "criteria",
            "Criteria (smaller is better)",
            ["dimensions", "freeParameters", "aic", "bic"],
            [best.Dimensions, best.ParameterCount, best.Aic, best.Bic]
        );

    public static Section Candidates(IEnumerable<FactorCandidate> ranked)
    {
        static object?[] Row(FactorCandidate one) =>
            [one.Dimensions, one.ParameterCount, Outcome.Word(one.Fit.Status), one.Fit.LogLikelihood, one.Aic, one.Bic];

        string[] fields = ["dimensions", "freeParameters", "status", "logLikelihood", "aic", "bic"];
        return new("candidates", "Candidates, best first", fields, [.. ranked.Select(Row)]);
    }

    /// <summary>The score of a fit that broke down means nothing, and is left out.</summary>
    public static Figure Chart(IReadOnlyList<FactorCandidate> ranked, bool byAic)
    {
        (double X, double Y) Point(FactorCandidate one) =>
            (one.Dimensions, (one.Fit.Failure is null ? Score(one) : null) ?? double.NaN);
        double? Score(FactorCandidate one) => byAic ? one.Aic : one.Bic;

        var acronym = byAic ? "AIC" : "BIC";
        var plot = new Plot("factors", acronym);
        plot.AddMarkedLine(ranked.Select(Point).OrderBy(point => point.X), index: 0, name: null);
        plot.AddRing(Point(ranked[0]));
        plot.UseWholeNumbersAcross();
        return plot.ToFigure($"{acronym} by the number of factors, where smaller is better. The ring is on the choice");
    }

    /// <summary>
    /// The varimax loadings as correlations, which is how they are read, and what each factor explains.
    /// </summary>
    public static Section[] Loadings(FactorParameters parameters, ValueList<string> names)
    {
        var loadings = Standardised(parameters);
        var variances = parameters.Variances();
        var factors = Enumerable.Range(0, loadings.ColumnCount).ToArray();

        object?[] OfColumn(string name, int j) => [name, .. loadings.Row(j), parameters.Uniquenesses[j] / variances[j]];
        object?[] OfFactor(int a) => [a + 1, loadings.Column(a).Dot(loadings.Column(a)) / names.Count];

        string[] fields = ["column", .. factors.Select(a => $"factor{a + 1}"), "uniqueness"];
        return
        [
            new("loadings", "Standardised varimax loadings", fields, [.. names.Select(OfColumn)]),
            new("explained", "Shares of the standardised variance", ["factor", "share"], [.. factors.Select(OfFactor)]),
        ];
    }

    public static Figure Picture(FactorParameters parameters)
    {
        var loadings = Standardised(parameters);
        var plot = new Plot("column", "correlation with the factor");
        for (var a = 0; a < loadings.ColumnCount; a++)
            plot.AddMarkedLine(loadings.Column(a).Select((loading, j) => (j + 1.0, loading)), a, $"factor {a + 1}");

        plot.UseWholeNumbersAcross();
        return plot.ToFigure("The standardised varimax loadings, with the columns in the order of the table");
    }

    private static RealMatrix Standardised(FactorParameters parameters)
    {
        var loadings = FactorModel.Varimax(parameters).Loadings;
        var variances = parameters.Variances();
        return RealMatrix.Generate(loadings.RowCount, loadings.ColumnCount, (j, a) =>
            loadings[j, a] / Math.Sqrt(variances[j])
        );
    }
}
