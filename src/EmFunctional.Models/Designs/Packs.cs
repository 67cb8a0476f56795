using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pack = System.Numerics.Vector<double>;
using Vector = System.Numerics.Vector;

namespace EmFunctional.Models;

/// <summary>
/// A pack is a register with one column's values in a few neighbouring rows. A loop over packs reads like a loop over
/// rows. The last pack of a column is filled up with zeros, so its spare rows have no weight.
/// </summary>
internal static class Packs
{
    /// <summary>Below this the exponential is taken as zero, so that no product of it is subnormal.</summary>
    private const double SmallestExponent = -500;

    /// <summary>Above this it is held constant, so that a weight of zero times it is still zero.</summary>
    private const double LargestExponent = 300;

    /// <summary>The number of packs that so many rows take.</summary>
    public static int For(int rows) => (rows + Pack.Count - 1) / Pack.Count;

    public static Pack[] Of(ReadOnlySpan<double> column)
    {
        var packs = new Pack[For(column.Length)];
        column.CopyTo(packs.Rows(column.Length));
        return packs;
    }

    /// <summary>The first rows of a column, as plain numbers.</summary>
    public static Span<double> Rows(this Pack[] column, int count) =>
        MemoryMarshal.Cast<Pack, double>(column.AsSpan())[..count];

    public static double At(this Pack[] column, int row) => column.Rows(row + 1)[row];

    [MethodImpl(Lanes.Hot)]
    public static Pack Exp(Pack x)
    {
        var smallest = Vector.Create(SmallestExponent);
        var exp = Vector.Exp(Vector.ClampNative(x, smallest, Vector.Create(LargestExponent)));
        return Vector.ConditionalSelect(Vector.GreaterThan(x, smallest), exp, Pack.Zero);
    }

    /// <summary>Replaces each ℓₖ with exp ℓₖ / Σ exp ℓ, and returns log Σ exp ℓ.</summary>
    [MethodImpl(Lanes.Hot)]
    public static Pack Softmax(Span<Pack> logs)
    {
        var largest = logs[0];
        foreach (var log in logs)
            largest = Vector.MaxNative(largest, log);

        var sum = Pack.Zero;
        foreach (ref var log in logs)
        {
            log = Exp(log - largest);
            sum += log;
        }

        var reciprocal = Pack.One / sum;
        foreach (ref var term in logs)
            term *= reciprocal;
        return largest + Vector.Log(sum);
    }
}
