using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The recursion of the state's covariance P, for one column and one or two states. Gaps cannot be foreseen, so they
/// enter as a factor and not by a branch: a missing value has c = 0 and F = 1.
/// </summary>
internal sealed unsafe class UnivariateGains<T>(StateSpaceParameters system, RealMatrix firstCovariance)
    where T : IStateCount
{
    private readonly Square<T> a = Square<T>.Of(system.Transition);
    private readonly Pair<T> c = Pair<T>.Of(system.Observation.AsSpan());
    private readonly Square<T> q = Square<T>.Of(system.StateCovariance);
    private readonly double r = system.NoiseCovariance[0, 0];
    private Square<T> covariance = Square<T>.Of(firstCovariance);

    /// <summary>F at the latest step.</summary>
    public double Variance { get; private set; }

    /// <summary>The product of F over the steps of the latest call.</summary>
    public double Product { get; private set; }

    /// <summary>Whether the latest step left P as it was.</summary>
    public bool IsSteady { get; private set; }

    /// <summary>
    /// Writes the gains of some steps, and returns how many. It ends early when P is steady, or the product of F is far
    /// from one or not positive.
    /// </summary>
    public int Advance(ReadOnlySpan<bool> observed, Span<double> gains)
    {
        fixed (double* first = gains)
            return T.Count == 1 ? AdvanceOneState(observed, first) : AdvanceTwoStates(observed, first);
    }

    /// <summary>
    /// Joseph's form comes to P′ = q + a²r P / F. With d the product of the earlier F, and n = P d, that is linear, so no
    /// step waits for a division:
    /// <code>
    /// d′ = c² n + r d
    /// n′ = q d′ + a²r n
    /// </code>
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private int AdvanceOneState(ReadOnlySpan<bool> observed, double* gains)
    {
        var (a, c, q, p) = (this.a.Top.X, this.c.X, this.q.Top.X, covariance.Top.X);
        var (aa, ac, cc) = (a * a, a * c, c * c);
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
            var f = seen * earlier * inverse;
            var k = f * ac * p;
            new UnivariateGain<T>(gains, t).Store(Square<T>.Of(p), Square<T>.Of(a - k * c), new(k, 0), f);

            var next = n * inverse;
            isSteady = Math.Abs(next - p) <= Kalman.SteadyChange * next;
            p = next;
        }
        End(Square<T>.Of(p), d / earlier, d, isSteady);
        return t;
    }

    [MethodImpl(Lanes.Hot)]
    private int AdvanceTwoStates(ReadOnlySpan<bool> observed, double* gains)
    {
        var p = covariance;
        var (variance, product) = (1.0, 1.0);
        var isSteady = false;
        var t = 0;
        for (; t < observed.Length && !isSteady && Determinant.IsModerate(product); t++)
        {
            double seen = observed[t] ? 1 : 0;
            var pc = p * c;
            variance = (seen * c).Dot(pc) + (seen * r + (1 - seen));
            product *= variance;

            var f = seen / variance;
            var k = f * (a * pc);
            var l = a - k.Outer(c);
            new UnivariateGain<T>(gains, t).Store(p, l, k, f);

            var next = (q + (r * k).Outer(k) + l * p * l.Transpose()).Symmetric();
            isSteady = next.IsNear(p, Kalman.SteadyChange);
            p = next;
        }
        End(p, variance, product, isSteady);
        return t;
    }

    [MethodImpl(Lanes.Inline)]
    private void End(Square<T> p, double variance, double product, bool isSteady)
    {
        covariance = p;
        Variance = variance;
        Product = product;
        IsSteady = isSteady;
    }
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
