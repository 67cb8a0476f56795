using System.Numerics;
using System.Runtime.CompilerServices;

namespace EmFunctional.Toolkit;

/// <summary>
/// Loops over vectors, with the same bits for any width of register. They take the place of TensorPrimitives, whose
/// generic code must be compiled in every run.
/// </summary>
public static class VectorLoops
{
    /// <summary>Compiled well from the first call, and taken into any caller that is.</summary>
    internal const MethodImplOptions Hot =
        MethodImplOptions.AggressiveOptimization | MethodImplOptions.AggressiveInlining;

    /// <summary>sum += factor · terms, for as many entries as there are terms.</summary>
    [MethodImpl(Hot)]
    public static void AddMultiple(Span<double> sum, double factor, ReadOnlySpan<double> terms)
    {
        var i = 0;
        for (; i <= terms.Length - Vector<double>.Count; i += Vector<double>.Count)
            (new Vector<double>(sum[i..]) + factor * new Vector<double>(terms[i..])).CopyTo(sum[i..]);
        for (; i < terms.Length; i++)
            sum[i] += factor * terms[i];
    }

    [MethodImpl(Hot)]
    internal static void Scale(Span<double> values, double factor)
    {
        var i = 0;
        for (; i <= values.Length - Vector<double>.Count; i += Vector<double>.Count)
            (factor * new Vector<double>(values[i..])).CopyTo(values[i..]);
        for (; i < values.Length; i++)
            values[i] *= factor;
    }
}
