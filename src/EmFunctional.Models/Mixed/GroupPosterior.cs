using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The distribution of one group's effects at the origin, given its rows. With G = L Lᵀ, r = y − Xβ and
/// M = I + LᵀZᵀZ L/σ², their covariance is C = L M⁻¹Lᵀ and their mean C Zᵀr/σ². None of it needs G⁻¹. One instance
/// moves from group to group, and overwrites its arrays.
/// </summary>
internal sealed class GroupPosterior
{
    private readonly int q;
    private readonly double variance;

    /// <summary>The p weights whose product with a row's v is its residual r.</summary>
    private readonly double[] residualWeights;

    private readonly double[] root;
    private readonly double[] rootTransposed;

    /// <summary>M while it is being formed, and M⁻¹ after <see cref="MoveTo"/>.</summary>
    private readonly double[] m;

    private readonly double[] zr;
    private readonly double[] work;

    public GroupPosterior(GroupTable table, MixedParameters theta)
    {
        q = table.Q;
        variance = theta.ResidualVariance;
        Formulas.RequireCount(theta.Coefficients.Count, table.P - 1, "coefficients");
        Formulas.RequireCount(theta.Random.Dimension, q, "random effects");

        residualWeights = ResidualWeights(theta.Coefficients, table.Centre);

        var l = EffectsCovariance.Of(table, theta.Random).Root;
        root = l.AsSpan().ToArray();
        rootTransposed = l.Transpose().AsSpan().ToArray();

        m = new double[q * q];
        zr = new double[q];
        work = new double[q * q];
        Mean = new double[q];
        Covariance = new double[q * q];
    }

    /// <summary>The q conditional means.</summary>
    public double[] Mean { get; }

    /// <summary>C, which is q × q, row after row.</summary>
    public double[] Covariance { get; }

    /// <summary>Moves to a group, and returns its log-likelihood.</summary>
    public double LogLikelihoodOf(GroupProducts group) => MoveTo(group).LogLikelihood - 0.5 * Squares(group.VV);

    /// <summary>rᵀr/σ², for the rows that have these cross-products of v.</summary>
    public double Squares(double[] vv)
    {
        var p = residualWeights.Length;
        var squares = 0.0;
        for (var j = 0; j < p; j++)
            squares += residualWeights[j] * FixedOrderSum.Dot(vv.AsSpan(j * p, p), residualWeights);
        return squares / variance;
    }

    /// <summary>
    /// Moves to a group. Its log-likelihood is −½ (n log 2πσ² + log |M| + (rᵀr − rᵀZ · mean)/σ²). This returns that
    /// without rᵀr, which many groups can take at once, and the size of the terms that cancel in it.
    /// </summary>
    public (double LogLikelihood, double Magnitude) MoveTo(GroupProducts group)
    {
        // Zᵀr
        var p = residualWeights.Length;
        for (var a = 0; a < q; a++)
            zr[a] = FixedOrderSum.Dot(group.ZV.AsSpan(a * p, p), residualWeights);

        // M = I + LᵀZᵀZ L/σ²
        Sandwich(root, group.ZZ, 1 / variance, m);
        for (var a = 0; a < q; a++)
            m[a * q + a] += 1;

        // C = L M⁻¹Lᵀ
        var logDeterminant = InvertM();
        Sandwich(rootTransposed, m, 1, Covariance);

        // mean = C Zᵀr/σ²
        for (var a = 0; a < q; a++)
            Mean[a] = FixedOrderSum.Dot(Covariance.AsSpan(a * q, q), zr) / variance;

        var constant = group.Size * (Formulas.LogTwoPi + Math.Log(variance));
        var explained = FixedOrderSum.Dot(zr, Mean) / variance;
        var logLikelihood = -0.5 * (constant + logDeterminant - explained);
        var magnitude = Math.Abs(constant) + group.ResponseSquares / variance;
        return (logLikelihood, magnitude);
    }

    /// <summary>The effects that a standard normal vector stands for: the mean, plus a root of C times it.</summary>
    public double[] EffectsAt(RealVector standardNormal)
    {
        var inverseM = EmFunctional.Covariance.FromMatrix(RealMatrix.Of(q, q, m)).OrThrow();
        var rootOfC = RealMatrix.Of(q, q, root) * inverseM.Cholesky;
        return [.. (RealVector)Mean + rootOfC * standardNormal];
    }

    /// <summary>(−β, 1), with the residual at the centre in the intercept's place, because v is centred.</summary>
    private static double[] ResidualWeights(RealVector beta, RealVector centre)
    {
        double[] weights = [.. beta.Select(coefficient => -coefficient), 1];
        weights[0] += centre.Select((mean, j) => mean * weights[j + 1]).Sum();
        return weights;
    }

    /// <summary>Inverts M in place, and returns log |M|.</summary>
    [MethodImpl(Lanes.Inline)]
    private unsafe double InvertM()
    {
        fixed (double* matrix = m)
            return SmallMatrix.Invert(matrix, q);
    }

    /// <summary>result = factor · aᵀ s a, for a symmetric s.</summary>
    private void Sandwich(double[] a, double[] s, double factor, double[] result)
    {
        Array.Clear(work);
        Array.Clear(result);
        SmallMatrix.AddProduct(s, a, q, 1, work);
        SmallMatrix.AddProduct(a, work, q, factor, result);
    }
}
