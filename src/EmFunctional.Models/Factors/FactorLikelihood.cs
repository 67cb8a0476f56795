using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The log-likelihood of n complete rows and its gradient, from their moments alone. S is their scatter about μ. Each
/// costs d²k for d columns and k factors.
/// </summary>
internal static class FactorLikelihood
{
    /// <summary>Σ is singular to rounding when the other columns leave less than this share of a variance.</summary>
    private const double SingularShare = 1e-14;

    /// <summary>−½ (n log |Σ| + tr Σ⁻¹S), which leaves out the constant.</summary>
    public static double Q(Moments s, FactorParameters p)
    {
        var sigma = new FactorCovariance(p);
        if (sigma.SmallestShare < SingularShare)
            return double.NegativeInfinity;

        var solved = ScatterAbout(s, p.Mean);
        sigma.SolveInPlace(solved);

        var d = p.Mean.Count;
        var trace = Enumerable.Range(0, d).Sum(j => solved[j * d + j]);
        return -0.5 * (s.Weight * sigma.LogDeterminant + trace);
    }

    /// <summary>With G = Σ⁻¹ (S − nΣ) Σ⁻¹, the gradient is n Σ⁻¹(x̄ − μ) in μ, GΛ in Λ, and ½ diag G in Ψ.</summary>
    public static FactorValues Gradient(Moments s, FactorParameters p)
    {
        var d = p.Mean.Count;
        var sigma = new FactorCovariance(p);

        var g = ScatterAbout(s, p.Mean);
        sigma.SolveInPlace(g);
        for (var j = 0; j < d; j++)
            g[j * d + j] -= s.Weight;
        TransposeInPlace(g, d);
        sigma.SolveInPlace(g);

        var inMean = (s.Weight * (s.Mean - p.Mean)).ToArray();
        sigma.SolveInPlace(inMean);

        var k = p.Loadings.ColumnCount;
        var factors = p.Loadings.Transpose();
        double InLoading(int j, int a) => FixedOrderSum.Dot(g.AsSpan(j * d, d), factors.AsSpan().Slice(a * d, d));
        return new(inMean, RealMatrix.Generate(d, k, InLoading), RealVector.Generate(d, j => g[j * d + j] / 2));
    }

    /// <summary>S, row after row, in an array that a solve may overwrite.</summary>
    [MethodImpl(Lanes.Hot)]
    private static double[] ScatterAbout(Moments s, RealVector mean)
    {
        var d = mean.Count;
        var shift = (s.Mean - mean).AsSpan();
        var scatter = s.Scatter.AsSpan().ToArray();
        for (var i = 0; i < d; i++)
        {
            var row = scatter.AsSpan(i * d, d);
            var factor = s.Weight * shift[i];
            for (var j = 0; j < row.Length && factor != 0; j++)
                row[j] += factor * shift[j];
        }
        return scatter;
    }

    [MethodImpl(Lanes.Hot)]
    private static void TransposeInPlace(double[] matrix, int d)
    {
        for (var i = 0; i < d; i++)
        {
            for (var j = 0; j < i; j++)
                (matrix[i * d + j], matrix[j * d + i]) = (matrix[j * d + i], matrix[i * d + j]);
        }
    }
}

/// <summary>A number for each entry of μ, Λ and Ψ, such as the slope of the likelihood in it.</summary>
internal sealed record FactorValues(RealVector Mean, RealMatrix Loadings, RealVector Uniquenesses);
