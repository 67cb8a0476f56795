namespace EmFunctional.Models;

/// <summary>Some rows of a shard.</summary>
/// <param name="Places">Their indices in it, from 0.</param>
/// <param name="Columns">Their values, a vector for each column.</param>
/// <param name="Weights">Their weights as those were given, unless each counts once.</param>
internal sealed record DrawnRows(ValueList<int> Places, ValueList<RealVector> Columns, RealVector? Weights);

/// <summary>
/// What one shard adds to the sample. Besides random rows it adds witnesses: rows that show what the random ones
/// happened to miss. Without them a rare level would be unknown, and a column that seldom varies would be refused as
/// constant.
/// </summary>
/// <param name="Rows">How many rows to draw.</param>
/// <param name="DistinctValues">How many different values each column must show, if the shard has as many.</param>
/// <param name="Seed">The randomness.</param>
internal sealed record SampleOrder(int Rows, int DistinctValues, Seed Seed)
{
    public DrawnRows DrawFrom(Dataset shard)
    {
        int[] counted = [.. Enumerable.Range(0, shard.RowCount).Where(shard.IsInformative)];
        var drawn = new SortedSet<int>(OneFromEachStretch(counted));

        foreach (var column in shard.Columns)
            AddUnseenValues(column, counted, drawn);
        AddUnseenPairs(shard, counted, drawn);

        var rows = shard.Take([.. drawn]).Rescaled(shard.WeightsAre, factor: 1);
        return new([.. drawn], [.. rows.Columns.Select(column => RealVector.Of(column))], rows.Weights);
    }

    /// <summary>For each two columns that no drawn row has both of, adds a row that has, if there is one.</summary>
    private static void AddUnseenPairs(Dataset shard, int[] counted, SortedSet<int> drawn)
    {
        if (drawn.Count == counted.Length || !shard.HasMissing)
            return;

        foreach (var (later, earlier) in Patterns.Of(shard.Take([.. drawn])).NeverTogether(shard.ColumnCount))
        {
            bool HasBoth(int row) => !double.IsNaN(shard[row, later]) && !double.IsNaN(shard[row, earlier]);
            drawn.UnionWith(counted.Where(HasBoth).Take(1));
        }
    }

    /// <summary>The rows are cut into equal stretches, so that sorted data does not bias the sample.</summary>
    private IEnumerable<int> OneFromEachStretch(int[] counted)
    {
        if (counted.Length <= Rows)
            return counted;

        var random = Seed.CreateRandom();
        int StartOf(long stretch) => (int)(stretch * counted.Length / Rows);
        return Enumerable
            .Range(0, Rows)
            .Select(stretch => counted[random.Next(StartOf(stretch), StartOf(stretch + 1))]);
    }

    private void AddUnseenValues(double[] column, int[] counted, SortedSet<int> drawn)
    {
        var seen = drawn.Select(row => column[row]).Where(value => !double.IsNaN(value)).ToHashSet();
        foreach (var row in counted.TakeWhile(_ => seen.Count < DistinctValues))
        {
            if (!double.IsNaN(column[row]) && seen.Add(column[row]))
                drawn.Add(row);
        }
    }
}
