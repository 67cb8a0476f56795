using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace EmFunctional.Models;

/// <summary>
/// An immutable table of numbers with column names and row weights, where NaN marks a missing value. Arrays convert to it implicitly,
/// and are copied. Building one never fails: the model that is given it reports ragged rows, infinities or bad weights.
/// </summary>
public sealed partial class Dataset
{
    private readonly EmError? flaw;

    internal Dataset(
        double[][] columns,
        ValueList<string>? names = null,
        RealVector? weights = null,
        EmError? flaw = null
    )
    {
        (Columns, Weights) = (columns, weights);
        Names = names ?? [.. columns.Select((_, j) => $"{j + 1}")];
        RowCount = columns.Length == 0 ? weights?.Count ?? 0 : columns.Min(column => column.Length);
        this.flaw = flaw
            ?? (
                columns.All(column => column.Length == RowCount)
                    ? null
                    : new EmError.InvalidData("The columns differ in length.")
            );
    }

    /// <summary>The number of rows.</summary>
    public int RowCount { get; }

    /// <summary>The number of columns.</summary>
    public int ColumnCount => Columns.Length;

    /// <summary>The columns' names; "1", "2" and so on unless given.</summary>
    public ValueList<string> Names { get; }

    /// <summary>How many times each row counts, or null when each counts once.</summary>
    public RealVector? Weights { get; }

    internal double[][] Columns { get; }

    /// <summary>The value at a zero-based row and column.</summary>
    public double this[int row, int column] => Columns[column][row];

    /// <summary>One column.</summary>
    public static implicit operator Dataset(double[] values) =>
        new([
            [.. values],
        ]);

    /// <summary>One column.</summary>
    public static implicit operator Dataset(RealVector values) => new([values.ToArray()]);

    /// <summary>A row for each of the matrix's.</summary>
    public static implicit operator Dataset(RealMatrix values) =>
        Generate(values.RowCount, values.ColumnCount, (i, j) => values[i, j]);

    /// <summary>An array of rows.</summary>
    public static implicit operator Dataset(double[][] rows) => FromRows(rows);

    /// <summary>A row for each first index.</summary>
    public static implicit operator Dataset(double[,] values) =>
        Generate(values.GetLength(0), values.GetLength(1), (i, j) => values[i, j]);

    /// <summary>Copies rows.</summary>
    public static Dataset FromRows(IEnumerable<IReadOnlyList<double>> rows)
    {
        var all = rows as IReadOnlyList<IReadOnlyList<double>> ?? [.. rows];
        var width = all.Count == 0 ? 0 : all[0].Count;
        for (var i = 0; i < all.Count; i++)
            if (all[i].Count != width)
                return new(
                    [],
                    flaw: new EmError.InvalidData($"Row {i + 1} has {all[i].Count} values, but the first has {width}.")
                    {
                        Row = i + 1,
                    }
                );
        return Generate(all.Count, width, (i, j) => all[i][j]);
    }

    /// <summary>Takes columns. Those given as <see cref="ImmutableArray{T}"/> are shared, and others are copied.</summary>
    public static Dataset FromColumns(params IEnumerable<IEnumerable<double>> columns) =>
        new([
            .. columns.Select(column =>
                column is ImmutableArray<double> frozen
                    ? ImmutableCollectionsMarshal.AsArray(frozen) ?? []
                    : [.. column]
            ),
        ]);

    /// <summary>The same table with named columns. The names appear in those of the parameters and in messages.</summary>
    public Dataset WithNames(params IEnumerable<string> names) =>
        (ValueList<string>)[.. names] is var given
        && given.Count == ColumnCount
        && given.Distinct().Count() == ColumnCount
            ? new(Columns, given, Weights, flaw)
            : new(
                Columns,
                Names,
                Weights,
                flaw
                    ?? new EmError.InvalidData(
                        $"The {ColumnCount} columns need as many different names, unlike {given}."
                    )
            );

    /// <summary>The same table with frequency weights: a row of weight 2 counts as two equal rows.</summary>
    public Dataset WithWeights(IEnumerable<double> weights) =>
        new(Columns, Names, weights as RealVector ?? weights.ToArray(), flaw);

    /// <summary>The row at a zero-based index.</summary>
    public RealVector Row(int row) => RealVector.Generate(ColumnCount, j => Columns[j][row]);

    /// <summary>The column at a zero-based index.</summary>
    public RealVector Column(int column) => Columns[column];

