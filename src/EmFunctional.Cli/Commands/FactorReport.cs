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
        return Array.ConvertAll(rotation is null ? sections[..^1] : sections, section =>
            section with
            {
                IsAnswer = true,
            }
        );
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

    /// <summary>A heat map of the table of loadings, with its first column at the top.</summary>
    public static Figure Picture(FactorParameters parameters, ValueList<string> names, ObliqueRotation? rotation)
    {
        var loadings = Standardised(parameters, rotation).Loadings;
        var (d, k) = (loadings.RowCount, loadings.ColumnCount);
        var plot = new Plot("factor", "", [.. Enumerable.Range(1, k).Select(a => $"{a}")], [.. names.Reverse()]);
        plot.AddHeatMap(RealMatrix.Generate(k, d, (a, j) => loadings[d - 1 - j, a]));
        return plot.ToFigure($"The standardised {Word(rotation)} loadings: blue is positive, and orange negative");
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
