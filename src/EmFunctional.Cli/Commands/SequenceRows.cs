namespace EmFunctional.Cli;

/// <summary>The rows of a table as independent sequences.</summary>
/// <param name="Ordered">The table with each sequence's rows together.</param>
/// <param name="Lengths">The number of rows in each, in that order.</param>
/// <param name="Names">What the file calls each; null if it has no column for that.</param>
internal sealed record SequenceRows(Table Ordered, int[] Lengths, string[]? Names)
{
    /// <summary>Within each sequence, the rows keep the file's order.</summary>
    public static SequenceRows Of(Table table, Settings settings)
    {
        var blankLines = table.File.BlankLines;
        if (blankLines > 0)
        {
            var note = $"{blankLines} blank lines were passed over. Write NA for a step with no observation.";
            table.Arguments.Terminal.Note(note);
        }

        if (!settings.ContainsKey("sequence"))
            return new(table, [table.Count], Names: null);

        var idColumn = table.Find(settings.One("sequence"));
        var identified = table.RowsWithAll(idColumn);
        var ids = identified.Labels(idColumn);
        var groups = Enumerable.Range(0, identified.Count).GroupBy(row => ids[row]!).ToArray();

        var ordered = identified.Take(groups.SelectMany(rows => rows));
        return new(ordered, [.. groups.Select(rows => rows.Count())], [.. groups.Select(rows => rows.Key)]);
    }

    /// <summary>"40 steps in 2 sequences".</summary>
    public string Size =>
        Lengths.Length > 1 ? $"{Ordered.Count} steps in {Lengths.Length} sequences" : $"{Ordered.Count} steps";

    /// <summary>Cuts data that has a row for each of <see cref="Ordered"/>.</summary>
    public Dataset[] Split(Dataset data)
    {
        Dataset Steps(IEnumerable<int> rows) => Dataset.FromRows(rows.Select(data.Row)).WithNames(data.Names);
        return Lengths.Length == 1 ? [data] : [.. RowsOfEach().Select(Steps)];
    }

    /// <inheritdoc cref="Split(Dataset)"/>
    public GlmData[] Split(GlmData data)
    {
        Dataset[]? Parts(Dataset? columns) => columns is { ColumnCount: > 0 } ? Split(columns) : null;

        var predictors = Parts(data.Predictors);
        var trials = Parts(data.Trials);
        var offsets = Parts(data.Offset);
        GlmData Sequence(Dataset response, int s) =>
            new(data.Family, response, predictors?[s]) { Trials = trials?[s], Offset = offsets?[s] };
        return [.. Split(data.Response).Select(Sequence)];
    }

    /// <summary>Each sequence's own rows, by which a fault in it is traced to its line.</summary>
    public IEnumerable<Table> Tables() => Lengths.Length == 1 ? [Ordered] : RowsOfEach().Select(Ordered.Take);

    private IEnumerable<IEnumerable<int>> RowsOfEach()
    {
        var start = 0;
        foreach (var length in Lengths)
        {
            yield return Enumerable.Range(start, length);
            start += length;
        }
    }
}
