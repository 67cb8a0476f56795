using LanguageExt;

namespace EmFunctional.Cli;

/// <summary>The tables and pictures of emfit factor.</summary>
internal static class FactorReport
{
    /// <summary>
    /// The rotated loadings in standard units, which is how they are read, what each factor explains, and the
    /// correlations of oblique factors.
    /// </summary>
    public static Section[] Loadings(FactorParameters parameters, ValueList<string> names, ObliqueRotation? rotation)
    {
        var (loadings, correlations) = Standardised(parameters, rotation);
        var structure = loadings * correlations;
        var variances = parameters.Variances();
        var factors = Enumerable.Range(0, loadings.ColumnCount).ToArray();

        object?[] OfColumn(string name, int j) => [name, .. loadings.Row(j), parameters.Uniquenesses[j] / variances[j]];
        object?[] OfFactor(int a) => [a + 1, loadings.Column(a).Dot(structure.Column(a)) / names.Count];
        object?[] WithOthers(int a) => [a + 1, .. correlations.Row(a)];

        string[] numbered = [.. factors.Select(a => $"factor{a + 1}")];
        Section[] sections =
        [
            new(
                "loadings",
                $"Standardised {Word(rotation)} loadings",
                ["column", .. numbered, "uniqueness"],
                [.. names.Select(OfColumn)]
            ),
            new("explained", "Shares of the standardised variance", ["factor", "share"], [.. factors.Select(OfFactor)]),
            new(
                "factorCorrelations",
                "Correlations of the factors",
                ["factor", .. numbered],
                [.. factors.Select(WithOthers)]
            ),
        ];
        return rotation is null ? sections[..^1] : sections;
    }

    /// <summary>The test of fit; or nothing, with a note of why.</summary>
    public static Section[] Test(Either<EmError, CovarianceFit> outcome, Arguments arguments)
    {
        if (!outcome.TryGet(out var test, out var failure))
        {
            arguments.Terminal.Note($"There is no test of fit. {failure.Describe(arguments.Wording)}");
            return [];
        }

        string[] fields = ["chiSquared", "degreesOfFreedom", "pValue", "rmsea"];
        return
        [
            Section.OfOneRow(
                "goodnessOfFit",
                "Test against any covariance",
                fields,
                [test.ChiSquared, test.DegreesOfFreedom, test.PValue, test.Rmsea]
            ),
        ];
    }

    public static Figure Picture(FactorParameters parameters, ObliqueRotation? rotation)
    {
        var loadings = Standardised(parameters, rotation).Loadings;
        var plot = new Plot("column", "standardised loading");
        for (var a = 0; a < loadings.ColumnCount; a++)
            plot.AddMarkedLine(loadings.Column(a).Select((loading, j) => (j + 1.0, loading)), a, $"factor {a + 1}");

        plot.UseWholeNumbersAcross();
        return plot.ToFigure($"The standardised {Word(rotation)} loadings, with the columns in the order of the table");
    }

    private static string Word(ObliqueRotation? rotation) => rotation?.ToString().ToLowerInvariant() ?? "varimax";

    private static (RealMatrix Loadings, RealMatrix Correlations) Standardised(
        FactorParameters parameters,
        ObliqueRotation? rotation
    )
    {
        var oblique = rotation is null ? null : FactorModel.Oblique(parameters, rotation.Value);
        var loadings = oblique?.Loadings ?? FactorModel.Varimax(parameters).Loadings;
        var variances = parameters.Variances();
        return (
            RealMatrix.Generate(loadings.RowCount, loadings.ColumnCount, (j, a) =>
                loadings[j, a] / Math.Sqrt(variances[j])
            ),
            oblique?.Correlations ?? RealMatrix.Identity(loadings.ColumnCount)
        );
    }
}
