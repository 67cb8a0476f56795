using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// Jacobi's method for the eigenvectors of a symmetric matrix. Unlike MathNet's, it can begin from the last
/// iteration's answer, and it keeps the digits of small eigenvalues when the columns have very different units.
/// </summary>
internal static class Jacobi
{
    /// <summary>Convergence is quadratic, so only a matrix that is not finite uses this many sweeps.</summary>
    private const int MostSweeps = 40;

    /// <summary>A correlation of this size is rounding error.</summary>
    private const double NegligibleCorrelation = 1e-15;

    /// <summary>Turns the axes until the matrix is diagonal in them.</summary>
    /// <param name="matrix">A W Aᵀ for the present axes. Its diagonal ends as the eigenvalues of W.</param>
    /// <param name="axes">A, with an axis in each row. The rows end as the eigenvectors of W.</param>
    /// <param name="d">The number of rows.</param>
    [MethodImpl(Lanes.Hot)]
    public static void Diagonalize(Span<double> matrix, Span<double> axes, int d)
    {
        var hasTurned = true;
        for (var sweep = 0; sweep < MostSweeps && hasTurned; sweep++)
        {
            hasTurned = false;
            for (var i = 0; i < d; i++)
            {
                for (var j = i + 1; j < d; j++)
                    hasTurned |= Decorrelate(matrix, axes, d, i, j);
            }
        }
    }

    /// <summary>Makes one entry zero by the smaller angle with tan 2θ = 2 bᵢⱼ / (bᵢᵢ − bⱼⱼ).</summary>
    /// <returns>Whether there was anything to do.</returns>
    [MethodImpl(Lanes.Hot)]
    private static bool Decorrelate(Span<double> matrix, Span<double> axes, int d, int i, int j)
    {
        var first = matrix[i * d + i];
        var second = matrix[j * d + j];
        var between = matrix[i * d + j];
        if (Math.Abs(between) <= NegligibleCorrelation * Math.Sqrt(Math.Abs(first)) * Math.Sqrt(Math.Abs(second)))
            return false;

        var cotangent = (first - second) / (2 * between);
        var tan = Math.CopySign(1, cotangent) / (Math.Abs(cotangent) + Math.Sqrt(1 + cotangent * cotangent));
        var cos = 1 / Math.Sqrt(1 + tan * tan);
        var rotation = new PlaneRotation(i, j, cos, tan * cos);

        rotation.TurnRows(axes, d);
        rotation.TurnSymmetric(matrix, d);
        matrix[i * d + j] = 0;
        matrix[j * d + i] = 0;
        return true;
    }
}
