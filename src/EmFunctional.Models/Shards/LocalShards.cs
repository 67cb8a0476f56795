namespace EmFunctional.Models;

/// <summary>Shards in this process. They are numbered from 1, and take their passes in turn.</summary>
internal sealed class LocalShards : IShards
{
    private readonly Dataset[] tables;
    private readonly int threads;

    public LocalShards(Dataset[] tables, int threads)
    {
        if (tables.Length == 0)
            throw new EmException(new EmError.InvalidData("There are no shards to fit."));

        this.tables = tables;
        this.threads = threads;
        Summaries = tables.Select((table, index) => ShardSummary.Of($"{index + 1}", table)).Collect().OrThrow();
        if (ShardSummary.Mismatch(Summaries) is { } mismatch)
            throw new EmException(mismatch);
    }

    public ValueList<ShardSummary> Summaries { get; }

    public ValueList<DrawnRows> Draw(ValueList<SampleOrder> orders) =>
        [.. orders.Select((order, index) => order.DrawFrom(tables[index]))];

    public ShardPasses<TParams, TStats> Prepare<TParams, TStats>(
        ShardRecipe<TParams, TStats> recipe,
        ShardSettings settings
    )
    {
        ShardPass<TParams, TStats>[] passes =
        [
            .. from shard in Summaries.Index()
            where shard.Item.Rows > 0
            let pass = recipe.Prepare(shard.Item.Name, tables[shard.Index], settings, threads)
            where pass.Rows > 0
            select pass,
        ];

        return new(
            passes.Sum(pass => (long)pass.Rows),
            parameters => InShardOrder.Merge(passes.Select(pass => pass.Estep(parameters))),
            parameters => InShardOrder.Add(passes.Select(pass => pass.MissingInformation!(parameters))),
            parameters => passes.Sum(pass => pass.IclPenalty!(parameters))
        );
    }
}
