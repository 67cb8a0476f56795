namespace EmFunctional.Models;

/// <summary>
/// The starts of k regressions. Each is the M-step on a partition: of all the rows, or of one component of a good
/// mixture that has a component fewer. See <see cref="RowPartitions"/> for the kinds.
/// </summary>
/// <param name="family">The family, on its rows.</param>
/// <param name="k">The number of regressions.</param>
/// <param name="allCovariates">Any columns on which their weights depend.</param>
internal sealed class RegressionStarts(RegressionFamily family, int k, Dataset allCovariates)
{
    /// <summary>
    /// In this many starts each kind of partition comes up once from all the rows, and once as a split.
    /// </summary>
    private const int Round = 2 * RowPartitions.Kinds;

    private const int FewestRounds = 4;

    /// <summary>A small table has many maxima, and on some only one start in fifty finds the best.</summary>
    private const int MostRounds = 12;

    /// <summary>Between those limits, the rounds times the products in one pass come to this.</summary>
    private const double WorkOfSearch = 60_000;

    private const int RoundsOfSmallerFit = 2;

    /// <summary>The best mixture need not hold the best smaller one, so this many smaller ones are split.</summary>
    private const int MostParents = 3;

    /// <summary>
    /// Smaller fits whose log-likelihoods round to the same multiple of this are taken for one maximum.
    /// </summary>
    private const double SameMaximum = 0.1;

    /// <summary>A smaller fit only has to be near its maximum, so it gets at most this many iterations.</summary>
    private const int IterationsOfSmallerFit = 25;

    /// <summary>
    /// Each smaller fit needs the next smaller, which beyond this many components would take too long.
    /// </summary>
    private const int MostComponentsToGrow = 12;

    /// <summary>
    /// This share of each row is spread over all the groups, so that none starts empty, collapsed or separated.
    /// </summary>
    private const double SpreadShare = 1e-3;

    /// <summary>There are 14 kinds of start for rows, and in time each then comes up twice.</summary>
    private const int StartsInTime = 42;

    /// <summary>One start in this many is then by stretches of time.</summary>
    private const int StartsPerStretches = 3;

    /// <summary>Such a start has from one to this many stretches for each state.</summary>
    private const int MostStretchesPerState = 4;

    /// <summary>A short stretch needs more of the other steps than a group of rows does.</summary>
    private const double SpreadShareInTime = 0.01;

    /// <summary>They have a seed of their own, so they are the same whichever start asks for them first.</summary>
    private readonly Lazy<(GlmComponent[] Components, RowShares Shares)[]> smallerFits = new(() =>
        FitSmaller(family, k - 1, allCovariates)
    );

    public Starts<GlmComponent> OfRows
    {
        get
        {
            var products = (double)Sample.Rows.Count * (Sample.Rows.Design.Width + allCovariates.ColumnCount) * k;
            return new(Start, Round * (int)Math.Clamp(WorkOfSearch / products, FewestRounds, MostRounds));
        }
    }

    /// <summary>Stretches of time show regimes that differ only slightly but last.</summary>
    public Starts<GlmComponent> InTime =>
        new(
            (index, seed) =>
            {
                var (round, place) = Math.DivRem(index, StartsPerStretches);
                var isByTime = place == StartsPerStretches - 1;
                return from start in isByTime ? ByStretches(round, seed.CreateRandom()) : Start(index - round, seed)
                    let order = start.Order ?? [.. Enumerable.Range(0, k)]
                    select new Grouping<GlmComponent>(
                        [.. order.Select(own => start.Counts[own])],
                        [.. order.Select(own => start.Components[own])]
                    )
                    {
                        IsPersistent = isByTime || round % 2 == 0,
                    };
            },
            StartsInTime
        );

    private GlmSample Sample => family.Sample;

    private Dataset Covariates =>
        allCovariates.ColumnCount == 0 ? allCovariates : allCovariates.Where(family.IsObserved);

    private ValueList<GlmComponent> AllPooled => [.. Enumerable.Repeat(Sample.Pooled, k)];

