using System.Runtime.CompilerServices;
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

        var suspects = Suspects(features, labels, moments, covariances);
        var ofComponent = ValueList.Generate(k, own => new Neighbours(
            Array.FindAll(suspects, one => labels[one.Row] == own),
            d
        ));

        // The excess is how many times denser than expected the nearest suspects lie about one. Less would not pay.
        var leastLogExcess = 1 + (d + 2) * Math.Log(n) / (2 * size);
        var logUnitBall = -d / 2.0 * Math.Log(2) - SpecialFunctions.GammaLn(d / 2.0 + 1);
        Candidate? Around(Suspect centre)
        {
            var rowsOfComponent = n * moments[labels[centre.Row]].Weight / features.TotalWeight;
            var atUnitReach = Math.Log(size / rowsOfComponent) - logUnitBall + centre.Z.Dot(centre.Z) / 2;
            var furthest = Math.Exp((atUnitReach - leastLogExcess) / d);
            var (nearest, reach) = ofComponent[labels[centre.Row]].Nearest(centre.Z, size, furthest);

            // Rows that are all equal are a tie, on which a component would collapse.
            return reach > 0 ? new(atUnitReach - d * Math.Log(reach), nearest) : null;
        }

        return suspects.Select(Around).OfType<Candidate>().MaxBy(clump => clump.LogExcess)?.Rows ?? [];
    }

    /// <summary>The rows that lie furthest out in their components' own units, where a row z has the density φ(z).</summary>
    [MethodImpl(Lanes.Hot)]
    private static Suspect[] Suspects(
        Dataset features,
        int[] labels,
        Moments[] moments,
        ValueList<Covariance> covariances
    )
    {
        var d = features.ColumnCount;
        var most = Math.Min(features.RowCount / RowsPerSuspect, MostSuspects);
        var furthest = new PriorityQueue<Suspect, double>();
        var residual = new double[d];
        var z = new double[d];
        for (var row = 0; row < features.RowCount; row++)
        {
            var mean = moments[labels[row]].Mean.AsSpan();
            var whitener = covariances[labels[row]].Whitener.AsSpan();
            var squares = 0.0;
            for (var j = 0; j < d; j++)
            {
                residual[j] = features.Columns[j][row] - mean[j];
                z[j] = FixedOrderSum.Dot(whitener.Slice(j * d, j + 1), residual);
                squares += z[j] * z[j];
            }

            // The head of the queue is the nearest.
            if (furthest.Count < most && double.IsFinite(squares))
                furthest.Enqueue(new(row, z), squares);
            else if (furthest.TryPeek(out _, out var least) && squares > least && double.IsFinite(squares))
                furthest.EnqueueDequeue(new(row, z), squares);
        }
        return [.. furthest.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element)];
    }

    private sealed record Suspect(int Row, RealVector Z);

    private sealed record Candidate(double LogExcess, int[] Rows);

    /// <summary>The suspects of one component, a column of z at a time.</summary>
    private sealed class Neighbours(Suspect[] suspects, int d)
    {
        private readonly double[][] columns =
        [
            .. ValueList.Generate(d, j => Array.ConvertAll(suspects, suspect => suspect.Z[j])),
        ];
        private readonly double[] squares = new double[suspects.Length];

        /// <summary>So many nearest to a point and the distance of the last, which is NaN beyond a limit.</summary>
        [MethodImpl(Lanes.Hot)]
        public (int[] Rows, double Reach) Nearest(RealVector point, int count, double limit)
        {
            Distances.Measure(columns, from: 0, point.AsSpan(), squares);

            var within = 0;
            foreach (var square in squares)
                within += square < limit * limit ? 1 : 0;
            if (within < count)
                return ([], double.NaN);

            var rows = new int[count];
            var least = new double[count];
            Array.Fill(least, double.PositiveInfinity);
            for (var i = 0; i < squares.Length; i++)
            {
                // It moves up past those that are further off, and the last drops out.
                for (var place = rows.Length - 1; place >= 0 && squares[i] < least[place]; place--)
                {
                    var isInPlace = place == 0 || squares[i] >= least[place - 1];
                    rows[place] = isInPlace ? suspects[i].Row : rows[place - 1];
                    least[place] = isInPlace ? squares[i] : least[place - 1];
                }
            }
            return (rows, Math.Sqrt(least[^1]));
        }
    }
}
