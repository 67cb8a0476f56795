namespace EmFunctional.Models;

/// <summary>
/// The score of normal rows in the mean μ, and in the lower triangle of Σ row after row. With the precision P and
/// u = P (x − μ), one row's score is
/// <code>
/// ∂/∂μₐ  = uₐ
/// ∂/∂Σₐᵦ = uₐ uᵦ − Pₐᵦ,   halved where a = b
/// </code>
/// </summary>
internal static class NormalScore
{
    /// <summary>The entries of a lower triangle, in the order of a covariance's values.</summary>
    public static (int Row, int Column)[] Triangle(int d) =>
        [.. from row in Enumerable.Range(0, d) from column in Enumerable.Range(0, row + 1) select (row, column)];

    /// <summary>An entry off the diagonal stands for itself and its mirror image.</summary>
    public static double Share(int row, int column) => row == column ? 0.5 : 1;

    /// <summary>The gradient in μ of the log-likelihood of rows with these moments.</summary>
    public static RealVector InMean(Moments moments, NormalParameters p) =>
        moments.Weight * (p.Covariance.Precision * (moments.Mean - p.Mean));

    /// <summary>Σ (u uᵀ − P) over those rows, from which the gradient in any entry of Σ is read.</summary>
    public static RealMatrix InCovariance(Moments moments, NormalParameters p)
    {
        var precision = p.Covariance.Precision;
        var excess = moments.ScatterAbout(p.Mean) - moments.Weight * p.Covariance.Matrix;
        var product = precision * excess * precision;

        // Where Σ is nearly singular, the rounding errors are large but lie along its thin axis, where they do no harm.
        // Mirroring one triangle would spread them over all the axes, and the mean of both does not.
        return p.Covariance.IsDiagonal ? product : (product + product.Transpose()) / 2;
    }

    /// <summary>The gradient in the lower triangle of Σ.</summary>
    public static double[] Packed(RealMatrix inCovariance)
    {
        var d = inCovariance.RowCount;
        var packed = new double[d * (d + 1) / 2];
        var next = 0;
        for (var row = 0; row < d; row++)
        {
            for (var column = 0; column <= row; column++)
                packed[next++] = Share(row, column) * inCovariance[row, column];
        }
        return packed;
    }
}
