using System.Numerics;
using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>The squared distances of rows from a point, with the same bits for any width of register.</summary>
internal static class Distances
{
    /// <summary>Measures as many rows as there is room for, from a given one on.</summary>
    [MethodImpl(Lanes.Hot)]
    public static void Measure(double[][] columns, int from, ReadOnlySpan<double> point, Span<double> squares)
    {
        var width = Vector<double>.Count;
        var i = 0;
        for (; i + 2 * width <= squares.Length; i += 2 * width)
        {
            Vector<double> low = default;
            Vector<double> high = default;
            for (var j = 0; j < columns.Length; j++)
            {
                var values = new ReadOnlySpan<double>(columns[j], from + i, 2 * width);
                var first = new Vector<double>(values) - new Vector<double>(point[j]);
                var second = new Vector<double>(values[width..]) - new Vector<double>(point[j]);
                low += first * first;
                high += second * second;
            }
            low.CopyTo(squares[i..]);
            high.CopyTo(squares[(i + width)..]);
        }

        for (; i < squares.Length; i++)
        {
            squares[i] = 0;
            for (var j = 0; j < columns.Length; j++)
                squares[i] += (columns[j][from + i] - point[j]) * (columns[j][from + i] - point[j]);
        }
    }
}
