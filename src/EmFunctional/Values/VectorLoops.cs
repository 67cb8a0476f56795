using System.Numerics;
using System.Runtime.CompilerServices;

namespace EmFunctional;

/// <summary>
/// Entrywise arithmetic, several entries at a time. Each entry is rounded as it would be alone, so the bits do not
/// depend on the processor. The loops are optimised from their first call, since a short run would never wait for that.
/// </summary>
internal static class VectorLoops
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    /// <summary>sum += factor · terms.</summary>
    [MethodImpl(Hot)]
    public static void AddMultiple(Span<double> sum, double factor, ReadOnlySpan<double> terms)
    {
        var i = 0;
        for (; i <= sum.Length - Vector<double>.Count; i += Vector<double>.Count)
            (new Vector<double>(sum[i..]) + factor * new Vector<double>(terms[i..])).CopyTo(sum[i..]);
        for (; i < sum.Length; i++)
            sum[i] += factor * terms[i];
    }

    /// <summary>values *= factor.</summary>
    [MethodImpl(Hot)]
    public static void Scale(Span<double> values, double factor)
    {
        var i = 0;
        for (; i <= values.Length - Vector<double>.Count; i += Vector<double>.Count)
            (factor * new Vector<double>(values[i..])).CopyTo(values[i..]);
        for (; i < values.Length; i++)
            values[i] *= factor;
    }
}
