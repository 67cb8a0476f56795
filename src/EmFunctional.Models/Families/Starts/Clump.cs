using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>
/// Looks among the rows that a fit explains worst for a few that lie close together. In a large table no split or
/// sample would find them.
/// </summary>
internal static class Clump
{
    /// <summary>In a smaller table, the splits of components find such rows.</summary>
    private const int FewestRows = 1000;

    /// <summary>One row in this many counts as badly explained.</summary>
    private const int RowsPerSuspect = 25;

    /// <summary>Every two suspects are compared, so there are no more than this.</summary>
    private const int MostSuspects = 2000;

    /// <summary>A clump has twice the rows that a full covariance needs, and at least this many.</summary>
    private const int FewestInClump = 8;

    /// <summary>The rows of the clump, or none if no clump would pay for a component under BIC.</summary>
    /// <param name="features">The rows.</param>
    /// <param name="labels">Each one's likeliest component.</param>
    /// <param name="k">The number of components.</param>
    public static int[] In(Dataset features, int[] labels, int k)
    {
        var (n, d) = (features.RowCount, features.ColumnCount);
        var size = Math.Max(FewestInClump, 2 * (d + 1));
        if (n < FewestRows || size >= Math.Min(n / RowsPerSuspect, MostSuspects))
            return [];

        var groups = new Groups(features, Spread.Products, bestQ: null);
        var moments = Array.ConvertAll(groups.MomentsOf(features, labels, k), groups.WithTypicalRow);
        if (
            !moments
                .Select(own => Covariance.FromMatrix(own.Scatter / own.Weight))
                .Collect()
                .TryGet(out var covariances, out _)
        )
            return [];

        // In its component's own units, a row z has the density φ(z).
        RealVector Standardised(int row) =>
            covariances[labels[row]].Whitener * (features.Row(row) - moments[labels[row]].Mean);
        var suspects = Enumerable
            .Range(0, n)
            .Select(row => (Row: row, Z: Standardised(row)))
            .Where(own => double.IsFinite(own.Z.Sum()))
            .OrderByDescending(own => own.Z.Dot(own.Z))
            .Take(Math.Min(n / RowsPerSuspect, MostSuspects))
            .ToArray();

        // The log of how many times denser than expected the nearest suspects lie about one.
        (double LogExcess, int[] Rows) Around((int Row, RealVector Z) centre)
        {
            var nearest = suspects
                .Where(other => labels[other.Row] == labels[centre.Row])
                .Select(other =>
                    (
                        other.Row,
                        Distance: System.Numerics.Tensors.TensorPrimitives.Distance(other.Z.AsSpan(), centre.Z.AsSpan())
                    )
                )
                .OrderBy(other => other.Distance)
                .Take(size)
                .ToArray();
            var logBall =
                d * Math.Log(nearest[^1].Distance) - d / 2.0 * Math.Log(2) - SpecialFunctions.GammaLn(d / 2.0 + 1);
            var logExpected =
                Math.Log(n * moments[labels[centre.Row]].Weight / features.TotalWeight)
                + logBall
                - centre.Z.Dot(centre.Z) / 2;

            // Rows that are all equal are a tie, on which a component would collapse.
            return (
                nearest.Length == size && nearest[^1].Distance > 0 ? Math.Log(size) - logExpected : 0,
                [.. nearest.Select(other => other.Row)]
            );
        }

        var (logExcess, rows) = suspects.Select(Around).Append((0, [])).MaxBy(clump => clump.Item1);
        return 2 * size * (logExcess - 1) > (d + 2) * Math.Log(n) ? rows : [];
    }
}
