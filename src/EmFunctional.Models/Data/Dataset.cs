using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace EmFunctional.Models;

/// <summary>
/// An immutable table of numbers with column names and row weights, where NaN marks a missing value. Arrays convert to
/// it implicitly, and are copied. Building one never fails: the model that is given it reports ragged rows, infinities
/// or bad weights.
/// </summary>
public sealed partial class Dataset
{
    /// <summary>What went wrong in building the table, kept until a model asks whether it is valid.</summary>
    private readonly EmError? flaw;

    private readonly Weighting? weighting;

    internal Dataset(
        double[][] columns,
        ValueList<string>? names = null,
        Weighting? weighting = null,
        EmError? flaw = null
    )
    {
        Columns = columns;
        this.weighting = weighting;
        Names = names ?? [.. columns.Select((_, j) => $"{j + 1}")];
        RowCount = columns.Length > 0 ? columns.Min(column => column.Length) : Weights?.Count ?? 0;

        this.flaw = flaw;
        if (flaw is null && columns.Any(column => column.Length != RowCount))
            this.flaw = new EmError.InvalidData("The columns differ in length.");
    }

    /// <summary>The number of rows.</summary>
    public int RowCount { get; }

    /// <summary>The number of columns.</summary>
    public int ColumnCount => Columns.Length;

    /// <summary>The columns' names; "1", "2" and so on unless given.</summary>
    public ValueList<string> Names { get; }

    /// <summary>
    /// How many times each row counts, or null when each counts once. Sampling weights have been scaled to total the
    /// effective size of the sample.
    /// </summary>
    public RealVector? Weights => weighting?.Values;

    /// <summary>What the weights stand for.</summary>
    public WeightKind WeightsAre => weighting?.Kind ?? WeightKind.Counts;

    /// <summary>
    /// The values, an array for each column. Tables share these arrays, so they are never written to.
    /// </summary>
    internal double[][] Columns { get; }

    /// <summary>The value at a zero-based row and column.</summary>
    public double this[int row, int column] => Columns[column][row];

    /// <summary>One column.</summary>
    public static implicit operator Dataset(double[] values)
    {
        double[] copy = [.. values];
        return new([copy]);
    }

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
        {
            if (all[i].Count == width)
                continue;

            var message = $"Row {i + 1} has {all[i].Count} values, but the first has {width}.";
            return new([], flaw: new EmError.InvalidData(message) { Row = i + 1 });
        }

        return Generate(all.Count, width, (i, j) => all[i][j]);
    }

    /// <summary>
    /// Takes columns. Those given as <see cref="ImmutableArray{T}"/> are shared, and others are copied.
    /// </summary>
    public static Dataset FromColumns(params IEnumerable<IEnumerable<double>> columns) =>
        new([.. columns.Select(ShareOrCopy)]);

    /// <summary>
    /// The same table with named columns. The names appear in those of the parameters and in messages.
    /// </summary>
    public Dataset WithNames(params IEnumerable<string> names)
    {
        ValueList<string> given = [.. names];
        if (given.Count == ColumnCount && given.Distinct().Count() == ColumnCount)
            return new(Columns, given, weighting, flaw);

        var message = $"The {ColumnCount} columns need as many different names, unlike {given}.";
        return new(Columns, Names, weighting, flaw ?? new EmError.InvalidData(message));
    }

    /// <summary>The row at a zero-based index.</summary>
    public RealVector Row(int row) => RealVector.Generate(ColumnCount, j => Columns[j][row]);

    /// <summary>The column at a zero-based index.</summary>
    public RealVector Column(int column) => Columns[column];

    /// <summary>The table of some columns, with their names and these rows' weights. Nothing is copied.</summary>
    /// <exception cref="ArgumentException">It has no such column.</exception>
    public Dataset Select(params string[] names)
    {
        double[] ColumnNamed(string name)
        {
            var index = Names.ToList().IndexOf(name);
            if (index < 0)
                throw new ArgumentException($"There is no column {name}; the table has {Names}.", nameof(names));
            return Columns[index];
        }

        if (flaw is not null)
            return this;
        return WithColumns([.. names.Select(ColumnNamed)]).WithNames(names);
    }

    /// <inheritdoc/>
    public override string ToString() => $"{RowCount} rows of {Names}";

    /// <summary>
    /// The table whose cells are a function of their row and column. It is filled a column at a time.
    /// </summary>
    internal static Dataset Generate(int rows, int width, Func<int, int, double> value)
    {
        var columns = new double[width][];
        for (var j = 0; j < width; j++)
        {
            var column = new double[rows];
            for (var i = 0; i < rows; i++)
                column[i] = value(i, j);
            columns[j] = column;
        }
        return new(columns);
    }

    /// <summary>How many times a row counts.</summary>
    internal double Weight(int row) => Weights?[row] ?? 1;

    /// <summary>A table of other columns, with the weights of these rows.</summary>
    internal Dataset WithColumns(double[][] columns, ValueList<string>? names = null) => new(columns, names, weighting);

    /// <summary>Some neighbouring columns, with their names.</summary>
    internal Dataset Part(Range columns) =>
        Columns[columns] is var own && own.Length == ColumnCount
            ? this
            : WithColumns(own, [.. Names.ToArray()[columns]]);

    /// <summary>These columns and then another table's, whose names may repeat them.</summary>
    internal Dataset Beside(Dataset? other) =>
        other is null or { ColumnCount: 0, flaw: null }
            ? this
            : new([.. Columns, .. other.Columns], [.. Names, .. other.Names], weighting, flaw ?? other.flaw);

    /// <summary>The table with a function applied to each value and the index of its column.</summary>
    internal Dataset Map(Func<double, int, double> change)
    {
        var changed = Columns.Select((column, j) => Array.ConvertAll(column, value => change(value, j)));
        return new([.. changed], Names, weighting, flaw);
    }

    private static double[] ShareOrCopy(IEnumerable<double> column)
    {
        if (column is ImmutableArray<double> immutable)
            return ImmutableCollectionsMarshal.AsArray(immutable) ?? [];
        return [.. column];
    }
}
