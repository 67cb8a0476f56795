namespace EmFunctional.Models;

/// <summary>The observed and the expected information of the t distribution (Lange, Little and Taylor 1989).</summary>
internal static class StudentInformation
{
    /// <summary>
    /// The observed information, by <see cref="EllipticalInformation"/>. A row of d values has τ = (ν + d)/(ν + δ) and
    /// 4 g″ = 2τ²/(ν + d). With ρ = ∂τ/∂ν, it has −ρ s between ν and the rest.
    /// </summary>
    public static RealMatrix Observed(Dataset data, StudentParameters p, bool withNu)
    {
        var nu = p.DegreesOfFreedom;
        var triangle = NormalScore.Triangle(data.ColumnCount);
        var size = data.ColumnCount + triangle.Length;
        var s = new double[size];
        var ofTails = new OuterSums(size, size);
        var rowOfNu = new double[size + 1];
        var ofGammas = RealVector.Generate(data.ColumnCount + 1, d =>
            GammaSeries.TrigammaLessReciprocal(nu / 2) - GammaSeries.TrigammaLessReciprocal((nu + d) / 2)
        );

        double Pull(double weight, int d, double distance, ReadOnlySpan<double> u)
        {
            u.CopyTo(s);
            for (var a = 0; a < triangle.Length; a++)
            {
                var (i, j) = triangle[a];
                s[u.Length + a] = NormalScore.Share(i, j) * u[i] * u[j];
            }

            var tau = (nu + d) / (nu + distance);
            var rho = (distance - d) / Math.Pow(nu + distance, 2);
            ofTails.Add(weight * 2 * tau * tau / (nu + d), s, s);
            VectorLoops.AddMultiple(rowOfNu, -weight * rho, s);
            rowOfNu[size] += weight * (ofGammas[d] / 4 - rho * (distance - d) / (2 * (nu + d)));
            return tau;
        }

        var givenNu = EllipticalInformation.Of(data, new(p.Location, p.Scale), Pull) - ofTails.Total();
        return withNu ? Formulas.Bordered(givenNu, rowOfNu) : givenNu;
    }

    /// <summary>
    /// The expected information on the location, the lower triangle of the scale and, if wanted, ν, given which values are
    /// missing. The location is orthogonal to the others.
    /// </summary>
    public static RealMatrix Expected(Dataset data, StudentParameters p, bool withNu)
    {
        var patterns = Patterns.Of(data);
        RealMatrix OfPattern(int[] missing, int pattern) =>
            patterns.Rows[pattern].Sum(data.Weight) * OfOneRow(new(p.Scale, missing), p.DegreesOfFreedom, withNu);

        return patterns.Missing.Select(OfPattern).Aggregate((a, b) => a + b);
    }

    /// <summary>A row's d observed values have a t distribution with the same ν, and their part of the scale.</summary>
    private static RealMatrix OfOneRow(Conditional pattern, double nu, bool withNu)
    {
        var d = pattern.ObservedCount;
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

        return Formulas.Bordered(givenNu, rowOfNu);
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
