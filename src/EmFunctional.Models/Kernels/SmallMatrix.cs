using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>For matrices of a few rows inside a pass, where a call to MathNet would cost more than the arithmetic.</summary>
internal static unsafe class SmallMatrix
{
    /// <summary>Adds aᵀ b to the result, where a is inner × rows and b is inner × columns, all stored row after row.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void AddProduct(
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        int inner,
        double factor,
        Span<double> result
    )
    {
        var (rows, columns) = (a.Length / inner, b.Length / inner);
        for (var k = 0; k < inner; k++)
        for (var i = 0; i < rows; i++)
        for (var j = 0; j < columns; j++)
            result[i * columns + j] += factor * a[k * rows + i] * b[k * columns + j];
    }

    /// <summary>Inverts a small positive definite matrix in place by sweeping, and returns its log-determinant.</summary>
    [MethodImpl(Lanes.Hot)]
    public static double Invert(double* matrix, nint m)
    {
        var (product, log) = (1.0, 0.0);
        for (nint k = 0; k < m; k++)
        {
            var pivotRow = matrix + k * m;
            var pivot = pivotRow[k];
            if (product * pivot is < 1e-200 or > 1e200)
                (product, log) = (1, log + Math.Log(product));
            product *= pivot;
            pivotRow[k] = 1;
            var scale = 1 / pivot;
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
        return log + Math.Log(product);
    }
}
