using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EmFunctional.Cli;

/// <summary>
/// A column's numbers, with NaN for a missing value or text. Its text is read again when wanted, so memory is what
/// the numbers need.
/// </summary>
internal sealed class Column(string name, int index)
{
    /// <summary>Values are gathered in segments of this length, so that a long column grows without copying.</summary>
    private const int SegmentLength = 1 << 14;

    /// <summary>The first segment starts small and doubles, so that a short, wide file takes little memory.</summary>
    private const int FirstCapacity = 16;

    /// <summary>A column is text when over four fifths of its cells are.</summary>
    private const int TextsPerNumber = 4;

    /// <summary>Only this many texts are tested for looking like numbers, because the test is slow.</summary>
    private const int TextsExamined = 20;

    /// <summary>The most of a cell that a message quotes, so that it stays readable.</summary>
    private const int LongestQuotation = 40;

    /// <summary>The most columns that a message names, so that it stays readable.</summary>
    private const int MostNamesListed = 20;

    /// <summary>So much of the latest text is kept: enough for a label such as "Grand total".</summary>
    private const int LatestTextLength = 24;

    private readonly char[] latestText = new char[LatestTextLength];
    private int latestTextLength;
    private int latestTextRow = -1;

    private List<double[]> fullSegments = [];
    private double[] segment = new double[FirstCapacity];
    private int usedInSegment;

    public string Name => name;

    /// <summary>Its place in the file, from 0.</summary>
    public int Index => index;

    /// <summary>R's row names or pandas' index.</summary>
    public bool IsRowLabel { get; init; }

    /// <summary>Whether it lies to the right of the last name in the header.</summary>
    public bool IsPastNames { get; init; }

    public int NumberCount { get; private set; }

    public int TextCount { get; private set; }

    /// <summary>The cells that are not missing.</summary>
    public int FilledCount => NumberCount + TextCount;

    /// <summary>The first cell that is neither a number nor missing.</summary>
    public (int Line, string Text) FirstText { get; private set; }

    /// <summary>Whether the first texts all look as if they were meant as numbers.</summary>
    public bool LooksNumeric { get; private set; } = true;

    /// <summary>Text all the way down, or nearly, and not numbers with a few typos.</summary>
    public bool IsText => TextCount > TextsPerNumber * NumberCount && !LooksNumeric;

    /// <summary>A value for each row of the file, once <see cref="Finish"/> has been called.</summary>
    public ImmutableArray<double> Values { get; private set; } = [];

    /// <summary>The names as a message gives them: "a, b, c and 5 more".</summary>
    public static string ListNames(IEnumerable<Column> columns, string between = ", ")
    {
        var names = columns.Select(column => column.Name).ToArray();
        var listed = string.Join(between, names.Take(MostNamesListed));
        return names.Length > MostNamesListed ? $"{listed} and {names.Length - MostNamesListed} more" : listed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double value)
    {
        if (usedInSegment == segment.Length)
            Grow();

        segment[usedInSegment++] = value;
        NumberCount += double.IsNaN(value) ? 0 : 1;
    }

    public void AddText(ReadOnlySpan<char> raw, int line)
    {
        TextCount++;
        if (TextCount == 1)
            FirstText = (line, Shortened(Cells.Text(raw)));
        if (TextCount <= TextsExamined)
            LooksNumeric &= Cells.NumberLike().IsMatch(Cells.Text(raw));

        latestTextRow = fullSegments.Count * SegmentLength + usedInSegment;
        latestTextLength = raw.TryCopyTo(latestText) ? raw.Length : 0;
        Add(double.NaN);
    }

    /// <summary>The text in the last row that is filled, or null if it has none. A long text is given as "".</summary>
    public string? TextInLastRow(int row) =>
        row == latestTextRow ? Cells.Text(latestText.AsSpan(0, latestTextLength)) : null;

    /// <summary>The value in a row, before <see cref="Finish"/> has been called.</summary>
    public double ValueSoFar(int row)
    {
        var (index, place) = Math.DivRem(row, SegmentLength);
        return index < fullSegments.Count ? fullSegments[index][place] : segment[place];
    }

    /// <summary>Stops counting the cell in the last row that is filled, which has turned out not to be data.</summary>
    public void DiscountLastRow(int row)
    {
        if (row == latestTextRow)
            TextCount--;
        else if (!double.IsNaN(ValueSoFar(row)))
            NumberCount--;
    }

    /// <summary>Joins the first <paramref name="rows"/> values into one array, and lets the segments go.</summary>
    public void Finish(int rows)
    {
        var values = GC.AllocateUninitializedArray<double>(rows);
        var copied = 0;
        foreach (var source in fullSegments.Append(segment))
        {
            var count = Math.Min(source.Length, rows - copied);
            source.AsSpan(0, count).CopyTo(values.AsSpan(copied));
            copied += count;
        }

        Values = ImmutableCollectionsMarshal.AsImmutableArray(values);
        fullSegments = [];
        segment = [];
    }

    private static string Shortened(string text) =>
        text.Length > LongestQuotation ? text[..LongestQuotation] + "…" : text;

    private void Grow()
    {
        if (segment.Length < SegmentLength)
        {
            Array.Resize(ref segment, 2 * segment.Length);
            return;
        }

        fullSegments.Add(segment);
        segment = GC.AllocateUninitializedArray<double>(SegmentLength);
        usedInSegment = 0;
    }
}