    /// <summary>The table of some columns, with their names and these rows' weights. Nothing is copied.</summary>
    /// <exception cref="ArgumentException">It has no such column.</exception>
    public Dataset Select(params string[] names) =>
        flaw is not null
            ? this
            : new Dataset(
                [
                    .. names.Select(name =>
                        Names.ToList().IndexOf(name) is >= 0 and var j
                            ? Columns[j]
                            : throw new ArgumentException(
                                $"There is no column {name}; the table has {Names}.",
                                nameof(names)
                            )
                    ),
                ],
                weights: Weights
            ).WithNames(names);

    /// <inheritdoc/>
    public override string ToString() => $"{RowCount} rows of {Names}";

    internal static Dataset Generate(int rows, int width, Func<int, int, double> value) =>
        new([
            .. Enumerable
                .Range(0, width)
                .Select(j =>
                {
                    var column = new double[rows];
                    for (var i = 0; i < rows; i++)
                        column[i] = value(i, j);
                    return column;
                }),
        ]);

    /// <summary>A table of rows that are drawn in turn, each given its index.</summary>
    internal static Dataset Draw(int count, Seed seed, Func<int, Random, RealVector> row)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        var random = seed.CreateRandom();
        return FromRows(Enumerable.Range(0, count).Select(i => row(i, random)));
    }

    internal double Weight(int row) => Weights?[row] ?? 1;

    /// <summary>These rows' weights, on other columns.</summary>
    internal Dataset WithColumns(double[][] columns, ValueList<string>? names = null) => new(columns, names, Weights);

    /// <summary>The table with a function applied to each value and its column.</summary>
    internal Dataset Map(Func<double, int, double> change) =>
        new(
            [.. Columns.Select((column, j) => Array.ConvertAll(column, value => change(value, j)))],
            Names,
            Weights,
            flaw
        );

    internal Dataset Take(int[] rows) =>
        new(
            [.. Columns.Select(column => Array.ConvertAll(rows, i => column[i]))],
            Names,
            Weights is null ? null : (RealVector)Array.ConvertAll(rows, Weight)
        );

    /// <summary>Every n-th row from a given one on; past the last row, the first with no weight.</summary>
    internal Dataset Batch(int batch, int batches) =>
        batch < RowCount
            ? Take([
                .. Enumerable.Range(0, (RowCount - batch + batches - 1) / batches).Select(i => batch + i * batches),
            ])
            : Take([0]).WithWeights([0]);

    internal Dataset Where(Func<int, bool> keep) =>
        Enumerable.Range(0, RowCount).All(keep) ? this : Take([.. Enumerable.Range(0, RowCount).Where(keep)]);

    /// <summary>The rows that count: those with a weight and at least one value.</summary>
    internal Dataset Informative() => Weights is null && !HasMissing ? this : Where(IsInformative);

    internal bool IsInformative(int row)
    {
        for (var j = 0; j < ColumnCount && Weight(row) > 0; j++)
            if (!double.IsNaN(Columns[j][row]))
                return true;
        return false;
    }

    internal Either<EmError, Dataset> Resample(Seed seed) =>
        RowWeights.Resample(Weights ?? RealVector.Generate(RowCount, _ => 1), seed).Map(WithWeights);

    /// <summary>At most about so many rows, one at random from each stretch, so that neither sorting nor a period in the data biases it.</summary>
    internal int[] SampleRows(int rows, Seed seed)
    {
        var random = seed.CreateRandom();
        return
        [
            .. Enumerable
                .Range(0, Math.Min(rows, RowCount))
                .Select(i =>
                    RowCount <= rows
                        ? i
                        : random.Next((int)((long)i * RowCount / rows), (int)((i + 1L) * RowCount / rows))
                ),
        ];
    }

    internal Dataset Subsample(int rows, Seed seed) => RowCount <= rows ? this : Take(SampleRows(rows, seed));

    /// <summary>The index of each row as often as its weight, with the weight that is left for each copy.</summary>
    internal IEnumerable<Weighted<int>> Copies()
    {
        for (var i = 0; i < RowCount; i++)
        for (var left = Weight(i); left > 0; left--)
            yield return new(i, Math.Min(left, 1));
    }

    /// <summary>A table like this one whose rows are drawn anew, a weighted row once for each time that it counts. Missing cells stay missing.</summary>
    internal Dataset Redraw(Seed seed, Func<int, Random, RealVector> draw)
    {
        var (copies, random) = (Copies().ToArray(), seed.CreateRandom());
        var drawn = copies.Select(copy => draw(copy.Value, random)).ToArray();
        var table = Generate(copies.Length, ColumnCount, (i, j) =>
                double.IsNaN(this[copies[i].Value, j]) ? double.NaN : drawn[i][j]
            )
            .WithNames(Names);
        return copies.All(copy => copy.Weight == 1) ? table : table.WithWeights(copies.Select(copy => copy.Weight));
    }
}
