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

    /// <summary>
    /// Starts are compared on a sample when that is less than half of the rows, and always for a stream. A sample could
    /// miss the few labelled rows that tell the components apart.
    /// </summary>
    public bool NeedsPilot => IsPartial || (Rows.Labels is null && RowCount > 2 * Family.PilotRows(Size));

    private Starts<T> OwnStarts => field ??= Family.StartsOf(Size, Rows.Form.CovariatesIn(Rows.Table), inTime: false);

    private int RowCount => Rows.Table.RowCount;

    /// <summary>How many starts the work allows for.</summary>
    private double AffordableStarts =>
        WorkOfAllStarts
        / (WorkOfIteration + WorkOn(NeedsPilot ? Math.Min(Family.PilotRows(Size), RowCount) : RowCount));

    private int StartCount =>
        Size == 1
            ? 1
            : OwnStarts.Count
                ?? (int)Math.Clamp(AffordableStarts, NeedsPilot ? FewestStartsOnSample : FewestStarts, MostStarts);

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
        from onSample in Create(Rows.Form, Rows.Table.Subsample(Family.PilotRows(Size), seed), Rows.Threads, Box)
        select onSample with
        {
            KnownStart = KnownStart,
        };

    /// <summary>A component for each group of the rows, weighted by the group's size.</summary>
    public Either<EmError, MixtureParameters<T>> Start(int index, Seed seed)
    {
        if (KnownStart is not null && index == 0)
            return KnownStart;

        var own = KnownStart is null ? index : index - 1;
        return GroupingAt(OwnStarts, own, seed).Bind(grouping => StartOf(grouping, StartingNoise(own)));
    }

    /// <summary>Starts from a fit of this family with one component fewer, or with one more.</summary>
    public IEnumerable<MixtureParameters<T>> StartsFromNeighbour(MixtureParameters<T> neighbour, Seed seed) =>
        Regroup(neighbour, seed, regrouping =>
            neighbour.Components.Count < Size ? regrouping.Larger() : regrouping.Smaller()
        );

    /// <summary>Each row's likeliest component.</summary>
    public int[] Likeliest(MixtureParameters<T> fitted) =>
        Family.Likeliest(fitted.Components, Choices[0].Typical(fitted.Odds));

    /// <summary>The same with a further component for any <see cref="Clump"/>; or null if there is none.</summary>
    public int[]? WithClump(MixtureParameters<T> fitted)
    {
        var labels = Likeliest(fitted);
        var clump = Clump.In(Family.Features, labels, Size);
        foreach (var row in clump)
            labels[row] = Size;
        return clump is [] ? null : labels;
    }

    /// <summary>A start from each row's group.</summary>
    public Either<EmError, MixtureParameters<T>> StartFrom(int[] labels) =>
        from grouping in Family.FromLabels(labels, Size)
        from start in StartOf(grouping, StartingNoise(index: 0))
        select start;

    /// <summary>Roughly the operations of a pass over so many rows.</summary>
    public double WorkOn(double rows) => rows * Size * Family.WorkPerRow;

    private Model<MixtureParameters<T>, LatentStatistics> WithStarts(
        Model<MixtureParameters<T>, LatentStatistics> model
    )
    {
        if (IsOnlyStart)
            return model.WithStarts(Start, 1);

        model = model
            .WithStarts(Start, StartCount, NeedsPilot ? seed => OnPilotRows(seed).Map(own => own.ToModel()) : null)
            .WithWorkPerPass(WorkOn(RowCount));
        return Family.Regroups ? model.WithMoves(Moves, MoveOrigins) : model;
    }

    /// <summary>Rows that stand for others have nothing to add to what the moves on the pilot found.</summary>
    private IEnumerable<MixtureParameters<T>> Moves(MixtureParameters<T> best, Seed seed) =>
        IsPartial ? [] : Regroup(best, seed, AffordableMoves);

    /// <summary>Where few runs can be afforded, a move has to promise a gain before it gets one.</summary>
    private IEnumerable<Regrouped> AffordableMoves(Regrouping regrouping)
    {
        if (NeedsPilot || AffordableStarts < FewestStarts)
            return regrouping.PromisingMoves();
        return regrouping.Moves(KnownStart is null ? MovesPerStartAlone * StartCount : StartCount);
    }

    private IEnumerable<MixtureParameters<T>> Regroup(
        MixtureParameters<T> fitted,
        Seed seed,
        Func<Regrouping, IEnumerable<Regrouped>> choose
    ) =>
        Regroup(fitted, () => new MixturePass().Run([Rows], Rows, fitted), seed, choose)
            .Select(grouping => StartOf(grouping, fitted.Noise))
            .Successes();

    /// <summary>Where the group of each row is known, any covariates are fitted to those at once.</summary>
    private Either<EmError, MixtureParameters<T>> StartOf(Grouping<T> grouping, MixtureNoise? noise)
    {
        var weights = Choices[0];
        Either<EmError, Odds> OddsOf(Simplex shares)
        {
            if (Rows.Covariates is null || grouping.Shares?.Rows.Count != RowCount)
                return weights.Everywhere(shares);

            RealVector[] ofRows = [.. Enumerable.Range(0, Size).Select(grouping.Shares.WeightsIn)];
            var statistics = weights.StatisticsOf(Rows.Covariates, RowCount, Size, (row, k) => ofRows[k][row]);
            return weights.Update(statistics, weights.Everywhere(Simplex.Uniform(Size)), ConjugatePrior.None);
        }

        return from odds in Simplex.FromCounts(grouping.Counts).Bind(OddsOf)
            select InStartingOrder(MixtureParameters<T>.Of(odds, grouping.Components, noise), grouping);
    }
}
