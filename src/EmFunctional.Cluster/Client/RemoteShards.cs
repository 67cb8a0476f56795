namespace EmFunctional.Cluster;

/// <summary>Shards that workers hold. Only parameters go out, and only statistics and the sample come back.</summary>
internal sealed class RemoteShards : IShards
{
    private readonly Scatter scatter;
    private readonly byte[][] files;
    private readonly int[] everyShard;

    /// <summary>Has every file read, and checks that they agree. A fault is thrown.</summary>
    public RemoteShards(Scatter scatter, ValueList<ShardFiles> files)
    {
        this.scatter = scatter;
        this.files = [.. files.Select(Wire.Write)];
        everyShard = [.. Enumerable.Range(0, files.Count)];

        Facts = [.. scatter.Ask(everyShard, shard => new(Topic.Facts, this.files[shard]), Wire.Read<ShardFacts>)];
        Summaries = [.. Facts.Select(facts => facts.Summary)];

        // Files that differ even in columns that are not fitted are unlikely to be parts of one table.
        Parts.RequireSameColumns([.. files.Select(file => file.Pattern)], [.. Facts.Select(facts => facts.Header)]);
    }

    /// <summary>
    /// The columns that the shards with most of the rows leave out. One that is empty in a shard has no say there.
    /// </summary>
    public LeftOutColumn[] LeftOut()
    {
        double RowsThatFit(string name) =>
            Summaries.Where(shard => shard.Columns.Contains(name)).Sum(shard => (double)shard.Rows);

        var votes = Facts.SelectMany(facts =>
            facts.LeftOut.Select(column =>
                (Column: column, Rows: column.Reason == TableFile.Empty ? 0.0 : facts.Summary.Rows)
            )
        );
        var lost = votes
            .GroupBy(vote => vote.Column.Name)
            .Where(same => same.Sum(vote => vote.Rows) >= RowsThatFit(same.Key));
        return [.. lost.Select(same => same.MaxBy(vote => vote.Rows).Column)];
    }

    public ValueList<ShardFacts> Facts { get; }

    public ValueList<ShardSummary> Summaries { get; }

    /// <summary>Where the passes are kept, if anywhere.</summary>
    public Checkpoint? Checkpoint { get; set; }

    public ValueList<DrawnRows> Draw(ValueList<SampleOrder> orders)
    {
        Question Order(int shard) => To(shard, new(Topic.Sample, []) { Argument = Wire.Write(orders[shard]) });
        return [.. scatter.Ask(everyShard, Order, Wire.Read<DrawnRows>)];
    }

    public ShardPasses<TParams, TStats> Prepare<TParams, TStats>(
        ShardRecipe<TParams, TStats> recipe,
        ShardSettings settings
    )
    {
        var ofModel = new Question(Topic.RowsInModel, []) { Recipe = recipe.Name, Settings = Wire.Write(settings) };
        int[] withRows = [.. everyShard.Where(shard => Summaries[shard].Rows > 0)];
        var rows = scatter.Ask(withRows, shard => To(shard, ofModel), Wire.Read<int>);
        int[] inModel = [.. withRows.Where((_, index) => rows[index] > 0)];

        var areKnownToTravel = false;
        Question At(TParams parameters, Topic topic)
        {
            if (!areKnownToTravel)
                Wire.RequireFaithful("Parameters", parameters);

            areKnownToTravel = true;
            return ofModel with { Topic = topic, Argument = Wire.Write(parameters) };
        }

        static SentExpectation<TStats> Merge(SentExpectation<TStats>[] ofShards) =>
            SentExpectation<TStats>.Of(InShardOrder.Merge(ofShards.Select(sent => sent.ToExpectation())));

        return new(
            rows.Sum(count => (long)count),
            parameters => Pass<SentExpectation<TStats>>(inModel, At(parameters, Topic.Estep), Merge).ToExpectation(),
            parameters => Pass<RealMatrix>(inModel, At(parameters, Topic.MissingInformation), InShardOrder.Add)
        );
    }

    /// <summary>One scatter and gather, unless the checkpoint has its result.</summary>
    private T Pass<T>(int[] shards, Question question, Func<T[], T> merge)
    {
        T Make() => merge(scatter.Ask(shards, shard => To(shard, question), Wire.Read<T>));
        return Checkpoint is null ? Make() : Wire.Read<T>(Checkpoint.Recall(question, () => Wire.Write(Make())));
    }

    private Question To(int shard, Question question) =>
        question with
        {
            File = files[shard],
            Fingerprint = Facts[shard].Fingerprint,
        };
}
