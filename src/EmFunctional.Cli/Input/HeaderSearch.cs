namespace EmFunctional.Cli;

/// <summary>Finds where a table starts among a file's first lines, from the columns that hold numbers further down.</summary>
internal sealed class HeaderSearch
{
    private readonly (int Number, string[] Cells)[] rows;
    private readonly Cells cells;
    private readonly Source source;
    private readonly int width;
    private readonly int[] numeric;

    public HeaderSearch((int Number, string[] Cells)[] rows, Cells cells, Source source)
    {
        (this.rows, this.cells, this.source) = (
            [.. rows.Where(row => row.Cells.Any(cell => cell != ""))],
            cells,
            source
        );
        if (this.rows.Length == 0)
            throw new UsageException($"{source.Name} has only empty cells.");
        var body = this.rows[(this.rows.Length / 2)..].Select(row => row.Cells).ToArray();
        var usual = body.CountBy(row => row.Length).MaxBy(count => (count.Value, count.Key)).Key;
        width = body.Where(row => row.Length == usual).Max(Filled);
        numeric =
        [
            .. Enumerable
                .Range(0, width)
                .Where(j =>
                    body.Count(row => j < row.Length && IsNumber(row[j])) is > 0 and var count
                    && count >= body.Count(row => j < row.Length && IsText(row[j]))
                ),
        ];
    }

    /// <summary>The line on which the table starts, whether that is a header, and the cells that a row fills.</summary>
    public (int Line, bool HasHeader, int Width) Find(string? stated, bool startIsGiven, bool matrix)
    {
        if (stated is not null)
            return (rows[0].Number, stated == "yes", width);
        if (!matrix && IsCounting(rows[0].Cells) && rows.Length > 1)
        {
            return rows[0].Cells[0] == ""
                ? (rows[0].Number, true, width)
                : throw new UsageException(
                    $"Line {rows[0].Number} of {source.Name} counts 0, 1, 2, so it could be pandas' column names or data. Pass --header yes or --header no."
                );
        }

        var data =
            numeric.Length == 0 ? rows.Length
            : Array.FindIndex(rows, row => IsData(row.Cells)) is >= 0 and var found ? found
            : rows.Length;
        var heads = rows[..(startIsGiven ? Math.Min(data, 1) : data)]
            .Where(row => startIsGiven || IsHeader(row.Cells))
            .ToArray();
        if (heads.Length == 0)
        {
            // Lines as wide as the table are kept, so that a typo in the first row is reported and not passed over as a title.
            var first = rows[..data]
                .Where(row => row.Cells.Length >= width && (width == 1 || row.Cells.Count(cell => cell != "") > 1))
                .Select(row => row.Number)
                .FirstOrDefault(rows[Math.Min(data, rows.Length - 1)].Number);
            return (first, numeric.Length == 0, width);
        }
        if (numeric.Length == 0)
            return (heads[0].Number, true, width);

        // A blank line parts a title or export details from the table, and a full row of names beats one with gaps.
        var block = heads
            .Where(head =>
                rows.Count(row => row.Number >= head.Number && row.Number <= heads[^1].Number)
                == heads[^1].Number - head.Number + 1
            )
            .ToArray();
        int Distinct((int Number, string[] Cells) row) => row.Cells.Where(IsText).Distinct().Count();
        var best = block.Where(head => Distinct(head) == block.Max(Distinct)).ToArray();
        return best is [var header]
            ? (header.Number, true, width)
            : throw new UsageException(
                $"Lines {best[0].Number} and {best[1].Number} of {source.Name} both look like column names (\"{best[0].Cells[^1]}\", \"{best[1].Cells[^1]}\"). "
                    + $"If the first is a title, pass --skip {best[1].Number - 1}; if the second holds units or a typo, mend or remove it."
            );
    }

    private static int Filled(string[] row) => Array.FindLastIndex(row, cell => cell != "") + 1;

    private bool IsNumber(string cell) =>
        !cells.IsMissing(cell) && (cells.TryNumber(cell, out _) || Cells.NumberLike().IsMatch(cell));

    private bool IsText(string cell) => !cells.IsMissing(cell) && !IsNumber(cell);

    private bool IsData(string[] row) =>
        row.Length >= width && numeric.Any(j => IsNumber(row[j])) && !numeric.Any(j => IsText(row[j]));

    /// <summary>About as wide as the table, with words where the numbers will be. R leaves out the name of its row names.</summary>
    private bool IsHeader(string[] row)
    {
        var named = row.Count(cell => cell != "");
        var words = numeric
            .Select(j => j - Math.Max(0, width - row.Length))
            .Where(j => j >= 0 && j < row.Length)
            .Select(j => row[j])
            .ToArray();
        return row.Length >= width - 1
            && (
                2 * named > width
                || (
                    width == 2
                    && (
                        row is ["", _]
                        || (
                            row.Length == 1
                            && rows[^1].Cells[0] is var label
                            && (IsText(label) || int.TryParse(label, out _))
                        )
                    )
                )
            )
            && (
                numeric.Length == 0
                || words.Count(IsText) > words.Count(IsNumber)
                || words.Any(word => IsText(word) && !word.Any(char.IsDigit))
            )
            && (
                row.Length >= width
                || !rows.Any(other =>
                    other.Cells.Length >= width
                    && other.Cells.Count(IsText) >= width - 1
                    && numeric.All(j => !IsNumber(other.Cells[j]))
                )
            );
    }

    /// <summary>pandas' default names, after its index's empty one or alone above numbers that are not all whole.</summary>
    private bool IsCounting(string[] row) =>
        (row[0] == "" ? row[1..] : row) is var names
        && names.Length > (row[0] == "" ? 0 : 1)
        && names.Select((name, j) => name == $"{j}").All(same => same)
        && (
            row[0] == ""
                ? rows.Skip(1).All(other => other.Cells[0] != "")
                : rows.Skip(1).All(other => other.Cells.Any(cell => cell.Contains(cells.Decimal)))
        );
}
