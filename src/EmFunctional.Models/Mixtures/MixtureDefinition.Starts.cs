namespace EmFunctional.Models;

// Where a mixture's fit starts, and the moves that it goes on by.
internal sealed partial record MixtureDefinition<T>
{
    /// <summary>
    /// A fit tries so many starts, and as many moves from each new best, as cost about this an iteration in all.
    /// </summary>
    private const double WorkOfAllStarts = 6e7;

    /// <summary>What an iteration costs apart from its pass, in the same operations.</summary>
    private const double WorkOfIteration = 1e6;

    /// <summary>One for each kind of start.</summary>
    private const int FewestStarts = 6;

    /// <summary>
    /// On a table that is both long and wide, the starts must not cost more than the fit itself. It gets the two best
    /// kinds, and relies on its moves.
    /// </summary>
    private const int FewestStartsOnSample = 2;

    private const int MostStarts = 30;

    /// <summary>A fit that has no search before it to learn from makes this many times the moves.</summary>
    private const int MovesPerStartAlone = 3;

    /// <summary>It also makes them from at least this many starts, since each can end at another maximum.</summary>
    private const int FewestOriginsAlone = 4;

    /// <summary>Where starts are cheap so are moves, and one start in this many is an origin.</summary>
    private const int StartsPerOrigin = 4;

    /// <summary>On large data, the starts are compared on a sample of at least this many rows.</summary>
    private const int LeastPilotRows = 5000;

    /// <summary>
    /// The sample grows with the model, to keep this many rows for each column of each full covariance.
    /// </summary>
    private const int PilotRowsPerMean = 10;

    /// <summary>Components without correlations need this many rows each, whatever the columns.</summary>
    private const int PilotRowsPerComponent = 100;

    /// <summary>A start that a search has found already, which then comes before the others.</summary>
    public MixtureParameters<T>? KnownStart { get; init; }

    /// <summary>
    /// Starts are compared on a sample when that is less than half of the rows, and always for a stream.
    /// </summary>
    public bool NeedsPilot => Stream is not null || Data.RowCount > 2 * PilotRows;

    private int PilotRows
    {
        get
        {
            var perComponent = Family.NeedsProducts ? PilotRowsPerMean * Data.ColumnCount : 0;
            return Math.Max(LeastPilotRows, ComponentCount * Math.Max(perComponent, PilotRowsPerComponent));
        }
    }

    /// <summary>How many starts the work allows for.</summary>
    private double AffordableStarts =>
        WorkOfAllStarts / (WorkOfIteration + WorkOn(NeedsPilot ? Math.Min(PilotRows, Data.RowCount) : Data.RowCount));

    private int StartCount
    {
        get
        {
            var fewest = NeedsPilot ? FewestStartsOnSample : FewestStarts;
            return ComponentCount == 1 ? 1 : (int)Math.Clamp(AffordableStarts, fewest, MostStarts);
        }
    }

    private int MoveOrigins
    {
        get
        {
            var canAffordMore = KnownStart is null && !NeedsPilot && AffordableStarts >= FewestStarts;
            return canAffordMore ? Math.Max(FewestOriginsAlone, StartCount / StartsPerOrigin) : 1;
        }
    }

    /// <summary>The same on the sample on which the starts are compared.</summary>
    public Either<EmError, MixtureDefinition<T>> OnPilotRows(Seed seed) =>
        from onSample in Create(Data.Subsample(PilotRows, seed), Family, ComponentCount, Pass.Threads)
        select onSample with
        {
            Box = Box,
            KnownStart = KnownStart,
        };

    /// <summary>A component for each cluster of the rows, weighted by the cluster's size.</summary>
    public Either<EmError, MixtureParameters<T>> Start(int index, Seed seed)
    {
        if (KnownStart is not null)
            return index == 0 ? KnownStart : (this with { KnownStart = null }).Start(index - 1, seed);

        return from clusters in Family.Start(Encoded, Data.Names, ComponentNoun.Component, ComponentCount, index, seed)
            from weights in Simplex.FromCounts(clusters.Counts)
            let order = Family.StartOrder(clusters.Components, index, seed)
            select new MixtureParameters<T>(weights, clusters.Components, StartingNoise(index)).Permute(order);
    }

    /// <summary>Starts from a fit of this family with one component fewer, or with one more.</summary>
    public IEnumerable<MixtureParameters<T>> StartsFromNeighbour(MixtureParameters<T> neighbour, Seed seed) =>
        Regroup(neighbour, seed, regrouping =>
            neighbour.Weights.Count < ComponentCount ? regrouping.Larger() : regrouping.Smaller()
        );

    /// <summary>A start that groups the rows as a fit of another family does.</summary>
    public Either<EmError, MixtureParameters<T>> StartLike(MixtureDefinition<T> other, MixtureParameters<T> fitted)
    {
        var labels = other.Family.Likeliest(
            other.Encoded,
            fitted.Components,
            [.. fitted.Weights.Select(BlockPass.Log)]
        );
        var features = Family.Features(Encoded);
        var groups = new Groups<T>(Family, features, Data.Names, ComponentNoun.Component);

        return from estimate in groups.Estimate(groups.MomentsOf(features, labels, ComponentCount))
            from weights in Simplex.FromCounts(estimate.Counts)
            select new MixtureParameters<T>(weights, estimate.Components, StartingNoise(index: 0));
    }

    private Either<EmError, Model<MixtureParameters<T>, MixtureStatistics>> Pilot(Seed seed) =>
        OnPilotRows(seed).Map(definition => definition.ToModel());

    private IEnumerable<MixtureParameters<T>> Moves(MixtureParameters<T> best, Seed seed) =>
        Regroup(best, seed, AffordableMoves);

    /// <summary>Where few runs can be afforded, a move has to promise a gain before it gets one.</summary>
    private IEnumerable<Regrouped<T>> AffordableMoves(Regrouping<T> regrouping)
    {
        if (AffordableStarts < FewestStarts)
            return regrouping.PromisingMoves().Take(FewestStarts);
        return regrouping.Moves(KnownStart is null ? MovesPerStartAlone * StartCount : StartCount);
    }

    private double WorkOn(int rows) => (double)rows * ComponentCount * Family.WorkPerRow(Encoded);

    private IEnumerable<MixtureParameters<T>> Regroup(
        MixtureParameters<T> fitted,
        Seed seed,
        Func<Regrouping<T>, IEnumerable<Regrouped<T>>> starts
    )
    {
        if (
            !EmResult.Try<Expectation<MixtureStatistics>>(() => Pass.Run([Encoded], fitted)).TryGet(out var pass, out _)
        )
            return [];

        var inputs = new StepInputs(pass.Statistics.Components, Data.Names, ComponentNoun.Component, Prior: null);
        return from start in starts(new(Family, Encoded, inputs, fitted.Components, seed))
            from weights in Simplex.FromCounts(start.Counts).RightToSeq()
            select new MixtureParameters<T>(weights, start.Components, fitted.Noise);
    }
}
