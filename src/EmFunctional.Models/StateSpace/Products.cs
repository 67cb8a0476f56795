using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// Products of the filter's small matrices, stored row after row. Each is inlined, so that constant sizes unroll it.
/// The result is rows × columns, the sums run over <c>inner</c> terms, and no result may overlap an operand.
/// </summary>
internal static unsafe class Products
{
    /// <summary>Σ x[i · xStride] y[i · yStride], over at least one term.</summary>
    [MethodImpl(Lanes.Inline)]
    public static double Dot(double* x, int xStride, double* y, int yStride, int inner)
    {
        var sum = x[0] * y[0];
        for (var i = 1; i < inner; i++)
            sum += x[i * xStride] * y[i * yStride];
        return sum;
    }

    /// <summary>result = a b.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void Times(double* a, double* b, double* result, int rows, int inner, int columns)
    {
        for (var i = 0; i < rows; i++)
        {
            for (var j = 0; j < columns; j++)
                result[i * columns + j] = Dot(a + i * inner, 1, b + j, columns, inner);
        }
    }

    /// <summary>result = a bᵀ.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void TimesTransposed(double* a, double* b, double* result, int rows, int inner, int columns)
    {
        for (var i = 0; i < rows; i++)
        {
            for (var j = 0; j < columns; j++)
                result[i * columns + j] = Dot(a + i * inner, 1, b + j * inner, 1, inner);
        }
    }

    /// <summary>result = start + a bᵀ, which is known to be symmetric and is made exactly so. It may overwrite start.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void PlusTimesTransposed(double* start, double* a, double* b, double* result, int rows, int inner)
    {
        for (var i = 0; i < rows; i++)
        {
            for (var j = 0; j < rows; j++)
            {
                result[i * rows + j] =
                    j < i ? result[j * rows + i] : start[i * rows + j] + Dot(a + i * inner, 1, b + j * inner, 1, inner);
            }
        }
    }

    /// <summary>result = start + aᵀ b, in the same way.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void PlusTransposedTimes(double* start, double* a, double* b, double* result, int rows, int inner)
    {
        for (var i = 0; i < rows; i++)
        {
            for (var j = 0; j < rows; j++)
            {
                result[i * rows + j] =
                    j < i ? result[j * rows + i] : start[i * rows + j] + Dot(a + i, rows, b + j, rows, inner);
            }
        }
    }

    /// <summary>sum += x yᵀ.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void AddOuter(double* sum, double* x, int rows, double* y, int columns)
    {
        for (var i = 0; i < rows; i++)
        {
            for (var j = 0; j < columns; j++)
                sum[i * columns + j] += x[i] * y[j];
        }
    }

    /// <summary>sum += factor · x.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void AddMultiple(double* sum, double factor, double* x, int count)
    {
        for (var i = 0; i < count; i++)
            sum[i] += factor * x[i];
    }

    /// <summary>target = source.</summary>
    [MethodImpl(Lanes.Inline)]
    public static void Copy(double* source, double* target, int count)
    {
        for (var i = 0; i < count; i++)
            target[i] = source[i];
    }
}
