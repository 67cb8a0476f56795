using System.Collections.Concurrent;

namespace EmFunctional.Models;

/// <summary>
/// How the kernels cut the lower triangle of a scatter matrix into pieces whose sums fit in registers. Each band of
/// four rows is a run of 4 × 2 rectangles, and then a triangle on the diagonal.
/// </summary>
internal static class Tiles
{
    /// <summary>The rows of a tile. The kernels' loops are written out for this number.</summary>
    public const int Side = 4;

    public const int RectangleWidth = 2;

    public const int RectangleEntries = Side * RectangleWidth;

    public const int TriangleEntries = Side * (Side + 1) / 2;

    private static readonly ConcurrentDictionary<int, (int Row, int Column)[]> Orders = new();

    /// <summary>The least number of columns, no less than d, that makes whole tiles.</summary>
    public static int Padded(int d) => (d + (Side - 1)) & ~(Side - 1);

    /// <summary>
    /// The entries of the lower triangle, in the order in which <see cref="Kernel.Scatter"/> stores them.
    /// </summary>
    public static (int Row, int Column)[] Order(int d) => Orders.GetOrAdd(d, size => [.. InOrder(size)]);

    private static IEnumerable<(int Row, int Column)> InOrder(int d)
    {
        for (var top = 0; top < d; top += Side)
        {
            for (var left = 0; left < top; left += RectangleWidth)
            {
                for (var entry = 0; entry < RectangleEntries; entry++)
                    yield return (top + entry / RectangleWidth, left + entry % RectangleWidth);
            }

            for (var i = 0; i < Side; i++)
            {
                for (var j = 0; j <= i; j++)
                    yield return (top + i, top + j);
            }
        }
    }
}
