namespace EmFunctional.Cluster;

/// <summary>A table that a cluster's workers hold in memory, until it is disposed or has long been idle.</summary>
public sealed class ShardedTable : IDisposable
{
    private readonly Scatter scatter;
    private readonly RemoteShards shards;

    internal ShardedTable(Scatter scatter, RemoteShards shards, ValueList<string> notes)
    {
        Notes = [.. notes, .. shards.Facts.SelectMany(facts => facts.Notes).Take(TableFile.MostNotes)];
        this.scatter = scatter;
        this.shards = shards;
    }

    /// <summary>The shards' paths under the workers' folder, in the order of merging.</summary>
    public ValueList<string> Paths => [.. shards.Summaries.Select(shard => shard.Name)];

    /// <summary>What had to be assumed of the files, and which columns and rows were left out.</summary>
    public ValueList<string> Notes { get; }

    /// <summary>The names of the columns that are fitted.</summary>
    public ValueList<string> Columns => shards.Summaries[0].Columns;

    /// <summary>How many rows were left out for lack of a value in one of <see cref="ShardFiles.Required"/>.</summary>
    public long RowsLeftOut => shards.Facts.Sum(facts => (long)facts.RowsLeftOut);

    /// <summary>How many of an earlier run's passes have so far been read from the checkpoint.</summary>
    public int PassesRecalled => shards.Checkpoint?.Recalled ?? 0;

    /// <summary>
    /// The model of this table. It has the same bits as that of <see cref="ShardRecipe{TParams, TStats}.Create"/> on
    /// the same shards. Should the workers or a shard be lost, a fit of it ends as <see cref="Status.Unavailable"/>
    /// with its last good state; to go on from there, make the model again.
    /// </summary>
    /// <param name="recipe">A ready model, or one that every worker has registered under the same name.</param>
    /// <param name="seed">The randomness of the sample from which the starts come.</param>
    public Either<EmError, ShardedModel<TParams, TStats>> CreateModel<TParams, TStats>(
        ShardRecipe<TParams, TStats> recipe,
        Seed seed = default
    )
    {
        ArgumentNullException.ThrowIfNull(recipe);
        return recipe.Over(shards, seed);
    }

    /// <summary>Frees the workers' memory and closes any checkpoint. The table's models make no more passes.</summary>
    public void Dispose()
    {
        scatter.Dispose();
        shards.Checkpoint?.Dispose();
    }
}
