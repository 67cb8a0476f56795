using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The recursion of the state's covariance P, for one column and one or two states. Gaps cannot be foreseen, so they
/// enter as a factor and not by a branch: a missing value has c = 0 and F = 1. Each F is measured in a unit near its
/// own size, so that the product of many stays in range.
/// </summary>
internal sealed unsafe class UnivariateGains<T>(StateSpaceParameters system, RealMatrix firstCovariance)
    where T : IStateCount
{
    private readonly Square<T> a = Square<T>.Of(system.Transition);
    private readonly Pair<T> c = Pair<T>.Of(system.Observation.AsSpan());
    private readonly Square<T> q = Square<T>.Of(system.StateCovariance);
    private readonly double r = system.NoiseCovariance[0, 0];
    private Square<T> covariance = Square<T>.Of(firstCovariance);

    /// <summary>
    /// Writes the gains of some steps. It ends early when P is steady, or the product of F is far from one or not
    /// positive.
    /// </summary>
    public Advanced Advance(ReadOnlySpan<bool> observed, Span<double> gains)
    {
        var typical = c.Dot((covariance + q) * c) + r;
        var unit = typical > 0 ? typical : 1;
        fixed (double* first = gains)
        {
            var (steps, product, last, isSteady) =
                T.Count == 1 ? AdvanceOneState(observed, 1 / unit, first) : AdvanceTwoStates(observed, 1 / unit, first);

            var ofAll = Math.Log(product) + observed[..steps].Count(true) * Math.Log(unit);
            return new(steps, ofAll, Variance: observed[steps - 1] ? last * unit : 1, isSteady);
        }
    }

    /// <summary>
    /// Joseph's form comes to P′ = q + a²r P / F. With d the product of the earlier F, and n = P d, that is linear, so
    /// no step waits for a division:
    /// <code>
    /// d′ = c² n + r d
    /// n′ = q d′ + a²r n
    /// </code>
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private (int Steps, double Product, double Last, bool IsSteady) AdvanceOneState(
        ReadOnlySpan<bool> observed,
        double perUnit,
        double* gains
    )
    {
        var (a, c, q, p) = (this.a.Top.X, this.c.X, this.q.Top.X, covariance.Top.X);
        var (aa, ac, cc, r) = (a * a, a * c, c * c * perUnit, this.r * perUnit);
        var (n, d, earlier) = (p, 1.0, 1.0);
        var isSteady = false;
        var t = 0;
        for (; t < observed.Length && !isSteady && Determinant.IsModerate(d); t++)
        {
            double seen = observed[t] ? 1 : 0;
            var noise = double.MultiplyAddEstimate(seen, r, 1 - seen);

            earlier = d;
            d = double.MultiplyAddEstimate(seen * cc, n, noise * earlier);
            n = double.MultiplyAddEstimate(q, d, noise * aa * n);

            var inverse = 1 / d;
            var f = seen * perUnit * (earlier * inverse);
            var k = f * ac * p;
            new UnivariateGain<T>(gains, t).Store(Square<T>.Of(p), Square<T>.Of(a - k * c), new(k, 0), f);

            var next = n * inverse;
            isSteady = Math.Abs(next - p) <= Kalman.SteadyChange * next;
            p = next;
        }
        covariance = Square<T>.Of(p);
        return (t, d, d / earlier, isSteady);
    }

    [MethodImpl(Lanes.Hot)]
    private (int Steps, double Product, double Last, bool IsSteady) AdvanceTwoStates(
        ReadOnlySpan<bool> observed,
        double perUnit,
        double* gains
    )
    {
        var p = covariance;
        var (variance, product) = (1.0, 1.0);
        var isSteady = false;
        var t = 0;
        for (; t < observed.Length && !isSteady && Determinant.IsModerate(product); t++)
        {
            double seen = observed[t] ? 1 : 0;
            var share = seen * perUnit;
            var pc = p * c;
            variance = (share * c).Dot(pc) + (share * r + (1 - seen));
            product *= variance;

            var f = share / variance;
            var k = f * (a * pc);
            var l = a - k.Outer(c);
            new UnivariateGain<T>(gains, t).Store(p, l, k, f);

            var next = (q + (r * k).Outer(k) + l * p * l.Transpose()).Symmetric();
            isSteady = next.IsNear(p, Kalman.SteadyChange);
            p = next;
        }
        covariance = p;
        return (t, product, variance, isSteady);
    }

    /// <summary>How many steps were made, their Σ log F, the last one's F, and whether it left P as it was.</summary>
    public readonly record struct Advanced(int Steps, double LogDeterminant, double Variance, bool IsSteady);
}

/// <summary>The matrices of one step, in the layout that every filter uses.</summary>
[method: MethodImpl(Lanes.Inline)]
internal readonly unsafe struct UnivariateGain<T>(double* gains, nint index)
    where T : IStateCount
{
    private readonly double* start = gains + index * (2 * T.Count * T.Count + T.Count + 1);

    public Square<T> P
    {
        [MethodImpl(Lanes.Inline)]
        get => Square<T>.Load(start);
    }

    public Square<T> L
    {
        [MethodImpl(Lanes.Inline)]
        get => Square<T>.Load(start + T.Count * T.Count);
    }

    public Pair<T> K
    {
        [MethodImpl(Lanes.Inline)]
        get => Pair<T>.Load(start + 2 * T.Count * T.Count);
    }

    public double F
    {
        [MethodImpl(Lanes.Inline)]
        get => start[2 * T.Count * T.Count + T.Count];
    }

    [MethodImpl(Lanes.Inline)]
    public void Store(Square<T> p, Square<T> l, Pair<T> k, double f)
    {
        p.Store(start);
        l.Store(start + T.Count * T.Count);
        k.Store(start + 2 * T.Count * T.Count);
        start[2 * T.Count * T.Count + T.Count] = f;
    }
}
