using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

// What models ask of their data, and the summaries from which they start.
public sealed partial class Dataset
{
    /// <summary>The square of a larger value, summed over the rows, could overflow.</summary>
    private const double LargestValue = 1e140;

    private bool? hasMissing;
    private Tuple<RealVector, RealVector>? summary;

    internal bool HasMissing =>
        hasMissing ??= Columns.Any(column => column.Length > 0 && TensorPrimitives.IsNaNAny<double>(column));

    internal double TotalWeight => Weights is null ? RowCount : FixedOrderSum.Sum(Weights.AsSpan());

    /// <summary>The table, if it is rectangular with at least one cell, good weights and no infinity.</summary>
    internal Either<EmError, Dataset> Valid()
    {
        if (flaw is not null)
            return flaw;
        if (RowCount == 0)
            return new EmError.InvalidData("There are no rows to fit.");
        if (ColumnCount == 0)
            return new EmError.InvalidData("There are no columns to fit.");
        if (Weights is not null && !RowWeights.Check(Weights, RowCount).TryGet(out _, out var badWeights))
            return badWeights;
        return Columns.All(column =>
            Math.Abs(TensorPrimitives.MaxMagnitudeNumber<double>(column)) is not > LargestValue
        )
            ? this
            : Require(value => Math.Abs(value) <= LargestValue, "finite, and no larger than 1e140");
    }

    /// <summary>The table, if every observed value passes the test.</summary>
    internal Either<EmError, Dataset> Require(Func<double, bool> test, string what)
    {
        for (var j = 0; j < ColumnCount; j++)
            if (Array.FindIndex(Columns[j], value => !double.IsNaN(value) && !test(value)) is >= 0 and var i)
                return Fault(i, j, Invariant($"is {this[i, j]}; it must be {what}"));
        return this;
    }

    internal Either<EmError, Dataset> Complete(string model)
    {
        for (var j = 0; j < ColumnCount && HasMissing; j++)
            if (Array.FindIndex(Columns[j], double.IsNaN) is >= 0 and var i)
                return Fault(i, j, $"is missing, which {model} cannot handle");
        return this;
    }

    /// <summary>The table, if each column has a value in some row that counts.</summary>
    internal Either<EmError, Dataset> Observed() =>
        Enumerable.Range(0, ColumnCount).Where(j => !Values(j).Any()).Select(j => Names[j]).FirstOrDefault() is { } name
            ? new EmError.InvalidData($"Column {name} has no observed values.") { Columns = [name] }
            : this;

    /// <summary>The table, if each column has two different values in rows that count.</summary>
    internal Either<EmError, Dataset> Varying() =>
        Observed()
            .Bind<Dataset>(_ =>
                RowCount == 1 ? new EmError.InvalidData("There is only one row, so no spread can be estimated.")
                : Enumerable
                    .Range(0, ColumnCount)
                    .Where(j => !Values(j).Distinct().Skip(1).Any())
                    .Select(j => Names[j])
                    .FirstOrDefault()
                    is { } name
                    ? new EmError.InvalidData($"Column {name} is constant, so its variance is zero. Leave it out.")
                    {
                        Columns = [name],
                    }
                : this
            );

    /// <summary>The number of different rows that count, up to a limit.</summary>
    internal int DistinctRows(int limit) =>
        Enumerable.Range(0, RowCount).Where(IsInformative).Select(Row).Distinct().Take(limit).Count();

    internal EmError.InvalidData Fault(int row, int column, string problem) =>
        new($"The value in row {row + 1} of column {Names[column]} {problem}.")
        {
            Row = row + 1,
            Columns = [Names[column]],
        };

    /// <summary>The weighted mean and variance of each column's observed values.</summary>
    internal (RealVector Means, RealVector Variances) Summary() => (summary ??= Summarise()).ToValueTuple();

    private Tuple<RealVector, RealVector> Summarise()
    {
        var means = RealVector.Generate(ColumnCount, j =>
            Values(j).FirstOrDefault() is var first ? first + Average(j, first, squared: false) : 0
        );
        return new(means, RealVector.Generate(ColumnCount, j => Average(j, means[j], squared: true)));
    }

    [MethodImpl(Lanes.Hot)]
    private double Average(int column, double about, bool squared)
    {
        double sum = 0,
            total = 0;
        ReadOnlySpan<double> values = Columns[column],
            weights = Weights is null ? [] : Weights.AsSpan();
        for (var i = 0; i < RowCount; i++)
        {
            var (x, weight) = (values[i] - about, weights.IsEmpty ? 1 : weights[i]);
            if (double.IsNaN(x))
                continue;
            sum += weight * (squared ? x * x : x);
            total += weight;
        }
        return total > 0 ? sum / total : 0;
    }

    private IEnumerable<double> Values(int column) =>
        Columns[column].Where((value, i) => !double.IsNaN(value) && Weight(i) > 0);
}
