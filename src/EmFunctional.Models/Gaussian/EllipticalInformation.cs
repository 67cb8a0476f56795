using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The observed information of rows, complete or not, whose log-density is −½ log |Σ| + g(δ) for their squared distance
/// δ. Let P be the precision of a row's observed values, with zeros for the others, u = P (x − μ), τ = −2 g′(δ), and Dₐ
/// the derivative of Σ by an entry a of its lower triangle. A row has
/// <code>
/// μ with μ    τ P
/// μ with a    τ P Dₐ u
/// a with b    tr(Dₐ P D_b W),   where W = τ u uᵀ − P/2
/// </code>
/// less 4 g″(δ) s sᵀ, where s = (u, ½ uᵀDₐ u). That last term is left to the caller, as a normal row has none.
/// </summary>
internal static class EllipticalInformation
{
    /// <summary>A row's weight, its number of observed values, δ and u → τ.</summary>
    public delegate double Pull(double weight, int observed, double distance, ReadOnlySpan<double> u);

    /// <summary>The information on μ and then on the lower triangle of Σ.</summary>
    public static RealMatrix Of(Dataset data, NormalParameters p, Pull pull)
    {
        var d = data.ColumnCount;
        var t = d * (d + 1) / 2;

        // Each entry of P is summed against each entry of (W, τu, τ).
        var sums = new OuterSums(t, t + d + 1);
        var patterns = Patterns.Of(data);
        var ofRows = new double[t + d + 1];
        foreach (var (missing, rows) in patterns.Missing.Zip(patterns.Rows))
        {
            var precision = new Conditional(p.Covariance, missing).ObservedPrecision();
            var packed = LowerTriangle.Pack(precision).AsSpan();

            Array.Clear(ofRows);
            var weight = AddRows(data, rows, d - missing.Length, p.Mean, precision, pull, ofRows);
            VectorLoops.AddMultiple(ofRows, -weight / 2, packed);
            sums.Add(1, packed, ofRows);
        }
        return Arranged(sums.Total(), d);
    }

    /// <summary>Adds (τ u uᵀ, τu, τ) over the rows of one pattern, and returns their weight.</summary>
    [MethodImpl(Lanes.Hot)]
    private static double AddRows(
        Dataset data,
        int[] rows,
        int observed,
        RealVector mean,
        RealMatrix precision,
        Pull pull,
        double[] sums
    )
    {
        var d = mean.Count;
        var residual = new double[d];
        var u = new double[d];
        var total = 0.0;
        foreach (var row in rows)
        {
            for (var j = 0; j < d; j++)
                residual[j] = double.IsNaN(data[row, j]) ? 0 : data[row, j] - mean[j];
            for (var j = 0; j < d; j++)
                u[j] = FixedOrderSum.Dot(precision.AsSpan().Slice(j * d, d), residual);

            var weight = data.Weight(row);
            var pulled = weight * pull(weight, observed, FixedOrderSum.Dot(u, residual), u);
            for (var j = 0; j < d; j++)
                VectorLoops.AddMultiple(sums.AsSpan(j * (j + 1) / 2), pulled * u[j], u.AsSpan(0, j + 1));
            VectorLoops.AddMultiple(sums.AsSpan(^(d + 1)), pulled, u);
            sums[^1] += pulled;
            total += weight;
        }
        return total;
    }

    /// <summary>Dₐ has a one at (i, j) and at (j, i), so each trace is a few of those sums.</summary>
    private static RealMatrix Arranged(RealMatrix sums, int d)
    {
        var triangle = NormalScore.Triangle(d);
        var t = triangle.Length;
        double WithP(int i, int j, int column) => sums[LowerTriangle.Index(i, j), column];
        double PW(int i, int k, int j, int l) => WithP(i, k, LowerTriangle.Index(j, l));

        double Entry(int first, int second)
        {
            if (first < second)
                return Entry(second, first);
            if (first < d)
                return WithP(first, second, t + d);

            var (i, j) = triangle[first - d];
            if (second < d)
                return NormalScore.Share(i, j) * (WithP(second, i, t + j) + WithP(second, j, t + i));

            var (k, l) = triangle[second - d];
            var traces = PW(j, k, i, l) + PW(j, l, i, k) + PW(i, k, j, l) + PW(i, l, j, k);
            return NormalScore.Share(i, j) * NormalScore.Share(k, l) * traces;
        }

        return RealMatrix.Generate(d + t, d + t, Entry);
    }
}
