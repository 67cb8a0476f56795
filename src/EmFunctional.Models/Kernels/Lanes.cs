using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EmFunctional.Models;

/// <summary>What the kernels share at every width of register.</summary>
internal static class Lanes
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>Skips the JIT compiler's first, unoptimised tier, which a short run would never leave.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    /// <summary>The bits of a double that lie below its exponent.</summary>
    public const int MantissaBits = 52;

    /// <summary>A double stores the exponent n as n plus this.</summary>
    private const int ExponentBias = 1023;

    /// <summary>1.5 · 2⁵². Doubles of this size are whole numbers, so adding it rounds to an integer.</summary>
    private const double RoundingShift = 6755399441055744.0;

    private const double InverseLogTwo = 1.4426950408889634;

    /// <summary>The leading bits of log 2, few enough that a multiple of them is exact.</summary>
    private const double LogTwoHigh = 0.6931471803691238;

    /// <summary>The rest of log 2.</summary>
    private const double LogTwoLow = 1.9082149292705877e-10;

    /// <summary>Below this the exponential is taken as zero, so that no product of it is subnormal.</summary>
    private const double SmallestExponent = -500;

    /// <summary>The widest register that the processor runs at full speed, in bits.</summary>
    public static int Widest
    {
        get
        {
            if (Vector512.IsHardwareAccelerated)
                return 512;
            return Vector256.IsHardwareAccelerated ? 256 : 128;
        }
    }

    /// <summary>
    /// exp(x) for x ≤ 0 to about an ulp, and zero below −500. The runtime's own leaves the registers for a scalar loop
    /// whenever one lane is below −708, which far components are all the time.
    /// </summary>
    /// <remarks>With x = n log 2 + r for an integer n, exp x = 2ⁿ exp r, and r is small enough for a series.</remarks>
    [MethodImpl(Inline)]
    public static T Exp<T>(T x)
        where T : struct, ILanes<T>
    {
        // n is x / log 2, rounded. The low bits of the shifted value hold n + 1023, the stored exponent of 2ⁿ.
        var shift = T.Of(RoundingShift + ExponentBias);
        var shifted = T.Fma(x, T.Of(InverseLogTwo), shift);
        var n = shifted - shift;

        var r = T.Fma(n, T.Of(-LogTwoHigh), x);
        r = T.Fma(n, T.Of(-LogTwoLow), r);
        var r2 = r * r;

        // even = 1/2! + r²/4! + … + r¹⁰/12!, by Horner's rule.
        var even = T.Fma(T.Of(1.0 / 479001600), r2, T.Of(1.0 / 3628800));
        even = T.Fma(even, r2, T.Of(1.0 / 40320));
        even = T.Fma(even, r2, T.Of(1.0 / 720));
        even = T.Fma(even, r2, T.Of(1.0 / 24));
        even = T.Fma(even, r2, T.Of(0.5));

        // odd = 1/3! + r²/5! + … + r⁸/11!.
        var odd = T.Fma(T.Of(1.0 / 39916800), r2, T.Of(1.0 / 362880));
        odd = T.Fma(odd, r2, T.Of(1.0 / 5040));
        odd = T.Fma(odd, r2, T.Of(1.0 / 120));
        odd = T.Fma(odd, r2, T.Of(1.0 / 6));

        // exp r − 1 = r + r² (even + r · odd).
        var expRLessOne = T.Fma(T.Fma(odd, r, even), r2, r);
        var twoToTheN = T.ToExponent(shifted);
        var exp = T.Fma(expRLessOne, twoToTheN, twoToTheN);

        return T.Above(x, T.Of(SmallestExponent), exp);
    }
}
