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

    public Sequences(Dataset table, int[] edges)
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

    /// <summary>Joins arranged sequences in the given order. Those with no steps are left out.</summary>
    public static Either<EmError, Sequences> Of<T>(IReadOnlyList<Dataset> sequences, LatentForm<T> form)
    {
        if (sequences.Any(sequence => sequence.Weights is not null))
            return new EmError.InvalidData("The steps of a sequence cannot have weights.");
        if (sequences.Any(sequence => sequence.ColumnCount != sequences[0].ColumnCount))
            return new EmError.InvalidData("The sequences differ in their number of columns.");
        return Joined([.. sequences.Select(sequence => WithFirstCovariates(sequence, form))]);
    }

    /// <summary>
    /// Those in which some step is observed, sorted by their values, so that neither the starts nor the rounding depend
    /// on the order in which they came.
    /// </summary>
    public Sequences Sorted(Func<int, bool> isObserved)
    {
        var observed = Indices.Where(sequence =>
            Enumerable.Range(Start(sequence), End(sequence) - Start(sequence)).Any(isObserved)
        );
        return Count == 1 || !observed.Any()
            ? this
            : Joined([.. observed.Select(sequence => this[sequence]).Order(Comparer<Dataset>.Create(CompareValues))]);
    }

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

    private static Sequences Joined(Dataset[] sequences)
    {
        var nonEmpty = sequences.Length == 1 ? sequences : Array.FindAll(sequences, sequence => sequence.RowCount > 0);
        var edges = new int[nonEmpty.Length + 1];
        for (var s = 0; s < nonEmpty.Length; s++)
            edges[s + 1] = edges[s] + nonEmpty[s].RowCount;
        return new(Dataset.Stacked(nonEmpty), edges);
    }

    /// <summary>
    /// No move leads to a first step, so its covariates may be missing. Those of the second stand in.
    /// </summary>
    private static Dataset WithFirstCovariates<T>(Dataset sequence, LatentForm<T> form)
    {
        var first = form.ValuesIn(sequence).ColumnCount;
        double[] Filled(double[] column, int j) =>
            j >= first && j < first + form.Covariates.Count && column is [double.NaN, .. var later]
                ? [later.FirstOrDefault(double.IsFinite), .. later]
                : column;
        return form.Covariates.Count == 0
            ? sequence
            : sequence.WithColumns([.. sequence.Columns.Select(Filled)], sequence.Names);
    }

    /// <summary>The sequence that a row of the table lies in.</summary>
    private int SequenceOf(int row)
    {
        // For a row that is not an edge, the search returns the complement of the next edge's index.
        var found = Array.BinarySearch(edges, row);
        return found >= 0 ? found : ~found - 1;
    }
}
