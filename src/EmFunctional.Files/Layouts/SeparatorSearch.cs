namespace EmFunctional.Files;

/// <summary>Parses a sample under each separator, and takes the one that gives the most consistent table.</summary>
internal static class SeparatorSearch
{
    /// <summary>A separator must split most rows.</summary>
    private const double ShareOfRowsSplit = 0.5;

    /// <summary>A few faulty rows must not hand the choice to a separator that fits them by chance.</summary>
    private const double ShareOfFaultyRows = 0.1;

    /// <summary>The separators, with the words by which --separator takes them.</summary>
    public static readonly (string Word, char Mark)[] Separators =
    [
        ("comma", ','),
        ("semicolon", ';'),
        ("tab", '\t'),
        ("space", ' '),
        ("bar", '|'),
    ];

    public static SampleTable Find(Sample sample, Reading reading)
    {
        SampleTable[] tables = [.. Separators.Select(known => known.Mark).Where(sample.Contains).Select(sample.Parse)];
        var best = MostConsistent(Plausible(tables, sample), reading);
        if (best is { Separator: not ',' })
            return best;

        if (tables is [{ Separator: ' ' } words] && Spaces.SeparateWords(words, reading))
            return words;

        var byCommas = Array.Find(tables, table => table.Separator == ',');
        if (byCommas is null)
            return sample.Parse(TextRows.NoSeparator);

        // A header with commas above rows that mostly lack them is a faulty table, whose fault should be named.
        var hasCommasFromTheTop = byCommas.Rows is [{ Cells.Length: > 1 }, ..] && byCommas.ShareSplit > 0;
        var commasSeparate = NumberPairs.AreTwoCells(sample, reading) ?? (best is not null || hasCommasFromTheTop);
        return commasSeparate ? byCommas : sample.Parse(TextRows.NoSeparator);
    }

    private static SampleTable[] Plausible(SampleTable[] tables, Sample sample)
    {
        // A run of spaces may hold tabs, so it would split whatever tabs do.
        var split = tables.Where(table => table.ShareSplit > ShareOfRowsSplit).ToArray();
        var tabsSplit = split.Any(table => table.Separator == '\t');
        return [.. split.Where(table => table.Separator != ' ' || (!tabsSplit && Spaces.Separate(table, sample)))];
    }

    /// <summary>
    /// Of the tables whose rows are equally wide, the one that begins highest is best, since its header fits too. The
    /// cells settle a tie.
    /// </summary>
    private static SampleTable? MostConsistent(SampleTable[] tables, Reading reading)
    {
        if (tables.Length < 2)
            return tables.FirstOrDefault();

        var enough = tables.Max(table => table.Consistency) - ShareOfFaultyRows;
        var consistent = tables.Where(table => table.Consistency >= enough);
        var ranked = consistent.Select(Candidate.Of).OrderByDescending(candidate => candidate.Rank).ToArray();

        if (ranked is [var best, var second, ..])
        {
            // The header speaks for one and the cells for the other when "a,b" stands above "1,5;2".
            var isContested = second.Cells.IsAllNumbers && !best.Cells.IsSpotless;
            if (isContested || best.Rank == second.Rank)
                throw TwoReadings(best.Table.Separator, second.Table.Separator, reading);
        }
        return ranked[0].Table;
    }

    private static EmException TwoReadings(char first, char second, Reading reading)
    {
        static string Option(char mark) => $"--separator {Separators.First(known => known.Mark == mark).Word}";

        return Fault.Of(
            $"{reading.Name} makes a table with \"{first}\" between its cells, and as good a one with \"{second}\". "
                + $"Pass {Option(first)} or {Option(second)}."
        );
    }

    /// <summary>A table with the evidence for it. Of two ranks, the first member that differs decides.</summary>
    private sealed record Candidate(SampleTable Table, CellEvidence Cells)
    {
        /// <summary>A tab is seldom part of a cell, and a space often.</summary>
        public (int Height, bool IsSpotless, bool HasTabs, int Digits, double Tidiness, bool HasNoSpaces) Rank =>
            (
                -Table.FirstConsistentLine,
                Cells.IsSpotless,
                Table.Separator == '\t',
                Cells.Digits,
                Cells.Tidiness,
                Table.Separator != ' '
            );

        public static Candidate Of(SampleTable table) => new(table, CellEvidence.Of(table));
    }
}
