using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>A range of responses. An open end is infinite.</summary>
internal readonly record struct ResponseRange(double Lower, double Upper)
{
    /// <summary>Whether it is one exact value.</summary>
    public bool IsPoint => Lower == Upper;

    /// <summary>All that lies below the range.</summary>
    public ResponseRange Below => new(double.NegativeInfinity, Lower);

    /// <summary>All that lies above the range.</summary>
    public ResponseRange Above => new(Upper, double.PositiveInfinity);

    /// <summary>What two ranges share. If that is nothing, the result's lower end is above its upper end.</summary>
    public ResponseRange Intersect(ResponseRange other) =>
        new(Math.Max(Lower, other.Lower), Math.Min(Upper, other.Upper));
}

/// <summary>The checked data of a censored regression.</summary>
/// <param name="data">
/// For each row: the two bounds, narrowed to the truncation limits; the two limits; and then the predictors.
/// </param>
internal sealed class CensoredTable(Dataset data)
{
    private const int LowerBound = 0;
    private const int UpperBound = 1;
    private const int LowerLimit = 2;
    private const int UpperLimit = 3;
    private const int FirstPredictor = 4;

    public int RowCount => data.RowCount;

    public int PredictorCount => data.ColumnCount - FirstPredictor;

    public Observations Observations =>
        data.WithColumns(data.Columns[..LowerLimit]).Observations with
        {
            Unit = "bounds",
        };

    public bool IsTruncated => data.Columns[LowerLimit].Concat(data.Columns[UpperLimit]).Any(double.IsFinite);

    /// <summary>
    /// The values that lie within every row's bounds, as <see cref="ResponseRange.Intersect"/> has it.
    /// </summary>
    public ResponseRange CommonRange => new(data.Columns[LowerBound].Max(), data.Columns[UpperBound].Min());

    public static Either<EmError, CensoredTable> Of(Dataset bounds, Dataset? predictors, Dataset? truncation) =>
        from y in CheckPairs(bounds, "bounds")
        from x in LeastSquares.Predictors(predictors, y)
        from limits in CheckPairs(truncation ?? NoTruncation(), "truncation limits")
        from table in Join(y, limits, x)
        select table;

    /// <summary>The range in which a row's response is known to lie.</summary>
    [MethodImpl(Lanes.Inline)]
    public ResponseRange Bounds(int row) => new(data[row, LowerBound], data[row, UpperBound]);

    /// <summary>The range outside which the row would not have been seen.</summary>
    [MethodImpl(Lanes.Inline)]
    public ResponseRange Limits(int row) => new(data[row, LowerLimit], data[row, UpperLimit]);

    [MethodImpl(Lanes.Inline)]
    public double Predictor(int row, int j) => data[row, FirstPredictor + j];

    [MethodImpl(Lanes.Inline)]
    public double Weight(int row) => data.Weight(row);

    /// <summary>The predictors alone, with the rows' weights.</summary>
    public Dataset Predictors(ValueList<string> names) => data.WithColumns(data.Columns[FirstPredictor..], names);

    /// <inheritdoc cref="Dataset.Copies"/>
    public IEnumerable<Weighted<int>> Copies() => data.Copies();

    /// <summary>The rows that have a weight, and whose bounds say more than that they were seen.</summary>
    public CensoredTable Informative() => new(data.Where(row => Weight(row) > 0 && Bounds(row) != Limits(row)));

    public CensoredTable WithoutWeights() => new(new Dataset(data.Columns));

    public CensoredTable Batch(int batch, int batches) => new(data.Batch(batch, batches));

    public Either<EmError, CensoredTable> Resample(Seed seed) =>
        data.Resample(seed).Map(drawn => new CensoredTable(drawn.Informative()));

    private static Dataset NoTruncation() => Dataset.FromColumns([double.NaN], [double.NaN]);

    /// <summary>Two valid columns, lower and upper, with an infinity for each open end.</summary>
    private static Either<EmError, Dataset> CheckPairs(Dataset pairs, string what)
    {
        if (pairs.ColumnCount != 2 && pairs.RowCount > 0)
            return new EmError.InvalidData($"The {what} need two columns, lower and upper, not {pairs.ColumnCount}.");

        // The check refuses infinities, so open ends go through it as missing values.
        static double OpenEnd(int column) => column == 0 ? double.NegativeInfinity : double.PositiveInfinity;
        static double OpenToMissing(double value, int column) => value == OpenEnd(column) ? double.NaN : value;
        static double MissingToOpen(double value, int column) => double.IsNaN(value) ? OpenEnd(column) : value;

        return pairs.Map(OpenToMissing).Valid().Map(valid => valid.Map(MissingToOpen));
    }

    /// <summary>The table, if each row's bounds and limits are in order and agree.</summary>
    private static Either<EmError, CensoredTable> Join(Dataset y, Dataset limits, Dataset x)
    {
        if (limits.RowCount != 1 && limits.RowCount != y.RowCount)
            return new EmError.InvalidData(
                $"There are {y.RowCount} rows but {limits.RowCount} pairs of truncation limits."
            );

        double[][] ends = [.. Enumerable.Range(0, FirstPredictor).Select(_ => new double[y.RowCount])];
        for (var row = 0; row < y.RowCount; row++)
        {
            var given = RangeIn(y, row);
            var seen = RangeIn(limits, limits.RowCount == 1 ? 0 : row);
            if (given.Lower > given.Upper)
                return y.Fault(row, 0, "is above the upper bound");
            if (seen.Lower >= seen.Upper)
                return EmError.InvalidData.InRow("The lower truncation limit", row + 1, "is not below the upper.");

            // A range that only touches a limit has no probability inside it.
            var narrowed = given.Intersect(seen);
            var isOutside = narrowed.Lower > narrowed.Upper || (narrowed.IsPoint && !given.IsPoint);
            if (y.Weight(row) > 0 && isOutside)
                return y.Fault(row, 0, "lies outside the truncation limits");

            ends[LowerBound][row] = narrowed.Lower;
            ends[UpperBound][row] = narrowed.Upper;
            ends[LowerLimit][row] = seen.Lower;
            ends[UpperLimit][row] = seen.Upper;
        }

        return new CensoredTable(y.WithColumns([.. ends, .. x.Columns]));
    }

    private static ResponseRange RangeIn(Dataset pairs, int row) => new(pairs[row, 0], pairs[row, 1]);
}
