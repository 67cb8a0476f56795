namespace EmFunctional.Models;

/// <summary>Independent sequences, held one after another in a single table.</summary>
internal sealed class Sequences
{
    /// <summary>On long data, the starts are compared on this many stretches from all over it.</summary>
    private const int StretchCount = 20;

    /// <summary>The steps in each of those stretches.</summary>
    private const int StretchLength = 500;

    /// <summary>The row at which each sequence starts, and then the one at which the last ends.</summary>
    private readonly int[] edges;

    private Sequences(Dataset table, int[] edges)
    {
        Table = table;
        this.edges = edges;
    }

    /// <summary>The steps of all the sequences.</summary>
    public Dataset Table { get; }

    public int Count => edges.Length - 1;

    public IEnumerable<int> Indices => Enumerable.Range(0, Count);

    /// <summary>Starts are compared on the stretches when those are less than half of the steps.</summary>
    public bool NeedsPilot => Table.RowCount > 2 * StretchCount * StretchLength;

    /// <summary>One sequence, as a table of its own.</summary>
    public Dataset this[int sequence] =>
        Table.Take([.. Enumerable.Range(Start(sequence), End(sequence) - Start(sequence))]);

    /// <summary>Joins sequences that have the same columns. Those with no steps are left out.</summary>
    public static Sequences InGivenOrder(IReadOnlyList<Dataset> sequences)
    {
        var nonEmpty = sequences.Where(sequence => sequence.RowCount > 0).ToArray();
        var edges = new int[nonEmpty.Length + 1];
        for (var s = 0; s < nonEmpty.Length; s++)
            edges[s + 1] = edges[s] + nonEmpty[s].RowCount;

        return new(sequences.Count == 1 ? sequences[0] : Concatenate(nonEmpty), edges);
    }

    /// <summary>
    /// The same, sorted by their values, so that neither the starts nor the rounding depend on the order in which they
    /// came.
    /// </summary>
    public static Sequences Sorted(IReadOnlyList<Dataset> sequences) =>
        InGivenOrder([.. sequences.Order(Comparer<Dataset>.Create(CompareValues))]);

    /// <summary>A sequence's first row in the table.</summary>
    public int Start(int sequence) => edges[sequence];

    /// <summary>The row after its last.</summary>
    public int End(int sequence) => edges[sequence + 1];

    /// <summary>Evenly spaced stretches of the table, each cut wherever a sequence ends in it.</summary>
    public Dataset[] PilotStretches()
    {
        var pieces =
            from stretch in Enumerable.Range(0, StretchCount)
            let firstRow = (int)((long)stretch * Table.RowCount / StretchCount)
            from rows in Enumerable.Range(firstRow, StretchLength).GroupBy(SequenceOf)
            select Table.Take([.. rows]);
        return [.. pieces];
    }

    /// <summary>As many whole sequences, drawn with replacement.</summary>
    public Either<EmError, Dataset[]> Resample(Seed seed) =>
        from timesDrawn in RowWeights.Resample(RealVector.Generate(Count, _ => 1), seed)
        select Indices.SelectMany(s => Enumerable.Repeat(this[s], (int)timesDrawn[s])).ToArray();

    private static int CompareValues(Dataset a, Dataset b)
    {
        for (var j = 0; j < a.ColumnCount; j++)
        {
            var order = a.Columns[j].AsSpan().SequenceCompareTo(b.Columns[j].AsSpan());
            if (order != 0)
                return order;
        }
        return 0;
    }

    private static Dataset Concatenate(Dataset[] sequences)
    {
        if (sequences.Length == 0)
            return Dataset.FromColumns();

        var first = sequences[0];
        var columns = first.Columns.Select((_, j) => sequences.SelectMany(sequence => sequence.Columns[j]).ToArray());
        return new([.. columns], first.Names);
    }

    /// <summary>The sequence that a row of the table lies in.</summary>
    private int SequenceOf(int row)
    {
        // For a row that is not an edge, the search returns the complement of the next edge's index.
        var found = Array.BinarySearch(edges, row);
        return found >= 0 ? found : ~found - 1;
    }
}
