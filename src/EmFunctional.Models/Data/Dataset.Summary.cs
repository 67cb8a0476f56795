using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

// The summaries from which models start. Those that read every cell are computed once.
public sealed partial class Dataset
{
    private bool? hasMissing;

    /// <summary>A class and not a value tuple, so that no thread can see it half written.</summary>
    private Tuple<RealVector, RealVector>? summary;

    private RealVector? leastGaps;

    private RealVector? gapsInFirstRows;

    internal bool HasMissing => hasMissing ??= Columns.Any(HasNaN);

    /// <summary>The observed values in brief, by which two fits show whether they are of the same data.</summary>
    internal Observations Observations => field ??= Observe();

    /// <summary>The weighted mean and variance of each column's observed values.</summary>
    internal (RealVector Means, RealVector Variances) Summary()
    {
        summary ??= Summarise();
        return summary.ToValueTuple();
    }

    /// <summary>The different values of a column, in rising order.</summary>
    internal IEnumerable<double> DistinctValues(int column) => ObservedValues(column).Distinct().Order();

    /// <summary>Whether every two different values of a column are further apart than a distance.</summary>
    internal bool IsFinerThanValues(int column, double distance)
    {
        // Sorting is slow, and this spares it for all but a distance that is small beside the column's spread.
        if (distance * distance > Summary().Variances[column])
            return false;

        leastGaps ??= RealVector.Generate(ColumnCount, LeastGap);
        return distance < leastGaps[column];
    }

    /// <summary>
    /// The least gap between a column's values; or zero, if its first rows show that to be far below a distance.
    /// </summary>
    internal double StepBeside(int column, double distance)
    {
        // A normal density with a standard deviation of two steps sums to one within 1e-34.
        const int Steps = 2;
        const int FirstRows = 200;

        gapsInFirstRows ??= RealVector.Generate(
            ColumnCount,
            Take([.. Enumerable.Range(0, Math.Min(RowCount, FirstRows))]).LeastGap
        );
        if (gapsInFirstRows[column] > 0 && Steps * gapsInFirstRows[column] < distance)
            return 0;

        leastGaps ??= RealVector.Generate(ColumnCount, LeastGap);
        return leastGaps[column];
    }

    private double LeastGap(int column)
    {
        double[] values = [.. DistinctValues(column)];
        return values.Zip(values.Skip(1), (lower, upper) => upper - lower).DefaultIfEmpty().Min();
    }

    private static bool HasNaN(double[] column) => column.Length > 0 && TensorPrimitives.IsNaNAny<double>(column);

    [MethodImpl(Lanes.Hot)]
    private Observations Observe()
    {
        var count = 0.0;
        var checksum = 0.0;
        foreach (var column in Columns)
        {
            for (var i = 0; i < RowCount; i++)
            {
                if (double.IsNaN(column[i]))
                    continue;
                count += Weight(i);
                checksum += Weight(i) * Hash(column[i]);
            }
        }
        return new("values", count, checksum);
    }

    /// <summary>A number between 0 and 1 that depends on every bit of a value, by Fibonacci hashing.</summary>
    private static double Hash(double value)
    {
        const ulong GoldenRatio = 0x9E3779B97F4A7C15;
        var bits = BitConverter.DoubleToUInt64Bits(value == 0 ? 0 : value);
        var mixed = (bits ^ (bits >> 32)) * GoldenRatio;
        return (uint)((mixed ^ (mixed >> 32)) * GoldenRatio >> 32) / (double)uint.MaxValue;
    }

    private Tuple<RealVector, RealVector> Summarise()
    {
        var means = RealVector.Generate(ColumnCount, Mean);
        var variances = RealVector.Generate(ColumnCount, j => AverageDeviation(j, means[j], squared: true));
        return new(means, variances);
    }

    /// <summary>It is summed about the column's first value, so that values far from zero lose no digits.</summary>
    private double Mean(int column)
    {
        var first = ObservedValues(column).FirstOrDefault();
        return first + AverageDeviation(column, first, squared: false);
    }

    /// <summary>The weighted average of x − about, or of its square, over a column's observed values.</summary>
    [MethodImpl(Lanes.Hot)]
    private double AverageDeviation(int column, double about, bool squared)
    {
        ReadOnlySpan<double> values = Columns[column];
        ReadOnlySpan<double> weights = Weights is null ? [] : Weights.AsSpan();

        var sum = 0.0;
        var total = 0.0;
        for (var i = 0; i < RowCount; i++)
        {
            var deviation = values[i] - about;
            var weight = weights.IsEmpty ? 1 : weights[i];
            if (double.IsNaN(deviation))
                continue;

            sum += weight * (squared ? deviation * deviation : deviation);
            total += weight;
        }
        return total > 0 ? sum / total : 0;
    }

    /// <summary>The values of a column that are not missing, in rows that have a weight.</summary>
    private IEnumerable<double> ObservedValues(int column) =>
        Columns[column].Where((value, i) => !double.IsNaN(value) && Weight(i) > 0);
}
