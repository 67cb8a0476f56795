using System.Runtime.CompilerServices;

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
        for (var column = 0; column < d; column++)
            Turn(ref first[column], ref second[column]);
    }

    /// <summary>A symmetric B becomes G B Gᵀ.</summary>
    [MethodImpl(Lanes.Hot)]
    public void TurnSymmetric(Span<double> matrix, int d)
    {
        TurnRows(matrix, d);
        for (var row = 0; row < d; row++)
            Turn(ref matrix[row * d + I], ref matrix[row * d + J]);
    }

    [MethodImpl(Lanes.Inline)]
    private void Turn(ref double x, ref double y) => (x, y) = (Cos * x + Sin * y, Cos * y - Sin * x);
}
