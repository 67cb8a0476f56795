namespace EmFunctional.Models;

/// <summary>
/// The way to shards that are kept elsewhere, each behind a <see cref="ShardServer"/>. It carries bytes, and need know
/// nothing of models. A fault is thrown as an <see cref="EmException"/>.
/// </summary>
public interface IShardLink
{
    /// <summary>The number of shards.</summary>
    int Count { get; }

    /// <summary>Puts a question to each of some shards, and returns their answers in that order.</summary>
    /// <param name="shards">Their indices, from 0.</param>
    /// <param name="questionFor">An index → that shard's question.</param>
    /// <param name="read">Is applied to each answer, on any thread.</param>
    T[] Ask<T>(IReadOnlyList<int> shards, Func<int, byte[]> questionFor, Func<byte[], T> read);

    /// <summary>The merged result of a pass. A link that keeps a checkpoint may know it without making the pass.</summary>
    T Recall<T>(Func<byte[]> key, Func<T> makePass);
}

/// <summary>Shards behind a link. Only parameters go out, and only statistics and the sample come back.</summary>
public sealed class LinkedShards : IShards
{
    private readonly IShardLink link;
    private readonly int[] everyShard;
    private readonly ValueList<ShardSummary> summaries;

    /// <summary>Has each shard checked.</summary>
    /// <exception cref="EmException">One has a fault, or cannot be reached.</exception>
    public LinkedShards(IShardLink link)
    {
        ArgumentNullException.ThrowIfNull(link);
        this.link = link;
        everyShard = [.. Enumerable.Range(0, link.Count)];
        summaries =
        [
            .. link.Ask(everyShard, _ => new ShardQuestion(ShardTopic.Summary).ToBytes(), Wire.Read<ShardSummary>),
        ];
    }

    ValueList<ShardSummary> IShards.Summaries => summaries;

    /// <summary>The model of these shards, with the bits of <see cref="ShardRecipe{TParams, TStats}.Create"/>.</summary>
    public Either<EmError, ShardedModel<TParams, TStats>> CreateModel<TParams, TStats>(
        ShardRecipe<TParams, TStats> recipe,
        Seed seed = default
    )
    {
        ArgumentNullException.ThrowIfNull(recipe);
        return recipe.Over(this, seed);
    }

    /// <summary>Runs a search among mixtures of these shards, as it would run on one table.</summary>
    /// <returns>The candidates, best first; or if none could be fitted, why the first could not.</returns>
    public Either<EmError, ValueList<Candidate<ShardedMixture<T>, MixtureParameters<T>>>> Choose<T>(
        IEnumerable<MixtureSpec<T>> specs,
        Search<ShardedMixture<T>, MixtureParameters<T>, LatentStatistics>? search = null
    ) => EmResult.Try(() => new ShardedSearch<T>(this, search ?? new()).Among([.. specs]));

    ValueList<DrawnRows> IShards.Draw(ValueList<SampleOrder> orders)
    {
        byte[] Order(int shard) =>
            new ShardQuestion(ShardTopic.Sample) { Argument = Wire.Write(orders[shard]) }.ToBytes();
        return [.. link.Ask(everyShard, Order, Wire.Read<DrawnRows>)];
    }

    ShardPasses<TParams, TStats> IShards.Prepare<TParams, TStats>(
        ShardRecipe<TParams, TStats> recipe,
        ShardSettings settings
    )
    {
        var ofModel = new ShardQuestion(ShardTopic.RowsInModel)
        {
            Recipe = recipe.Name,
            Settings = Wire.Write(settings),
        };
        int[] withRows = [.. everyShard.Where(shard => summaries[shard].Rows > 0)];
        var rows = link.Ask(withRows, _ => ofModel.ToBytes(), Wire.Read<int>);
        int[] inModel = [.. withRows.Where((_, index) => rows[index] > 0)];

        var areKnownToTravel = false;
        T Pass<T>(ShardTopic topic, TParams parameters, Func<T[], T> merge)
        {
            if (!areKnownToTravel)
                Wire.RequireFaithful("Parameters", parameters);
            areKnownToTravel = true;

            var question = ofModel with { Topic = topic, Argument = Wire.Write(parameters) };
            var bytes = question.ToBytes();
            return link.Recall(() => question.Key, () => merge(link.Ask(inModel, _ => bytes, Wire.Read<T>)));
        }

        static SentExpectation<TStats> Merge(SentExpectation<TStats>[] ofShards) =>
            SentExpectation<TStats>.Of(InShardOrder.Merge(ofShards.Select(sent => sent.ToExpectation())));

        return new(
            rows.Sum(count => (long)count),
            parameters => Pass<SentExpectation<TStats>>(ShardTopic.Estep, parameters, Merge).ToExpectation(),
            parameters => Pass<RealMatrix>(ShardTopic.MissingInformation, parameters, InShardOrder.Add),
            parameters => Pass<double>(ShardTopic.IclPenalty, parameters, Enumerable.Sum)
        );
    }
}
