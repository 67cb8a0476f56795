using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

// The sums of the t model's E-step on one column. A value has the residual e = x − μ, and u = 1 + scale · e².
internal sealed unsafe partial class Kernel<T>
{
    /// <summary>Logarithms are slow, so each lane takes one of a product of this many u.</summary>
    private const int FactorsPerLog = 64;

    [MethodImpl(Lanes.Hot)]
    public override (double Weight, double First, double Second, double Log) StudentSums(
        ReadOnlySpan<double> x,
        double location,
        double scale
    )
    {
        var weight = 0.0;
        var first = 0.0;
        var second = 0.0;
        var log = 0.0;

        // The values that fill whole pairs of registers.
        var vectorised = x.Length - x.Length % (2 * T.Count);
        var sums = stackalloc double[4 * T.Count];
        fixed (double* values = x)
        {
            for (var from = 0; from < vectorised; from += FactorsPerLog * T.Count)
            {
                var count = Math.Min(FactorsPerLog * T.Count, vectorised - from);
                StudentBlock(values + from, count, location, scale, sums);

                var product = T.Load(sums + 3 * T.Count);
                log += T.Log(product).Sum();
            }
        }

        // The few that are left over.
        foreach (var value in x[vectorised..])
        {
            var e = value - location;
            var u = 1 + scale * e * e;
            weight += 1 / u;
            first += e / u;
            second += e * e / u;
            log += Math.Log(u);
        }

        weight += T.Load(sums).Sum();
        first += T.Load(sums + T.Count).Sum();
        second += T.Load(sums + 2 * T.Count).Sum();
        return (weight, first, second, log);
    }

    /// <summary>
    /// Adds Σ 1/u, Σ e/u and Σ e²/u to the first three registers of <paramref name="sums"/>, and puts Π u in the
    /// fourth. Two registers share one division, since a/u₀ + b/u₁ = (a u₁ + b u₀) / (u₀ u₁).
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private static void StudentBlock(double* x, nint count, double location, double scale, double* sums)
    {
        var mu = T.Of(location);
        var s = T.Of(scale);
        var one = T.Of(1);

        T weight = default;
        T first = default;
        T second = default;
        var product = one;

        for (var end = x + count; x < end; x += 2 * T.Count)
        {
            var e0 = T.Load(x) - mu;
            var e1 = T.Load(x + T.Count) - mu;
            var square0 = e0 * e0;
            var square1 = e1 * e1;
            var u0 = T.Fma(square0, s, one);
            var u1 = T.Fma(square1, s, one);

            var both = u0 * u1;
            var inverse = one / both;

            product *= both;
            weight = T.Fma(inverse, u0 + u1, weight);
            first = T.Fma(inverse, T.Fma(e0, u1, e1 * u0), first);
            second = T.Fma(inverse, T.Fma(square0, u1, square1 * u0), second);
        }

        AddTo(sums, 0, weight);
        AddTo(sums, 1, first);
        AddTo(sums, 2, second);
        product.Store(sums + 3 * T.Count);
    }
}
