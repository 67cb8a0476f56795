using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace EmFunctional.Models;

/// <summary>
/// Products of the filter's small matrices, stored row after row. The result is rows × columns, and the sums run over
/// <c>inner</c> terms. The result may be the start, but neither factor. Every entry is summed in one order, so the bits
/// do not depend on the width of the registers.
/// </summary>
internal static unsafe class Products
{
    /// <summary>result = start + a b.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void PlusTimes(double* start, double* a, double* b, double* result, int rows, int inner, int columns)
    {
        for (nint i = 0; i < rows; i++)
            Row(start + i * columns, a + i * inner, stride: 1, b, result + i * columns, inner, columns);
    }

    /// <summary>result = start + aᵀ b.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void PlusTransposedTimes(
        double* start,
        double* a,
        double* b,
        double* result,
        int rows,
        int inner,
        int columns
    )
    {
        for (nint i = 0; i < rows; i++)
            Row(start + i * columns, a + i, stride: rows, b, result + i * columns, inner, columns);
    }

    /// <summary>result = start + xᵀ b, for a vector x whose entries are a stride apart.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void Row(double* start, double* x, nint stride, double* b, double* result, nint inner, nint columns)
    {
        nint j = 0;
        for (; j + Vector256<double>.Count <= columns; j += Vector256<double>.Count)
        {
            var sums = Vector256.Load(start + j);
            for (nint m = 0; m < inner; m++)
                sums += x[m * stride] * Vector256.Load(b + m * columns + j);
            sums.Store(result + j);
        }

        for (; j < columns; j++)
        {
            var sum = start[j];
            for (nint m = 0; m < inner; m++)
                sum += x[m * stride] * b[m * columns + j];
            result[j] = sum;
        }
    }

    /// <summary>sum += factor · x.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void AddMultiple(double* sum, double factor, double* x, nint count)
    {
        nint j = 0;
        for (; j + Vector256<double>.Count <= count; j += Vector256<double>.Count)
            (Vector256.Load(sum + j) + factor * Vector256.Load(x + j)).Store(sum + j);
        for (; j < count; j++)
            sum[j] += factor * x[j];
    }

    /// <summary>sum += x yᵀ.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void AddOuter(double* sum, double* x, nint rows, double* y, nint columns)
    {
        for (nint i = 0; i < rows; i++)
            AddMultiple(sum + i * columns, x[i], y, columns);
    }

    [MethodImpl(Lanes.Inline)]
    public static double Dot(double* x, double* y, nint count)
    {
        var sum = 0.0;
        for (nint i = 0; i < count; i++)
            sum += x[i] * y[i];
        return sum;
    }

    /// <summary>The result is the transpose of a matrix of so many rows and columns.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void Transpose(double* matrix, double* result, nint rows, nint columns)
    {
        for (nint i = 0; i < rows; i++)
        {
            for (nint j = 0; j < columns; j++)
                result[j * rows + i] = matrix[i * columns + j];
        }
    }

    /// <summary>Copies a matrix that is symmetric up to rounding, and makes the copy exactly so.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void CopySymmetric(double* matrix, double* result, nint size)
    {
        for (nint i = 0; i < size; i++)
        {
            for (nint j = 0; j <= i; j++)
            {
                result[i * size + j] = matrix[i * size + j];
                result[j * size + i] = matrix[i * size + j];
            }
        }
    }
}
