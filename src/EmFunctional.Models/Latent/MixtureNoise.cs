using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>
/// The noise of a mixture or a chain: a share of the rows that is uniform on a box. The box is fixed before the fit,
/// and only the share is estimated. A row outside the box has the same density as one inside, so that it too can be
/// noise.
/// </summary>
/// <param name="Share">The probability that a row is noise.</param>
/// <param name="Corner">One corner of the box.</param>
/// <param name="Edges">The edges that leave that corner, one in each row.</param>
public sealed record MixtureNoise([Probability] double Share, RealVector Corner, RealMatrix Edges)
{
    /// <summary>The probability that a row is noise.</summary>
    public double Share
    {
        get;
        init => field = CheckedShare(value);
    } = CheckedShare(Share);

    /// <summary>One corner of the box.</summary>
    public RealVector Corner { get; } = Formulas.Finite(Corner, nameof(Corner));

    /// <summary>The edges that leave that corner, one in each row.</summary>
    public RealMatrix Edges { get; } = CheckedEdges(Edges, Corner.Count);

    /// <summary>The logarithm of the box's volume. The noise's log-density is minus this.</summary>
    [JsonIgnore]
    public double LogVolume => LogDeterminant(Edges);

    /// <summary>A point from the box.</summary>
    internal RealVector Draw(Random random) =>
        Corner + Edges.Transpose() * RealVector.Generate(Corner.Count, _ => random.NextDouble());

    private static double CheckedShare(double share) =>
        share is >= 0 and <= 1
            ? share
            : throw new ArgumentOutOfRangeException(nameof(share), share, "It must be from 0 to 1.");

    private static RealMatrix CheckedEdges(RealMatrix edges, int d)
    {
        if (d == 0 || edges.RowCount != d || edges.ColumnCount != d)
            throw new ArgumentException($"A box in {d} columns needs {d} edges of as many entries.", nameof(edges));
        if (!double.IsFinite(LogDeterminant(edges)))
            throw new ArgumentException("The box has no finite volume.", nameof(edges));
        return edges;
    }

    /// <summary>log |det| from the pivots of LU, since their product may overflow.</summary>
    private static double LogDeterminant(RealMatrix edges) =>
        edges.ToMathNet().LU().U.Diagonal().Enumerate().Sum(pivot => Math.Log(Math.Abs(pivot)));
}
