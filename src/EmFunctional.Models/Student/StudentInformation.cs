namespace EmFunctional.Models;

/// <summary>The expected information of the t distribution (Lange, Little and Taylor 1989).</summary>
internal static class StudentInformation
{
    /// <summary>
    /// The information on the location, the lower triangle of the scale and, if wanted, ν, given which values are
    /// missing. The location is orthogonal to the others.
    /// </summary>
    public static RealMatrix Of(Dataset data, StudentParameters p, bool withNu)
    {
        var patterns = Patterns.Of(data);
        RealMatrix OfPattern(int[] missing, int pattern) =>
            patterns.Rows[pattern].Sum(data.Weight) * OfOneRow(new(p.Scale, missing), p.DegreesOfFreedom, withNu);

        return patterns.Missing.Select(OfPattern).Aggregate((a, b) => a + b);
    }

    /// <summary>A row's d observed values have a t distribution with the same ν, and their part of the scale.</summary>
    private static RealMatrix OfOneRow(Conditional pattern, double nu, bool withNu)
    {
        var d = pattern.Observed.Length;
        var precision = pattern.ObservedPrecision();
        var traces = Traces(precision);

        var onLocation = (nu + d) / (nu + d + 2) * precision;
        var onNormalScale = IncompleteRows.CovarianceInformation(precision);
        var onScale = ((nu + d) * onNormalScale - 0.5 * RealMatrix.Outer(traces, traces)) / (nu + d + 2);
        var givenNu = onLocation.ToMathNet().DiagonalStack(onScale.ToMathNet());
        if (!withNu)
            return givenNu;

        var trigammas = GammaSeries.Trigamma(nu / 2) - GammaSeries.Trigamma((nu + d) / 2);
        var onNu = trigammas / 4 - d * (nu + d + 4) / (2 * nu * (nu + d) * (nu + d + 2));
        var onScaleAndNu = traces.Select(trace => -trace / ((nu + d) * (nu + d + 2)));
        double[] rowOfNu = [.. new double[precision.RowCount], .. onScaleAndNu, onNu];

        double Entry(int i, int j) => Math.Max(i, j) < givenNu.RowCount ? givenNu[i, j] : rowOfNu[Math.Min(i, j)];
        return RealMatrix.Generate(rowOfNu.Length, rowOfNu.Length, Entry);
    }

    /// <summary>tr(Σ⁻¹ ∂Σ/∂σᵢⱼ) for each entry of the lower triangle, row after row.</summary>
    private static RealVector Traces(RealMatrix precision)
    {
        var traces =
            from i in Enumerable.Range(0, precision.RowCount)
            from j in Enumerable.Range(0, i + 1)
            select (i == j ? 1 : 2) * precision[i, j];
        return [.. traces];
    }
}
