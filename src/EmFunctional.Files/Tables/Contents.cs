using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace EmFunctional.Files;

/// <summary>A cell of text, and its row from 0.</summary>
internal readonly record struct TextCell(int Row, string Text);

/// <summary>A column's cells. Its text is read again when wanted, so memory is what the numbers need.</summary>
/// <param name="Numbers">A value for each row: NaN if it is missing, and <see cref="Cells.TextMark"/> for text.</param>
/// <param name="FirstTexts">The first cells of text, which show what kind it is.</param>
/// <param name="SummaryLabels">The cells such as "Total".</param>
/// <param name="ReadTexts">Gives every cell as text, or null where it is missing.</param>
internal sealed record Contents(
    double[] Numbers,
    TextCell[] FirstTexts,
    TextCell[] SummaryLabels,
    Func<string?[]> ReadTexts
)
{
    public int TextCount { get; } = Count(Numbers, Cells.TextMark);

    public int MissingCount { get; } = Count(Numbers, double.NaN);

    public int NumberCount => Numbers.Length - TextCount - MissingCount;

    public static Contents Of(string?[] texts, Cells cells)
    {
        var builder = new ContentsBuilder(texts.Length);
        foreach (var text in texts)
        {
            var value = text is null ? double.NaN : cells.Value(text);
            var isText = text is not null && double.IsNaN(value);
            if (isText)
                builder.NoteText(text, Cells.TextMark);
            builder.Add(isText ? Cells.TextMark : value);
        }
        return builder.Finish(texts.Length, () => texts);
    }

    /// <summary>The cells of several parts, one after another.</summary>
    public static Contents Joined(Contents[] parts)
    {
        var numbers = new double[parts.Sum(part => part.Numbers.Length)];
        var firstTexts = new List<TextCell>();
        var start = 0;
        foreach (var part in parts)
        {
            part.Numbers.CopyTo(numbers, start);
            firstTexts.AddRange(part.FirstTexts.Select(cell => cell with { Row = start + cell.Row }));
            start += part.Numbers.Length;
        }
        return new(numbers, [.. firstTexts], [], () => [.. parts.SelectMany(part => part.ReadTexts())]);
    }

    /// <summary>The cells of some rows, which are in rising order.</summary>
    public Contents Take(int[] rows)
    {
        var moved = FirstTexts.Select(cell => cell with { Row = Array.BinarySearch(rows, cell.Row) });
        T[] Taken<T>(T[] all) => Array.ConvertAll(rows, row => all[row]);
        return new(Taken(Numbers), [.. moved.Where(cell => cell.Row >= 0)], [], () => Taken(ReadTexts()));
    }

    private static int Count(double[] numbers, double bits) =>
        MemoryMarshal.Cast<double, long>(numbers).Count(BitConverter.DoubleToInt64Bits(bits));
}

/// <summary>Gathers a column's cells. If they are as many as expected, they are never copied.</summary>
internal sealed class ContentsBuilder(int expectedRows)
{
    /// <summary>So many cells of text are kept.</summary>
    private const int TextsKept = 20;

    private readonly ImmutableArray<double>.Builder numbers = ImmutableArray.CreateBuilder<double>(expectedRows);
    private readonly List<TextCell> firstTexts = [];
    private readonly List<TextCell> summaryLabels = [];

    /// <summary>The number of cells such as #DIV/0!.</summary>
    public int Errors { get; private set; }

    public TextCell FirstError { get; private set; }

    public void Add(double value) => numbers.Add(value);

    /// <summary>Takes the text of a cell that is no number, before its value is added.</summary>
    public void NoteText(ReadOnlySpan<char> text, double value)
    {
        if (Cells.IsError(text) && Errors++ == 0)
            FirstError = new(numbers.Count, text.ToString());
        if (!Cells.IsTextMark(value))
            return;
        if (firstTexts.Count < TextsKept)
            firstTexts.Add(new(numbers.Count, text.ToString()));
        if (SummaryLabel.Matches(text))
            summaryLabels.Add(new(numbers.Count, text.ToString()));
    }

    /// <summary>The contents of the first rows.</summary>
    public Contents Finish(int rows, Func<string?[]> readTexts)
    {
        numbers.Count = rows;
        var kept = ImmutableCollectionsMarshal.AsArray(numbers.DrainToImmutable())!;
        return new(kept, [.. firstTexts], [.. summaryLabels], readTexts);
    }
}
