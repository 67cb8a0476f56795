namespace EmFunctional.Models;

/// <summary>
/// What a series says of a first state of which nothing was known (de Jong 1991). The filter's output is linear in that
/// state's mean δ, so the log-likelihood is sᵀδ − ½ δᵀSδ and a constant. Under a flat prior δ is N(S⁻¹s, S⁻¹). This is
/// the exact limit of a large starting variance, with no large number in it.
/// </summary>
internal sealed class DiffuseStart
{
    /// <summary>A direction has no information when the others leave less than this share of its own.</summary>
    private const double NegligibleShare = 1e-11;

    /// <summary>S = L Lᵀ. The columns of L⁻ᵀ are the directions, with a stand-in for any pivot that is zero.</summary>
    public DiffuseStart(RealMatrix information)
    {
        var k = information.RowCount;
        var root = Semidefinite.Root(information, NegligibleShare);
        double Pivot(int i)
        {
            if (root[i, i] > 0)
                return root[i, i];
            return information[i, i] > 0 ? Math.Sqrt(information[i, i]) : 1;
        }

        RealVector Direction(int j)
        {
            var z = new double[k];
            z[j] = 1 / Pivot(j);
            for (var i = j - 1; i >= 0; i--)
                z[i] = -root.Column(i).Dot(z) / Pivot(i);
            return z;
        }

        var isKnown = Enumerable.Range(0, k).ToLookup(j => root[j, j] > 0);
        Spreads = [.. isKnown[true].Select(Direction)];
        Unknown = [.. isKnown[false].Select(Direction)];
        LogDeterminant = isKnown[true].Sum(j => 2 * Math.Log(root[j, j]));
    }

    /// <summary>Vectors z with Σ z zᵀ = S⁻¹.</summary>
    public RealVector[] Spreads { get; }

    /// <summary>The directions of which the series says nothing.</summary>
    public RealVector[] Unknown { get; }

    /// <summary>log |S|, over the other directions.</summary>
    public double LogDeterminant { get; }

    /// <summary>
    /// A covariance for the filter to begin from. Any will do beside a flat prior. That of k steps from a known state
    /// keeps F regular when some variances are zero.
    /// </summary>
    public static RealMatrix FirstCovariance(StateSpaceParameters p)
    {
        var covariance = p.StateCovariance;
        for (var step = 1; step < p.States; step++)
            covariance = p.Transition * covariance * p.Transition.Transpose() + p.StateCovariance;
        return Semidefinite.Symmetric(covariance);
    }

    /// <summary>S⁻¹s.</summary>
    public RealVector Mean(RealVector score) =>
        Spreads.Aggregate(0 * score, (sum, spread) => sum + spread.Dot(score) * spread);
}
