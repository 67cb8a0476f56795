using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EmFunctional.Models;

/// <summary>
/// Products of the filter's small matrices, stored row after row. The result is rows × columns, and the sums run over
/// <c>inner</c> terms. The result may be the start, but neither factor.
/// </summary>
internal static unsafe class Products
{
    /// <summary>result = start + a b.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void PlusTimes(
        double* start,
        double* a,
        double* b,
        double* result,
        int rows,
        int inner,
        int columns
    ) => Product(start, a, down: inner, across: 1, b, result, rows, inner, columns);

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
    ) => Product(start, a, down: 1, across: rows, b, result, rows, inner, columns);

    /// <summary>result = start + xᵀ b, for a vector x whose entries are a stride apart.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void Row(double* start, double* x, nint stride, double* b, double* result, nint inner, nint columns)
    {
        nint j = 0;
        for (; j + Vector256<double>.Count <= columns; j += Vector256<double>.Count)
        {
            var sums = Vector256.Load(start + j);
            for (nint m = 0; m < inner; m++)
                sums = Vector256.MultiplyAddEstimate(
                    Vector256.Create(x[m * stride]),
                    Vector256.Load(b + m * columns + j),
                    sums
                );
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

    /// <summary>Asks for memory that a backward pass will soon read, which the processor would not foresee.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void Prefetch(double* start, nint count)
    {
        for (nint i = 0; Sse.IsSupported && i < count; i += Vector512<double>.Count)
            Sse.Prefetch0(start + i);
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

    /// <summary>
    /// The entries of a are so far apart down a column and across a row. Four rows are summed at once where they can
    /// be, so that no sum waits for its own last term.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private static void Product(
        double* start,
        double* a,
        nint down,
        nint across,
        double* b,
        double* result,
        nint rows,
        nint inner,
        nint columns
    )
    {
        const int Side = 4;

        nint i = 0;
        for (; i + Side <= rows && columns % Side == 0; i += Side)
        for (nint j = 0; j < columns; j += Side)
        {
            var at = i * columns + j;
            var sum0 = Vector256.Load(start + at);
            var sum1 = Vector256.Load(start + at + columns);
            var sum2 = Vector256.Load(start + at + 2 * columns);
            var sum3 = Vector256.Load(start + at + 3 * columns);
            var x = a + i * down;
            for (nint m = 0; m < inner; m++, x += across)
            {
                var terms = Vector256.Load(b + m * columns + j);
                sum0 = Vector256.MultiplyAddEstimate(Vector256.Create(x[0]), terms, sum0);
                sum1 = Vector256.MultiplyAddEstimate(Vector256.Create(x[down]), terms, sum1);
                sum2 = Vector256.MultiplyAddEstimate(Vector256.Create(x[2 * down]), terms, sum2);
                sum3 = Vector256.MultiplyAddEstimate(Vector256.Create(x[3 * down]), terms, sum3);
            }
            sum0.Store(result + at);
            sum1.Store(result + at + columns);
            sum2.Store(result + at + 2 * columns);
            sum3.Store(result + at + 3 * columns);
        }

        for (; i < rows; i++)
            Row(start + i * columns, a + i * down, across, b, result + i * columns, inner, columns);
    }
}
