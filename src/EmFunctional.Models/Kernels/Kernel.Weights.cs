using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

// From densities and distances to the weights of the E-step. Logs are dear, so one is taken of a product of many terms.
internal sealed unsafe partial class Kernel<T>
{
    [MethodImpl(Lanes.Hot)]
    public override void Exponentiate(double* joint, int k, int rows, double* top)
    {
        for (nint i = 0; i < rows; i += T.Count)
        {
            var largest = T.Load(joint + i);
            for (nint c = 1; c < k; c++)
                largest = T.Max(largest, T.Load(joint + c * Stride + i));
            largest.Store(top + i);
        }
        for (
            var (column, end) = ((nint)joint, (nint)(joint + k * Stride));
            column < end;
            column += Stride * sizeof(double)
        )
            ExpBelow((double*)column, top, rows);
    }

    /// <summary>Each row's sum lies between 1 and k, so the product of a block's 64 in a lane cannot overflow for any k up to 60,000.</summary>
    [MethodImpl(Lanes.Hot)]
    [SkipLocalsInit]
    public override double Normalize(double* joint, int k, int rows, double* weights)
    {
        var top = stackalloc double[Scratch.Block];
        Exponentiate(joint, k, rows, top);
        T total = default,
            product = T.Of(1);
        for (nint i = 0; i < rows; i += T.Count)
        {
            var sum = T.Load(joint + i);
            for (nint c = 1; c < k; c++)
                sum += T.Load(joint + c * Stride + i);
            var share = (weights == null ? T.Of(1) : T.Load(weights + i)) / sum;
            for (nint c = 0; c < k; c++)
                (share * T.Load(joint + c * Stride + i)).Store(joint + c * Stride + i);
            total += weights == null ? T.Load(top + i) : T.Load(weights + i) * T.Load(top + i);
            product *= sum;
            sum.Store(top + i);
        }
        return total.Sum() + (weights == null ? T.Log(product).Sum() : WeightedLogs(top, weights, rows));
    }

    [MethodImpl(Lanes.Hot)]
    public override (double Weight, double First, double Second, double Log) Student(
        ReadOnlySpan<double> x,
        double location,
        double scale
    )
    {
        const int Factors = 64;
        var (weight, first, second, log) = (0.0, 0.0, 0.0, 0.0);
        var whole = x.Length - x.Length % (2 * T.Count);
        var sums = stackalloc double[4 * T.Count];
        fixed (double* data = x)
        {
            for (var from = 0; from < whole; from += Factors * T.Count)
            {
                StudentBlock(data + from, Math.Min(Factors * T.Count, whole - from), location, scale, sums);
                log += T.Log(T.Load(sums + 3 * T.Count)).Sum();
            }
        }
        foreach (var value in x[whole..])
        {
            var e = value - location;
            var u = 1 + scale * e * e;
            (weight, first, second, log) = (weight + 1 / u, first + e / u, second + e * e / u, log + Math.Log(u));
        }
        return (
            weight + T.Load(sums).Sum(),
            first + T.Load(sums + T.Count).Sum(),
            second + T.Load(sums + 2 * T.Count).Sum(),
            log
        );
    }

    /// <summary>Two registers share one division: 1/a = b/(ab).</summary>
    [MethodImpl(Lanes.Hot)]
    private static void StudentBlock(double* x, nint count, double location, double scale, double* sums)
    {
        T mu = T.Of(location),
            s = T.Of(scale),
            one = T.Of(1),
            weight = default,
            first = default,
            second = default,
            product = one;
        for (var end = x + count; x < end; x += 2 * T.Count)
        {
            T e0 = T.Load(x) - mu,
                e1 = T.Load(x + T.Count) - mu;
            T q0 = e0 * e0,
                q1 = e1 * e1;
            T u0 = T.Fma(q0, s, one),
                u1 = T.Fma(q1, s, one);
            var both = u0 * u1;
            var inverse = one / both;
            product *= both;
            weight = T.Fma(inverse, u0 + u1, weight);
            first = T.Fma(inverse, T.Fma(e0, u1, e1 * u0), first);
            second = T.Fma(inverse, T.Fma(q0, u1, q1 * u0), second);
        }
        Add(sums, 0, weight);
        Add(sums, 1, first);
        Add(sums, 2, second);
        product.Store(sums + 3 * T.Count);
    }

    [MethodImpl(Lanes.Hot)]
    private static void ExpBelow(double* column, double* top, nint rows)
    {
        for (nint i = 0; i < rows; i += T.Count)
            Lanes.Exp(T.Load(column + i) - T.Load(top + i)).Store(column + i);
    }

    [MethodImpl(Lanes.Hot)]
    private static double WeightedLogs(double* values, double* weights, nint rows)
    {
        T total = default;
        for (nint i = 0; i < rows; i += T.Count)
            total = T.Fma(T.Load(weights + i), T.Log(T.Load(values + i)), total);
        return total.Sum();
    }
}
