namespace EmFunctional.Models;

/// <summary>
/// A model that has no data yet, and can be given it in shards. Get one from <see cref="ShardRecipe"/>.
/// </summary>
public sealed class ShardRecipe<TParams, TStats>
{
    private readonly Func<ShardSample, Outline> outline;
    private readonly Func<Dataset, ShardSettings, int, ShardPass<TParams, TStats>> prepare;

    /// <param name="name">The name by which a worker knows it.</param>
    /// <param name="outline">The sample → the model of it. This runs where the fit does.</param>
    /// <param name="prepare">
    /// A shard, the settings and the most threads → the shard's pass. This runs where the shard is, and in a ready
    /// model uses nothing but its arguments.
    /// </param>
    internal ShardRecipe(
        string name,
        Func<ShardSample, Outline> outline,
        Func<Dataset, ShardSettings, int, ShardPass<TParams, TStats>> prepare
    )
    {
        Name = name;
        this.outline = outline;
        this.prepare = prepare;
    }

    /// <summary>The name by which a worker knows it.</summary>
    public string Name { get; }

    /// <summary>Its number of components.</summary>
    internal int Size { get; init; } = 1;

    /// <summary>How many different values of each column the sample must show. Two show that it varies.</summary>
    internal int DistinctValues { get; init; } = 2;

    /// <summary>A mixture's family, of which a worker can make products.</summary>
    internal ServedFamily? Family { get; init; }

    /// <summary>
    /// The model of shards in this process. A cluster that has the same shards gives the same bits. A shard may be
    /// empty, and a column may be constant or missing throughout one.
    /// </summary>
    /// <param name="shards">Tables with the same columns.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    /// <param name="seed">The randomness of the sample.</param>
    public Either<EmError, ShardedModel<TParams, TStats>> Create(
        IEnumerable<Dataset> shards,
        int threads = 0,
        Seed seed = default
    )
    {
        ArgumentNullException.ThrowIfNull(shards);
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        return EmResult.Try(() => Over(new LocalShards([.. shards], threads), seed));
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>The model of a sample gives everything but the passes, which are those of the shards.</summary>
    internal Either<EmError, ShardedModel<TParams, TStats>> Over(IShards shards, Seed seed) =>
        from sample in EmResult.Try<ShardSample>(() => ShardSample.Of(shards, DistinctValues, seed))
        from outlined in EmResult.Try<Outline>(() => outline(sample)).MapLeft(sample.Trace)
        from passes in EmResult.Try<ShardPasses<TParams, TStats>>(() =>
            shards.Prepare(this, sample.Completed(outlined.Settings))
        )
        select new ShardedModel<TParams, TStats>(outlined, sample, passes, Size);

    /// <summary>The same model of some of the columns.</summary>
    internal ShardRecipe<TParams, TStats> On(ValueList<string> columns)
    {
        Outline OfColumns(ShardSample sample)
        {
            var own = outline(sample.Of(columns));
            return columns.Equals(sample.Data.Names)
                ? own
                : own with
                {
                    Settings = own.Settings with { Columns = columns },
                };
        }
        return new(Name, OfColumns, prepare);
    }

    /// <summary>Makes a shard with rows ready for its passes, or throws the fault in it.</summary>
    internal ShardPass<TParams, TStats> Prepare(string name, Dataset shard, ShardSettings settings, int threads) =>
        EmResult
            .Try<ShardPass<TParams, TStats>>(() =>
            {
                var own = settings.Columns is { } columns ? shard.Named(columns).OrThrow() : shard;
                return prepare(own.Rescaled(WeightKind.Counts, settings.WeightFactor ?? 1), settings, threads);
            })
            .MapLeft(fault => ShardSummary.Blame(name, fault))
            .OrThrow();

    /// <summary>The model of the sample, and what the shards must be told of it.</summary>
    internal sealed record Outline(Model<TParams, TStats> OfSample, ShardSettings Settings)
    {
        /// <summary>Throws a failure for parameters of a shape that the shards cannot know to be wrong.</summary>
        public Action<TParams>? CheckShape { get; init; }

        /// <summary>What a search adds to its criterion, as the sample shows it.</summary>
        public Func<TParams, double, double> Allowance { get; init; } = (_, _) => 0;

        /// <summary>Whether the shards can give what ICL adds to BIC.</summary>
        public bool HasIcl { get; init; }

        public Model<TParams, TStats> With(ShardPasses<TParams, TStats> passes)
        {
            var model = OfSample.OverShards(parameters =>
            {
                CheckShape?.Invoke(parameters);
                return passes.Estep(parameters);
            });
            return OfSample.Has(Piece.MissingInformation)
                ? model.WithMissingInformation(passes.MissingInformation)
                : model;
        }
    }
}
