namespace EmFunctional.Models;

/// <summary>A sample of all the shards. It depends on them and the seed, and not on where they are kept.</summary>
internal sealed record ShardSample
{
    /// <summary>Several times the rows on which the ready models compare their starts.</summary>
    private const int UsualRows = 20_000;

    /// <summary>A wide table gives fewer rows, so that the sample stays within about 32 MB.</summary>
    private const int MostCells = 4_000_000;

    private readonly (string Shard, int Row)[] origins;

    private ShardSample(ValueList<ShardSummary> shards, ValueList<DrawnRows> drawn)
    {
        origins = [.. drawn.SelectMany((rows, shard) => rows.Places.Select(row => (shards[shard].Name, row)))];
        RowsOfAll = shards.Sum(shard => (long)shard.Rows);
        Totals = shards.Select(shard => shard.Weights).Aggregate((sum, next) => sum.Merge(next));

        var names = shards[0].Columns;
        var columns = names.Select((_, j) => drawn.SelectMany(rows => rows.Columns[j]));
        var weights = drawn.SelectMany(rows => rows.Weights ?? RealVector.Generate(rows.Places.Count, _ => 1));
        var table = Dataset.FromColumns(columns).WithNames(names);
        Data = drawn.All(rows => rows.Weights is null) ? table : Weighted(table, [.. weights]);
    }

    /// <summary>The sampled rows, with their own weights.</summary>
    public Dataset Data { get; private init; }

    /// <summary>The number of rows that count in all the shards.</summary>
    public long RowsOfAll { get; }

    /// <summary>The totals of their weights.</summary>
    public WeightTotals Totals { get; }

    /// <summary>The number of rows that they are worth.</summary>
    public double WeightOfAll => Totals.EffectiveSize;

    /// <summary>Whether the shards are so small that the sample is all of them.</summary>
    public bool IsWhole => Data.RowCount == RowsOfAll;

    /// <summary>Each shard gives rows in proportion to its size, and at least one.</summary>
    public static ShardSample Of(IShards shards, int distinctValues, Seed seed)
    {
        var summaries = shards.Summaries;
        var rowsOfAll = summaries.Sum(shard => (long)shard.Rows);
        if (rowsOfAll == 0)
            throw new EmException(new EmError.InvalidData("There are no rows to fit in any shard."));

        var wanted = Math.Min(UsualRows, MostCells / summaries[0].Columns.Count);
        SampleOrder OrderFor(ShardSummary shard, int index)
        {
            var share = Math.Ceiling((double)wanted * shard.Rows / rowsOfAll);
            return new((int)share, distinctValues, seed.Split(index));
        }

        return new(summaries, shards.Draw([.. summaries.Select(OrderFor)]));
    }

    /// <summary>The same rows in some of the columns.</summary>
    public ShardSample Of(ValueList<string> columns) => this with { Data = Data.Named(columns).OrThrow() };

    /// <summary>A model's settings, with what every model must tell the shards.</summary>
    public ShardSettings Completed(ShardSettings settings) =>
        settings with
        {
            WeightFactor = Totals.Kind == WeightKind.Sampling ? Totals.Factor : null,
        };

    /// <summary>Sampling weights are scaled until their squares total as those of all the rows do.</summary>
    private Dataset Weighted(Dataset table, RealVector weights)
    {
        var isSampling = Totals.Kind == WeightKind.Sampling;
        var factor = isSampling ? Totals.Factor * Totals.Norm / WeightTotals.Of(weights).Norm : 1;
        return table.Reweighted(factor * weights, Totals.Kind);
    }

    /// <summary>A fault that was found in the sample, in the terms of the shards.</summary>
    public EmError Trace(EmError fault)
    {
        if (fault is not EmError.InvalidData { Row: { } sampledRow } inRow)
            return IsWhole ? fault : fault with { Message = $"In a sample of {Data.RowCount} rows: {fault}" };

        var (shard, row) = origins[sampledRow - 1];
        return ShardSummary.Blame(shard, inRow with { Row = row + 1 });
    }
}
