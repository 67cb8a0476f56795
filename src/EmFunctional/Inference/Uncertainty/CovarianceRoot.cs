using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>The uncertainty of some numbers, as a root R of their covariance R Rᵀ.</summary>
/// <param name="Rows">The row of R for each number, which is zero for one that has no standard error.</param>
/// <param name="Replicates">For percentile intervals, each number's replicates.</param>
internal sealed record CovarianceRoot(RealVector[] Rows, double[][]? Replicates = null)
{
    /// <summary>Each number's degrees of freedom, or null in a large sample.</summary>
    public double[]? DegreesOfFreedom { get; init; }

    /// <summary>The points about which the intervals are taken, where those are not the estimates.</summary>
    public RealVector? Centres { get; init; }

    /// <summary>Whether the positive numbers are variances, which vary as χ² does.</summary>
    public bool HasChiSquaredVariances { get; init; }

    public double Variance(int index) => FixedOrderSum.Dot(Rows[index].AsSpan(), Rows[index].AsSpan());

    /// <summary>R.</summary>
    public RealMatrix Matrix()
    {
        var width = Rows.Length == 0 ? 0 : Rows[0].Count;
        var entries = new double[Rows.Length * width];
        for (var i = 0; i < Rows.Length; i++)
            Rows[i].AsSpan().CopyTo(entries.AsSpan(i * width));
        return new(Rows.Length, width, new RealVector(entries));
    }

    /// <summary>The root whose rows are those of a matrix.</summary>
    public static CovarianceRoot Of(RealMatrix root) => new([.. Enumerable.Range(0, root.RowCount).Select(root.Row)]);

    public RealMatrix Covariance()
    {
        var root = Matrix();
        return root * root.Transpose();
    }

    public ValueList<Estimate> Estimates(
        IReadOnlyList<string> names,
        RealVector values,
        Func<int, Constraint> constraint,
        double level
    )
    {
        return [.. values.Select(EstimateOf)];

        Estimate EstimateOf(double value, int index)
        {
            var error = Math.Sqrt(Variance(index));
            if (error is not (> 0 and < double.PositiveInfinity))
                return new(names[index], value);
            if (Replicates is not null)
            {
                var lower = Replicates[index].Quantile((1 - level) / 2);
                var upper = Replicates[index].Quantile((1 + level) / 2);
                return new(names[index], value, error, lower, upper) { Constraint = constraint(index) };
            }

            var freedom = DegreesOfFreedom?[index] ?? double.PositiveInfinity;
            var pivot = new Pivot(Centres?[index] ?? value, error, freedom);
            return Estimate.Of(
                names[index],
                value,
                pivot,
                pivot.Interval(constraint(index), HasChiSquaredVariances, level)
            ) with
            {
                Constraint = constraint(index),
            };
        }
    }
}
