using System.Numerics;
using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// For matrices of a few rows inside a pass, where a call to MathNet would cost more than the arithmetic. All are
/// stored row after row.
/// </summary>
internal static unsafe class SmallMatrix
{
    /// <summary>
    /// A product of pivots moves into a logarithm before it falls below this, well short of underflow.
    /// </summary>
    private const double SmallestProduct = 1e-200;

    /// <summary>The same limit on the side of overflow.</summary>
    private const double LargestProduct = 1e200;

    /// <summary>Adds factor · aᵀ b to the result, where a is inner × rows and b is inner × columns.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void AddProduct(
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        int inner,
        double factor,
        Span<double> result
    )
    {
        var rows = a.Length / inner;
        var columns = b.Length / inner;

        for (var k = 0; k < inner; k++)
        {
            for (var i = 0; i < rows; i++)
                VectorLoops.AddMultiple(
                    result.Slice(i * columns, columns),
                    factor * a[k * rows + i],
                    b.Slice(k * columns, columns)
                );
        }
    }

    /// <summary>aᵀ b for m × m matrices, a vector of each row at a time.</summary>
    [MethodImpl(Lanes.Hot)]
    public static double[] TransposeTimes(ReadOnlySpan<double> a, ReadOnlySpan<double> b, int m)
    {
        var result = new double[m * m];
        var width = Vector<double>.Count;
        for (var i = 0; i < m; i++)
        {
            var j = 0;
            for (; j + width <= m; j += width)
            {
                var sums = Vector<double>.Zero;
                for (var k = 0; k < m; k++)
                    sums += a[k * m + i] * new Vector<double>(b[(k * m + j)..]);
                sums.CopyTo(result, i * m + j);
            }

            for (; j < m; j++)
            {
                var sum = 0.0;
                for (var k = 0; k < m; k++)
                    sum += a[k * m + i] * b[k * m + j];
                result[i * m + j] = sum;
            }
        }
        return result;
    }

    /// <summary>
    /// Whether elimination meets only positive pivots in a symmetric m × m matrix, which it overwrites.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public static bool IsPositiveDefinite(Span<double> matrix, int m)
    {
        for (var k = 0; k < m; k++)
        {
            var pivot = matrix[k * m + k];
            if (!(pivot > 0))
                return false;

            for (var i = k + 1; i < m; i++)
            {
                var factor = matrix[k * m + i] / pivot;
                for (var j = i; j < m && factor != 0; j++)
                    matrix[i * m + j] -= factor * matrix[k * m + j];
            }
        }
        return true;
    }

    /// <summary>
    /// Inverts a positive definite m × m matrix in place by sweeping, and returns its log-determinant.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public static double Invert(double* matrix, nint m)
    {
        // The determinant is the product of the pivots. It is held as exp(log) · product, to take few logarithms.
        var product = 1.0;
        var log = 0.0;

        for (nint k = 0; k < m; k++)
        {
            var pivot = matrix[k * m + k];
            if (product * pivot is < SmallestProduct or > LargestProduct)
            {
                log += Math.Log(product);
                product = 1;
            }
            product *= pivot;

            Sweep(matrix, m, k, pivot);
        }
        return log + Math.Log(product);
    }

    /// <summary>
    /// One step of Gauss-Jordan elimination, which leaves a column of the inverse in place of column k.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private static void Sweep(double* matrix, nint m, nint k, double pivot)
    {
        var pivotRow = matrix + k * m;
        var scale = 1 / pivot;
        pivotRow[k] = 1;
        for (nint j = 0; j < m; j++)
            pivotRow[j] *= scale;

        for (nint i = 0; i < m; i++)
        {
            if (i == k)
                continue;

            var row = matrix + i * m;
            var factor = row[k];
            row[k] = 0;
            for (nint j = 0; j < m; j++)
                row[j] -= factor * pivotRow[j];
        }
    }
}
