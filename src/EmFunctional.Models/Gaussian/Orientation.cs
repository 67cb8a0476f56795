using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>
/// An orientation as d(d − 1)/2 Givens angles. The axes begin along the columns. Axis 1 is turned in the planes (1, 2),
/// …, (1, d), then axis 2 in the planes (2, 3), …, (2, d), and so on.
/// </summary>
/// <remarks>
/// Such angles lock, as a gimbal does, when an axis ends at right angles to where it began, which is usual. So of each
/// axis's planes, the one in which it turns by more than π/4 is taken first. Its angle is given near 3π/2 and not near
/// π/2. That is the same axis with the other sign, and is far enough from the other angles to show which came first.
/// </remarks>
/// <param name="angles">The angles; or none, when the axes stay along the columns.</param>
/// <param name="dimension">d.</param>
internal sealed class Orientation(RealVector angles, int dimension)
{
    private const double ThreeQuarterTurn = 1.5 * Math.PI;

    /// <summary>Half-way between the other angles, which lie within π/4 of zero, and that which is first.</summary>
    private const double LeastFirstAngle = 0.75 * Math.PI;

    private readonly Lazy<RealMatrix> axes = new(() =>
        angles.Count == 0 ? RealMatrix.Identity(dimension) : ToAxes(angles, dimension)
    );

    public RealVector Angles => angles;

    public int Dimension => dimension;

    /// <summary>Dᵀ, with an axis in each row.</summary>
    [JsonIgnore]
    public RealMatrix Axes => axes.Value;

    public override bool Equals(object? obj) => obj is Orientation other && Angles == other.Angles;

    public override int GetHashCode() => Angles.GetHashCode();

    /// <summary>The plane of each angle, as "1,2".</summary>
    public static ValueList<string> Labels(int d) =>
        [.. from i in Enumerable.Range(1, d) from j in Enumerable.Range(i + 1, d - i) select Invariant($"{i},{j}")];

    /// <summary>The angles of some axes, whatever their signs. It is a QR factorisation by rotations.</summary>
    /// <param name="axes">Orthonormal rows.</param>
    /// <param name="count">How many of them matter. The others may lie anyhow, and their angles are zero.</param>
    /// <param name="near">The angles of a similar orientation, if the result must be comparable with them.</param>
    public static Orientation FromAxes(RealMatrix axes, int count, RealVector? near)
    {
        var d = axes.RowCount;
        var columns = axes.Transpose().AsSpan().ToArray();
        var angles = new double[d * (d - 1) / 2];

        for (var i = 0; i < count; i++)
        {
            var first = near is null ? LargestEntry(columns, i, d) : FirstPlane(near, i, d);
            foreach (var j in PlanesInOrder(i, first, d))
            {
                var angle = Math.Atan2(columns[j * d + i], columns[i * d + i]);
                var wanted = near?[Index(i, j, d)] ?? (j == first ? ThreeQuarterTurn : 0);

                // A half turn changes only signs.
                angle += Math.PI * Math.Round((wanted - angle) / Math.PI);

                // However near the wanted angle is, this one must still show whether its plane came first.
                if (j == first && angle <= LeastFirstAngle)
                    angle += Math.PI;
                if (j != first && angle > LeastFirstAngle)
                    angle -= Math.PI;

                angles[Index(i, j, d)] = angle;
                PlaneRotation.By(angle, i, j).TurnRows(columns, d);
            }
        }
        return new(angles, d);
    }

    /// <summary>
    /// The slope of ½ tr(G Σ) in each angle, for a Σ that has these axes. With pᵢ and pⱼ the two axes just after they
    /// have been turned by an angle, that slope is pⱼᵀ (G Σ − Σ G) pᵢ.
    /// </summary>
    public RealVector Slopes(RealMatrix g, RealMatrix sigma)
    {
        var d = dimension;
        var product = g * sigma;
        var commutator = (product - product.Transpose()).AsSpan();

        var slopes = new double[angles.Count];
        var axes = RealMatrix.Identity(d).AsSpan().ToArray();
        for (var i = 0; i < d; i++)
        {
            foreach (var j in PlanesInOrder(i, FirstPlane(angles, i, d), d))
            {
                var index = Index(i, j, d);
                PlaneRotation.By(angles[index], i, j).TurnRows(axes, d);
                for (var row = 0; row < d; row++)
                {
                    for (var column = 0; column < d; column++)
                        slopes[index] += axes[j * d + row] * commutator[row * d + column] * axes[i * d + column];
                }
            }
        }
        return slopes;
    }

    private static RealMatrix ToAxes(RealVector angles, int d)
    {
        var axes = RealMatrix.Identity(d).AsSpan().ToArray();
        for (var i = 0; i < d; i++)
        {
            foreach (var j in PlanesInOrder(i, FirstPlane(angles, i, d), d))
                PlaneRotation.By(angles[Index(i, j, d)], i, j).TurnRows(axes, d);
        }
        return RealMatrix.Of(d, d, axes);
    }

    private static int Index(int i, int j, int d) => i * (2 * d - i - 1) / 2 + (j - i - 1);

    /// <summary>The other axis of the plane that axis i turns in first; or i itself, if no plane stands out.</summary>
    private static int FirstPlane(RealVector angles, int i, int d)
    {
        for (var j = i + 1; j < d; j++)
        {
            if (angles[Index(i, j, d)] > LeastFirstAngle)
                return j;
        }
        return i;
    }

    /// <summary>The row, from the diagonal down, in which column i is largest.</summary>
    private static int LargestEntry(double[] matrix, int i, int d)
    {
        var largest = i;
        for (var row = i + 1; row < d; row++)
        {
            if (Math.Abs(matrix[row * d + i]) > Math.Abs(matrix[largest * d + i]))
                largest = row;
        }
        return largest;
    }

    private static IEnumerable<int> PlanesInOrder(int i, int first, int d)
    {
        if (first != i)
            yield return first;

        for (var j = i + 1; j < d; j++)
        {
            if (j != first)
                yield return j;
        }
    }
}
