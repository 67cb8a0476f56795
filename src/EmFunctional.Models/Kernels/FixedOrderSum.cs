using System.Numerics;
using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>Sums in a fixed order. TensorPrimitives' order depends on where an array lies in memory, which would change the bits from run to run.</summary>
internal static class FixedOrderSum
{
    [MethodImpl(Lanes.Hot)]
    public static double Sum(ReadOnlySpan<double> x)
    {
        var (i, w, even, odd) = (0, Vector<double>.Count, Vector<double>.Zero, Vector<double>.Zero);
        for (; i + 2 * w <= x.Length; i += 2 * w)
        {
            even += new Vector<double>(x[i..]);
            odd += new Vector<double>(x[(i + w)..]);
        }
        var sum = Vector.Sum(even + odd);
        for (; i < x.Length; i++)
            sum += x[i];
        return sum;
    }

    [MethodImpl(Lanes.Hot)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var (i, w, even, odd) = (0, Vector<double>.Count, Vector<double>.Zero, Vector<double>.Zero);
        for (; i + 2 * w <= x.Length; i += 2 * w)
        {
            even += new Vector<double>(x[i..]) * new Vector<double>(y[i..]);
            odd += new Vector<double>(x[(i + w)..]) * new Vector<double>(y[(i + w)..]);
        }
        var sum = Vector.Sum(even + odd);
        for (; i < x.Length; i++)
            sum += x[i] * y[i];
        return sum;
    }
}
