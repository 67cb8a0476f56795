using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// A group's cross-products of z = (1, random predictors − origin) and v = (1, x − centre, y − centre), which are all
/// that a pass needs. The vectors have q and p entries, and each matrix is stored row after row.
/// </summary>
/// <param name="ZZ">Σ z zᵀ, which is q × q.</param>
/// <param name="ZV">Σ z vᵀ, which is q × p.</param>
/// <param name="AddVV">Adds Σ v vᵀ, which is p × p, to a sum, with a weight.</param>
/// <param name="ResponseSquares">Σ (y − centre)².</param>
internal sealed record GroupProducts(double[] ZZ, double[] ZV, Action<OuterSums, double> AddVV, double ResponseSquares)
{
    private readonly Lazy<double[]> vv = new(() =>
    {
        var p = ZV.Length / (int)Math.Sqrt(ZZ.Length);
        var sums = new OuterSums(p, p);
        AddVV(sums, 1);
        return sums.Total().AsSpan().ToArray();
    });

    /// <summary>Σ v vᵀ. It is large where there are many predictors, and a fit needs only its total over the groups.</summary>
    public double[] VV => vv.Value;

    /// <summary>How many times the group counts, which is once except under sampling weights.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>The number of rows that the group is worth.</summary>
    public double Size => ZZ[0];
}

/// <summary>The data of a mixed model, reduced so that a pass costs by the number of groups, not of rows.</summary>
/// <param name="Groups">Each group's cross-products.</param>
/// <param name="Centre">The mean of (x, y).</param>
/// <param name="Origin">
/// The point from which the random predictors are measured: their mean if it is far from zero, as a year's is.
/// </param>
/// <param name="PredictorSizes">The root mean square of each entry of z.</param>
internal sealed record GroupTable(
    GroupProducts[] Groups,
    RealVector Centre,
    RealVector Origin,
    RealVector PredictorSizes
)
{
    /// <summary>
    /// A predictor is far from zero at ten standard deviations, where its cross-products would lose two digits.
    /// </summary>
    private const double FarSquaredDeviations = 100;

    /// <summary>The totals of the runs of its own groups that passes have asked for.</summary>
    private readonly ConcurrentDictionary<ArraySegment<GroupProducts>, double[]> totals = [];

    /// <summary>The length of z, which is the number of random effects.</summary>
    public int Q => Origin.Count + 1;

    /// <summary>The length of v, which is one more than the number of coefficients.</summary>
    public int P => Centre.Count + 1;

    public static GroupTable Of(GroupedRows rows)
    {
        var xy = rows.XY;
        var centre = xy.Summary().Means;
        var origin = OriginOf(rows.Z);

        var p = centre.Count + 1;
        var q = origin.Count + 1;
        double[] z = [1, .. origin];

        var columns = xy.Columns;

        [MethodImpl(Lanes.Hot)]
        double[] Read(int row, double[] v)
        {
            v[0] = 1;
            for (var j = 1; j < p; j++)
                v[j] = columns[j - 1][row] - centre[j - 1];
            return v;
        }

        GroupProducts ProductsOf(int[] members)
        {
            // Sampling weights are split into one for the group, and weights within it that total its effective size
            // (Pfeffermann and others 1998). Otherwise a heavy group would seem to have repeated rows.
            var within = WeightTotals.Of(members.Select(xy.Weight), xy.WeightsAre).Factor;
            var v = new double[p];
            var zz = new double[q * q];
            var zv = new double[q * p];
            var responseSquares = 0.0;
            foreach (var i in members)
            {
                Read(i, v);
                for (var a = 1; a < q; a++)
                    z[a] = rows.Z[i, a - 1] - origin[a - 1];

                SmallMatrix.AddProduct(z, z, 1, within * xy.Weight(i), zz);
                SmallMatrix.AddProduct(z, v, 1, within * xy.Weight(i), zv);
                responseSquares += within * xy.Weight(i) * v[^1] * v[^1];
            }

            void AddVV(OuterSums sums, double weight)
            {
                var own = new double[p];
                foreach (var i in members)
                    sums.Add(weight * within * xy.Weight(i), Read(i, own), own);
            }
            return new(zz, zv, AddVV, responseSquares) { Weight = 1 / within };
        }

        return new([.. rows.Members.Select(ProductsOf)], centre, origin, SizesOf(rows.Z, origin));
    }

    /// <summary>Σ v vᵀ over some groups, with their weights. It does not change with the parameters.</summary>
    public double[] TotalOf(ArraySegment<GroupProducts> groups)
    {
        double[] FromRows(ArraySegment<GroupProducts> some)
        {
            var sums = new OuterSums(P, P);
            foreach (var group in some)
                group.AddVV(sums, group.Weight);
            return sums.Total().AsSpan().ToArray();
        }

        if (groups.Array == Groups)
            return totals.GetOrAdd(groups, FromRows);

        var total = new double[P * P];
        foreach (var group in groups)
            VectorLoops.AddMultiple(total, group.Weight, group.VV);
        return total;
    }

    /// <summary>The matrix that takes a group's effects to those at the origin. Only the intercept changes.</summary>
    public RealMatrix ToOrigin() => Shift(1);

    /// <summary>The inverse of <see cref="ToOrigin"/>.</summary>
    public RealMatrix FromOrigin() => Shift(-1);

    private RealMatrix Shift(int sign)
    {
        double Entry(int a, int c)
        {
            if (a == c)
                return 1;
            return a == 0 ? sign * Origin[c - 1] : 0;
        }

        return RealMatrix.Generate(Q, Q, Entry);
    }

    /// <summary>In rows to predict, a predictor may be at its origin throughout. Any size then serves.</summary>
    private static RealVector SizesOf(Dataset randomPredictors, RealVector origin)
    {
        var (means, variances) = randomPredictors.Summary();
        var meanSquares = variances.Select((variance, a) => variance + Math.Pow(means[a] - origin[a], 2));
        return [1, .. meanSquares.Select(square => square > 0 ? Math.Sqrt(square) : 1)];
    }

    private static RealVector OriginOf(Dataset randomPredictors)
    {
        var (means, variances) = randomPredictors.Summary();
        bool IsFar(int a) => means[a] * means[a] > FarSquaredDeviations * variances[a];

        return RealVector.Generate(randomPredictors.ColumnCount, a => IsFar(a) ? means[a] : 0);
    }
}
