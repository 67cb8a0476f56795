namespace EmFunctional.Files;

/// <summary>A file's first rows as one separator splits them, and the shape of the table that they make.</summary>
internal sealed class SampleTable
{
    /// <summary>A title or two may fit a table by chance. This many rows together are the table itself.</summary>
    private const int RowsThatShowTable = 3;

    /// <summary>Enough rows that the later half of them is data, even under a long preamble.</summary>
    private const int MostRows = 300;

    /// <summary>The sample of a wide file ends after this many characters, so that the search stays quick.</summary>
    private const int MostCharacters = 500_000;

    /// <summary>These first rows are sampled however long they are, so that there is data under a header.</summary>
    private const int RowsAlwaysSampled = 5;

    /// <summary>The commonest number of cells in a row of the body.</summary>
    private readonly int usualLength;

    public SampleTable(char separator, SampleRow[] rows)
    {
        Separator = separator;
        Rows = WithoutFootnotes(rows);
        Body = Rows[(Rows.Length / 2)..];
        if (Body.Length == 0)
            return;

        // A tie goes to the longer rows.
        usualLength = Body.CountBy(row => row.Cells.Length).MaxBy(count => (count.Value, count.Key)).Key;
        Width = Body.Where(row => row.Cells.Length == usualLength).Max(row => row.FilledLength);
    }

    public char Separator { get; }

    /// <summary>The rows that have anything in them.</summary>
    public SampleRow[] Rows { get; }

    /// <summary>The later half of the rows, which is past any title.</summary>
    public SampleRow[] Body { get; }

    /// <summary>The cells in a usual row, less any that are always empty at its end.</summary>
    public int Width { get; }

    /// <summary>The share of the body that has more than one cell.</summary>
    public double ShareSplit => ShareOfBody(row => row.Cells.Length > 1);

    /// <summary>The share of the body that has the table's width.</summary>
    public double Consistency => ShareOfBody(Fits);

    /// <summary>The line from which on the rows have the table's width.</summary>
    public int FirstConsistentLine
    {
        get
        {
            var starts = Rows.Where((_, i) => Rows.Skip(i).Take(RowsThatShowTable).All(Fits));
            return starts.FirstOrDefault()?.Line ?? int.MaxValue;
        }
    }

    public static bool WantsMore(int rows, int characters) =>
        rows < RowsAlwaysSampled || (rows < MostRows && characters < MostCharacters);

    /// <summary>The first rows that have anything in them.</summary>
    public static SampleRow[] FirstRows(Rows all)
    {
        var rows = new List<SampleRow>();
        var characters = 0;
        while (WantsMore(rows.Count, characters) && all.MoveNext())
        {
            var row = new SampleRow(
                all.Line,
                all.LastLine,
                all.Texts(),
                FollowsBlank: rows.Count > 0 && all.Line > rows[^1].LastLine + 1
            );
            if (row.FilledCount == 0)
                continue;
            rows.Add(row);
            characters += row.Cells.Sum(cell => cell.Length + 1);
        }
        return [.. rows];
    }

    /// <summary>Whether the row has the usual cells, give or take empty ones at its end.</summary>
    public bool Fits(SampleRow row) => row.Cells.Length >= Width && row.FilledLength <= usualLength;

    /// <summary>In a short file, lines of text below the table could outnumber the rows of its later half.</summary>
    private static SampleRow[] WithoutFootnotes(SampleRow[] rows)
    {
        static bool IsRemark(SampleRow row) =>
            row.FilledCount == 1 && !Cells.IsNumberWithEitherMark(row[row.FilledLength - 1]);

        var end = Array.FindLastIndex(rows, row => !IsRemark(row)) + 1;
        var hasFootnotes =
            end >= RowsThatShowTable && end < rows.Length && rows[end].FollowsBlank && rows[end - 1].FilledCount > 1;
        return hasFootnotes ? rows[..end] : rows;
    }

    private double ShareOfBody(Func<SampleRow, bool> test) => (double)Body.Count(test) / Math.Max(Body.Length, 1);
}
