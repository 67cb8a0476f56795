namespace EmFunctional.Cli;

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

    /// <param name="sample">The first lines.</param>
    /// <param name="givenDecimal">The mark of --decimal.</param>
    /// <param name="source">The file.</param>
    /// <param name="terminal">Where a guess is noted.</param>
    public static SampleTable Find(Sample sample, char? givenDecimal, Source source, Terminal terminal)
    {
        var tables = ParseUnderEach(sample);
        var best = MostConsistent(Plausible(tables, sample), source);
        if (best is { Separator: not ',' })
            return best;

        if (tables is [{ Separator: ' ' } words] && Spaces.SeparateWords(words, source, terminal))
            return words;

        var byCommas = Array.Find(tables, table => table.Separator == ',');
        if (byCommas is null)
            return sample.Parse(Dialect.None);

        // A header with commas above rows that mostly lack them is a faulty table, whose fault should be named.
        var hasCommasFromTheTop = byCommas.Rows is [{ Cells.Length: > 1 }, ..] && byCommas.ShareSplit > 0;
        var commasSeparate = NumberPairs.AreTwoCells(sample, givenDecimal, source, terminal)
            ?? (best is not null || hasCommasFromTheTop);
        return commasSeparate ? byCommas : sample.Parse(Dialect.None);
    }

    private static SampleTable[] ParseUnderEach(Sample sample)
    {
        var tables = new List<SampleTable>();
        foreach (var (_, mark) in Separators)
        {
            if (sample.Contains(mark))
                tables.Add(sample.Parse(mark));
        }
        return [.. tables];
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
    private static SampleTable? MostConsistent(SampleTable[] tables, Source source)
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
                throw TwoReadings(best.Table.Separator, second.Table.Separator, source);
        }
        return ranked[0].Table;
    }

    private static UsageException TwoReadings(char first, char second, Source source)
    {
        static string Option(char mark) => $"--separator {Separators.First(known => known.Mark == mark).Word}";

        return new(
            $"{source.Name} makes a table with \"{first}\" between its cells, and as good a one with \"{second}\". "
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
