using System.Numerics;
using System.Runtime.CompilerServices;

namespace EmFunctional.Toolkit;

/// <summary>
/// Sums in a fixed order. TensorPrimitives' order depends on where an array lies in memory, which would change the
/// bits from run to run. Two registers take turns, so that an addition need not wait for the one before it.
/// </summary>
public static class FixedOrderSum
{
    /// <summary>Σ x.</summary>
    [MethodImpl(VectorLoops.Hot)]
    public static double Sum(ReadOnlySpan<double> x)
    {
        var width = Vector<double>.Count;
        var even = Vector<double>.Zero;
        var odd = Vector<double>.Zero;

        var i = 0;
        for (; i + 2 * width <= x.Length; i += 2 * width)
        {
            even += new Vector<double>(x[i..]);
            odd += new Vector<double>(x[(i + width)..]);
        }

        var sum = Vector.Sum(even + odd);
        for (; i < x.Length; i++)
            sum += x[i];
        return sum;
    }

    /// <summary>Σ x y.</summary>
    [MethodImpl(VectorLoops.Hot)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var width = Vector<double>.Count;
        var even = Vector<double>.Zero;
        var odd = Vector<double>.Zero;

        var i = 0;
        for (; i + 2 * width <= x.Length; i += 2 * width)
        {
            even += new Vector<double>(x[i..]) * new Vector<double>(y[i..]);
            odd += new Vector<double>(x[(i + width)..]) * new Vector<double>(y[(i + width)..]);
        }

        var sum = Vector.Sum(even + odd);
        for (; i < x.Length; i++)
            sum += x[i] * y[i];
        return sum;
    }
}