    /// <summary>The best few maxima of a smaller mixture. One component is split as all the rows are.</summary>
    private static (GlmComponent[], RowShares)[] FitSmaller(RegressionFamily family, int size, Dataset covariates)
    {
        if (size is <= 1 or >= MostComponentsToGrow)
            return [];

        var form = new LatentForm<GlmComponent>(family with { HasNoise = false }, size, ComponentNoun.Component)
        {
            Covariates = covariates.Names,
        };
        var rows = family.Data.Beside(covariates).Where(family.IsObserved);
        var bestFirst =
            from smaller in Mixture<GlmComponent>.Of(form, rows, family.Threads).Successes()
            from best in smaller
                .Fit(stop: Stop.After(IterationsOfSmallerFit), starts: RoundsOfSmallerFit * Round)
                .Successes()
            from fit in best.Starts
            where fit.Failure is null && fit.Warnings.All(warning => warning.Kind != WarningKind.Spurious)
            select (Model: smaller, Fit: fit);

        return
        [
            .. from own in bestFirst
                .AsEnumerable()
                .OrderByDescending(own => own.Fit.LogLikelihood)
                .DistinctBy(own => Math.Round(own.Fit.LogLikelihood!.Value / SameMaximum))
                .Take(MostParents)
            from pass in own.Model.Estep(own.Fit.Parameters).Successes()
            select (own.Fit.Parameters.Components.ToArray(), pass.Statistics.Components.As<RowShares>()),
        ];
    }

    private static double Membership(int label, int group, int groups, double spread = SpreadShare) =>
        spread / groups + (label == group ? 1 - spread : 0);

    private Either<EmError, Grouping<GlmComponent>> Start(int index, Seed seed)
    {
        var random = seed.CreateRandom();
        if (index % 2 == 1 && smallerFits.Value is { Length: > 0 } smaller)
        {
            var (components, shares) = smaller[random.Next(smaller.Length)];
            return Split(components, shares, turn: index / 2, random);
        }

        var partitions = new RowPartitions(
            family,
            Covariates,
            Sample.Pooled,
            RealVector.Generate(Sample.Rows.Count, Sample.Table.Weight),
            k,
            random
        );
        var labels = index == 0 ? partitions.EqualBands() : partitions.OfKind(index / 2 % RowPartitions.Kinds);
        return Estimate(
            Sample.WithMemberships(k, (i, group) => Membership(labels[i], group, k)),
            AllPooled,
            index == 0 ? null : random
        );
    }

    /// <summary>Divides one component in two. The kinds of partition take turns.</summary>
    private Either<EmError, Grouping<GlmComponent>> Split(
        GlmComponent[] smaller,
        RowShares shares,
        int turn,
        Random random
    )
    {
        RealVector[] old = [.. smaller.Select((_, c) => shares.WeightsIn(c))];
        var parent = random.Next(smaller.Length);
        var labels = new RowPartitions(family, Covariates, smaller[parent], old[parent], 2, random).OfKind(
            turn % RowPartitions.Kinds
        );

        double Weight(int row, int c) =>
            c != parent && c != smaller.Length
                ? old[c][row]
                : old[parent][row] * Membership(labels[row], c == parent ? 0 : 1, groups: 2);
        return Estimate(RowShares.Generate(Sample.Rows, k, Weight), [.. smaller, smaller[parent]], random);
    }

    /// <summary>Cuts the steps at drawn places, and gives the stretches to the states in turn.</summary>
    private Either<EmError, Grouping<GlmComponent>> ByStretches(int round, Random random)
    {
        var stretches = k * (1 + round % MostStretchesPerState);
        int[] cuts = [.. Enumerable.Range(1, stretches - 1).Select(_ => random.Next(Sample.Rows.Count))];

        var shares = Sample.WithMemberships(k, (step, state) =>
            Membership(cuts.Count(cut => cut <= step) % k, state, k, SpreadShareInTime)
        );
        return Estimate(shares, AllPooled, shuffler: null);
    }

    /// <summary>A hold or a prior can tell components apart, and then each order is another problem.</summary>
    private Either<EmError, Grouping<GlmComponent>> Estimate(
        RowShares shares,
        ValueList<GlmComponent> from,
        Random? shuffler
    )
    {
        int[] order = [.. Enumerable.Range(0, k)];
        shuffler?.Shuffle(order);
        return family
            .FromShares(shares, from)
            .Map(start => start with { Shares = shares, Order = shuffler is null ? null : order });
    }
}
