using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace EmFunctional.Files;

/// <summary>What a column's cells are.</summary>
public enum ColumnType
{
    /// <summary>Numbers, perhaps with a few typos.</summary>
    Number,

    /// <summary>Text.</summary>
    Text,

    /// <summary>Dates or times.</summary>
    Date,

    /// <summary>True and false, whose numbers are 1 and 0.</summary>
    Truth,
}

/// <summary>A column of a <see cref="TableFile"/>. One of a Parquet file is read when it is first needed.</summary>
public sealed class Column
{
    /// <summary>A column is text when over four fifths of its cells are.</summary>
    private const int TextsPerNumber = 4;

    /// <summary>The most columns that a message names, so that it stays readable.</summary>
    private const int MostNamesListed = 20;

    private readonly Lazy<Contents> contents;
    private readonly Lazy<ColumnType> type;
    private readonly Lazy<string?[]> texts;
    private readonly Lazy<double[]> numbers;

    internal Column(Heading heading, ColumnType? stated, Func<Contents> read, double unreadBytes = 0)
    {
        Heading = heading;
        Stated = stated;
        UnreadBytes = unreadBytes;
        contents = new(read);
        type = new(() => stated ?? TypeOf(Contents));
        texts = new(() => Contents.ReadTexts());
        numbers = new(() => Type == ColumnType.Truth ? Array.ConvertAll(texts.Value, OfTruth) : Contents.Numbers);
    }

    /// <summary>Its name in the header, or else V and its number.</summary>
    public string Name => Heading.Name;

    /// <summary>The type that the file states, or else that its cells show.</summary>
    public ColumnType Type => type.Value;

    /// <summary>A number for each row, with NaN for a missing value or text.</summary>
    public ImmutableArray<double> Numbers => ImmutableCollectionsMarshal.AsImmutableArray(numbers.Value);

    /// <summary>
    /// Each cell as text, or null where it is missing. A date of a workbook or of Parquet is in ISO form.
    /// </summary>
    public ImmutableArray<string?> Texts => ImmutableCollectionsMarshal.AsImmutableArray(texts.Value);

    internal Heading Heading { get; }

    internal ColumnType? Stated { get; }

    /// <summary>The memory that it takes if it is needed, or zero if it was read with the file.</summary>
    internal double UnreadBytes { get; }

    internal Contents Contents => contents.Value;

    /// <summary>Whether its cells are labels, as those of dates and truth values are too.</summary>
    internal bool IsText => Type != ColumnType.Number;

    internal bool IsEmpty => Contents is { NumberCount: 0, TextCount: 0 };

    /// <summary>The cells that are not missing.</summary>
    internal int FilledCount =>
        IsText ? Texts.Count(text => text is not null) : Contents.NumberCount + Contents.TextCount;

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>The numbers of some rows, of which a negative one is absent; or given null, of all.</summary>
    internal ImmutableArray<double> NumbersIn(int[]? rows) =>
        rows is null
            ? Numbers
            : ImmutableArray.CreateRange(ImmutableCollectionsMarshal.AsImmutableArray(rows), row =>
                row < 0 ? double.NaN : numbers.Value[row]
            );

    /// <summary>The names as a message gives them: "a, b, c and 5 more".</summary>
    internal static string ListNames<T>(IEnumerable<T> columns, string between = ", ")
    {
        var listed = string.Join(between, columns.Take(MostNamesListed));
        return columns.Count() - MostNamesListed is > 0 and var more ? $"{listed} and {more} more" : listed;
    }

    /// <summary>Text such as 12% or 1,234 was meant as numbers, and is a fault that should be reported.</summary>
    internal static ColumnType TypeOf(Contents contents)
    {
        var texts = Array.ConvertAll(contents.FirstTexts, cell => cell.Text);
        if (contents.TextCount <= TextsPerNumber * contents.NumberCount)
            return ColumnType.Number;
        if (texts.All(text => bool.TryParse(text, out _)))
            return ColumnType.Truth;
        if (2 * texts.Take(3).Count(Dates.IsDate) > Math.Min(texts.Length, 3))
            return ColumnType.Date;
        return texts.All(Cells.NumberLike().IsMatch) ? ColumnType.Number : ColumnType.Text;
    }

    private static double OfTruth(string? text) =>
        bool.TryParse(text, out var truth) ? Convert.ToDouble(truth)
        : text is null ? double.NaN
        : Cells.TextMark;
}
