using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>The sandwich covariance R L Lᵀ Rᵀ, where R Rᵀ is the covariance if the model is right.</summary>
/// <param name="ofModel">Gives R.</param>
/// <param name="correction">L, which is the identity if the rows' scores vary just as the model says.</param>
/// <param name="terms">Under sampling weights, the largest weighted scores, on the axes of R.</param>
/// <param name="rows">The number of rows.</param>
internal sealed class SandwichUncertainty<TParams>(
    Uncertainty<TParams> ofModel,
    Matrix<double> correction,
    Vector<double>[] terms,
    double rows
) : Uncertainty<TParams>
{
    public override CovarianceRoot OfValues() => Corrected(ofModel.OfValues());

    public override CovarianceRoot Of(Func<TParams, RealVector> function, int count) =>
        Corrected(ofModel.Of(function, count));

    private CovarianceRoot Corrected(CovarianceRoot root) =>
        CovarianceRoot.Of(root.Matrix() * (RealMatrix)correction) with
        {
            DegreesOfFreedom =
                terms.Length == 0 ? null : [.. root.Rows.Select(row => DegreesOfFreedom(row.ToMathNet()))],
        };

    /// <summary>
    /// If row i moves the estimate by uᵢ, its variance is Σ uᵢ², and a few rows of great weight can make up most of
    /// that. Satterthwaite's rule, with one degree of freedom for each row, gives (Σ uᵢ²)² / Σ uᵢ⁴.
    /// </summary>
    private double DegreesOfFreedom(Vector<double> row)
    {
        var rootOfSquares = (row * correction).L2Norm() * Math.Sqrt((rows - 1) / rows);
        var fourthPowers = terms.Sum(term => Math.Pow(row * term / rootOfSquares, 4));
        return Math.Min(1 / fourthPowers, rows - 1);
    }
}
