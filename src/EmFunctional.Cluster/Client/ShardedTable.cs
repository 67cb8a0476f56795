namespace EmFunctional.Cluster;

/// <summary>A table that a cluster's workers hold in memory, until it is disposed or has long been idle.</summary>
public sealed class ShardedTable : IDisposable
{
    private readonly ClusterLink link;
    private readonly LinkedShards shards;

    /// <summary>Has the shards coded and checked. A fault is thrown.</summary>
    internal ShardedTable(ClusterLink link, ValueList<string> notes)
    {
        this.link = link;
        shards = new(link);
        Notes = notes;
    }

    /// <summary>The shards' paths under the workers' folder, in the order of merging.</summary>
    public ValueList<string> Paths => [.. link.Read.Facts.Select(shard => shard.Name)];

    /// <summary>What had to be assumed of the files, and which columns and rows were left out.</summary>
    public ValueList<string> Notes { get; }

    /// <summary>The names of the columns that are fitted.</summary>
    public ValueList<string> Columns =>
        link.Coding.Derived is [_, ..] derived
            ? [.. derived.Select(column => column.Name)]
            : link.Read.Facts[0].Columns;

    /// <summary>The levels of each column of categories, by its name.</summary>
    public IReadOnlyDictionary<string, ValueList<string>> Levels =>
        link.Coding.Levels.ToDictionary(own => own.Column, own => own.Labels);

    /// <summary>How many rows were left out for lack of a value in one of <see cref="ShardFiles.Required"/>.</summary>
    public long RowsLeftOut => link.Read.Facts.Sum(facts => (long)facts.RowsLeftOut);

    /// <summary>How many of an earlier run's passes have so far been read from the checkpoint.</summary>
    public int PassesRecalled => link.Checkpoint?.Recalled ?? 0;

    /// <summary>
    /// The table of some columns that the workers make from those that were read, such as a regression's indicators. No
    /// file is read again, and disposing either table frees both.
    /// </summary>
    public Either<EmError, ShardedTable> With(IEnumerable<DerivedColumn> columns) =>
        EmResult.Try<ShardedTable>(() =>
        {
            ValueList<DerivedColumn> derived = [.. columns];
            var areAsRead = derived.SequenceEqual(link.Read.Facts[0].Columns.Select(DerivedColumn.Of));
            return new ShardedTable(
                new(link.Read, link.Coding with { Derived = areAsRead ? [] : derived }, link.Checkpoint),
                Notes
            );
        });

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
    ) => shards.CreateModel(recipe, seed);

    /// <inheritdoc cref="LinkedShards.Choose"/>
    public Either<EmError, ValueList<Candidate<ShardedMixture<T>, MixtureParameters<T>>>> Choose<T>(
        IEnumerable<MixtureSpec<T>> specs,
        Search<ShardedMixture<T>, MixtureParameters<T>, LatentStatistics>? search = null
    ) => shards.Choose(specs, search);

    /// <summary>Frees the workers' memory and closes any checkpoint. The table's models make no more passes.</summary>
    public void Dispose()
    {
        link.Read.Scatter.Dispose();
        link.Checkpoint?.Dispose();
    }
}
