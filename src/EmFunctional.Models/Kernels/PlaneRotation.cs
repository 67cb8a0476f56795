using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EmFunctional.Models;

/// <summary>
/// A Givens rotation G, which turns axis i towards axis j. Matrices are d × d, and stored row after row.
/// </summary>
internal readonly record struct PlaneRotation(int I, int J, double Cos, double Sin)
{
    /// <summary>The rotation by an angle in radians.</summary>
    public static PlaneRotation By(double angle, int i, int j)
    {
        var (sin, cos) = Math.SinCos(angle);
        return new(i, j, cos, sin);
    }

    /// <summary>The quarter turn, which exchanges two axes and rounds nothing.</summary>
    public static PlaneRotation Exchanging(int i, int j) => new(i, j, Cos: 0, Sin: 1);

    /// <summary>A becomes G A.</summary>
    [MethodImpl(Lanes.Hot)]
    public void TurnRows(Span<double> matrix, int d)
    {
        var first = matrix.Slice(I * d, d);
        var second = matrix.Slice(J * d, d);

        // Each entry is computed alone, so the bits do not depend on the width of the vectors.
        var xs = MemoryMarshal.Cast<double, Vector<double>>(first);
        var ys = MemoryMarshal.Cast<double, Vector<double>>(second);
        for (var part = 0; part < xs.Length; part++)
            (xs[part], ys[part]) = (Cos * xs[part] + Sin * ys[part], Cos * ys[part] - Sin * xs[part]);

        for (var column = xs.Length * Vector<double>.Count; column < d; column++)
            Turn(ref first[column], ref second[column]);
    }

    /// <summary>A symmetric B becomes G B Gᵀ.</summary>
    [MethodImpl(Lanes.Hot)]
    public void TurnSymmetric(Span<double> matrix, int d)
    {
        var first = matrix.Slice(I * d, d);
        var second = matrix.Slice(J * d, d);
        TurnRows(matrix, d);
        Turn(ref first[I], ref first[J]);
        Turn(ref second[I], ref second[J]);

        // The two columns are the mirror images of the two rows.
        for (var row = 0; row < d; row++)
        {
            matrix[row * d + I] = first[row];
            matrix[row * d + J] = second[row];
        }
    }

    [MethodImpl(Lanes.Inline)]
    private void Turn(ref double x, ref double y) => (x, y) = (Cos * x + Sin * y, Cos * y - Sin * x);
}
