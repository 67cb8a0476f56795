using System.Numerics;
using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// Σ = ΛΛᵀ + Ψ for d columns and k factors, factored by conditioning the factors on one column after another. With
/// their covariance V, which begins as I, column j has
/// <code>
/// fⱼ = λⱼᵀ V λⱼ + ψⱼ      its variance given the columns before it
/// gⱼ = V λⱼ / fⱼ          the factors' slopes on its residual
/// V ← V − fⱼ gⱼ gⱼᵀ
/// </code>
/// A solve then costs dk, as by Woodbury's identity. Unlike that, it never divides by ψⱼ, which may be zero.
/// </summary>
internal sealed class FactorCovariance
{
    private readonly int d;
    private readonly int k;
    private readonly RealMatrix loadings;

    /// <summary>g, a row for each column. It is zero for one that is missing.</summary>
    private readonly double[] gains;

    /// <summary>1/f, which is zero for a column that is missing.</summary>
    private readonly double[] precisions;

    /// <param name="parameters">Λ and Ψ.</param>
    /// <param name="missing">Columns to leave out.</param>
    [MethodImpl(Lanes.Hot)]
    public FactorCovariance(FactorParameters parameters, ReadOnlySpan<int> missing = default)
    {
        loadings = parameters.Loadings;
        d = loadings.RowCount;
        k = loadings.ColumnCount;
        gains = new double[d * k];
        precisions = new double[d];

        var v = RealMatrix.Identity(k).AsSpan().ToArray();
        for (var j = 0; j < d; j++)
        {
            if (!missing.Contains(j))
                ConditionOn(j, parameters.Uniquenesses[j], v);
        }
        OfFactors = RealMatrix.Of(k, k, v);
    }

    /// <summary>The covariance of the factors given the columns.</summary>
    public RealMatrix OfFactors { get; }

    /// <summary>log |Σ|.</summary>
    public double LogDeterminant { get; private set; }

    /// <summary>The least share of a column's variance that the columns before it leave unexplained.</summary>
    public double SmallestShare { get; private set; } = 1;

    /// <summary>Σ⁻¹ X, for a matrix with a row for each column.</summary>
    public RealMatrix Solve(RealMatrix right)
    {
        var x = right.AsSpan().ToArray();
        SolveInPlace(x);
        return RealMatrix.Of(d, right.ColumnCount, x);
    }

    /// <summary>The same for entries that are listed row after row, which it overwrites.</summary>
    [MethodImpl(Lanes.Hot)]
    public void SolveInPlace(Span<double> x)
    {
        var width = x.Length / d;
        var carried = new double[k * width];
        Eliminate(x, carried);

        // uⱼ = vⱼ/fⱼ − gⱼᵀ r, where r is the sum of λᵢ uᵢ over the later columns.
        Array.Clear(carried);
        var lambda = loadings.AsSpan();
        for (var j = d - 1; j >= 0; j--)
        {
            var row = x.Slice(j * width, width);
            Scale(row, precisions[j]);
            for (var a = 0; a < k; a++)
                AddMultiple(row, -gains[j * k + a], carried.AsSpan(a * width, width));
            for (var a = 0; a < k; a++)
                AddMultiple(carried.AsSpan(a * width, width), lambda[j * k + a], row);
        }
    }

    /// <summary>Overwrites each row of X by its residual vⱼ given the rows before it.</summary>
    /// <param name="x">Deviations from the mean, with a row for each column. Missing ones may be any number.</param>
    /// <param name="factors">Zeros, which end as the factors' conditional means, with a row for each factor.</param>
    [MethodImpl(Lanes.Hot)]
    public void Eliminate(Span<double> x, Span<double> factors)
    {
        var width = x.Length / d;
        var lambda = loadings.AsSpan();
        for (var j = 0; j < d; j++)
        {
            var row = x.Slice(j * width, width);
            for (var a = 0; a < k; a++)
                AddMultiple(row, -lambda[j * k + a], factors.Slice(a * width, width));
            for (var a = 0; a < k; a++)
                AddMultiple(factors.Slice(a * width, width), gains[j * k + a], row);
        }
    }

    [MethodImpl(Lanes.Inline)]
    private static void AddMultiple(Span<double> target, double factor, ReadOnlySpan<double> x)
    {
        var i = 0;
        for (; i + Vector<double>.Count <= x.Length; i += Vector<double>.Count)
            (new Vector<double>(target[i..]) + factor * new Vector<double>(x[i..])).CopyTo(target[i..]);
        for (; i < x.Length; i++)
            target[i] += factor * x[i];
    }

    [MethodImpl(Lanes.Inline)]
    private static void Scale(Span<double> target, double factor)
    {
        foreach (ref var entry in target)
            entry *= factor;
    }

    [MethodImpl(Lanes.Hot)]
    private void ConditionOn(int j, double uniqueness, double[] v)
    {
        var lambda = loadings.AsSpan().Slice(j * k, k);
        var gain = gains.AsSpan(j * k, k);
        for (var a = 0; a < k; a++)
            AddMultiple(gain, lambda[a], v.AsSpan(a * k, k));

        var f = Math.Max(FixedOrderSum.Dot(lambda, gain), 0) + uniqueness;
        precisions[j] = 1 / f;
        Scale(gain, 1 / f);
        for (var a = 0; a < k; a++)
            AddMultiple(v.AsSpan(a * k, k), -f * gain[a], gain);

        LogDeterminant += Math.Log(f);
        var share = f > 0 ? f / (FixedOrderSum.Dot(lambda, lambda) + uniqueness) : 0;
        SmallestShare = Math.Min(SmallestShare, share);
    }
}
