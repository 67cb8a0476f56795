namespace EmFunctional.Models;

/// <summary>
/// The starts of a mixture of regressions. Each is the M-step on a partition: of all the rows, or of one component of
/// a good fit that has a component fewer. See <see cref="RowPartitions"/> for the kinds.
/// </summary>
internal sealed class GlmMixtureStarts(GlmMixtureDefinition definition)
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

    /// <summary>They have a seed of their own, so they are the same whichever start asks for them first.</summary>
    private readonly Lazy<GlmMixtureParameters[]> smallerFits = new(() => FitSmaller(definition));

    public int Count
    {
        get
        {
            if (definition.ComponentCount == 1)
                return 1;

            var columns = Sample.Rows.Predictors.Width + Sample.Table.Concomitants.ColumnCount;
            var products = (double)Sample.Rows.Count * columns * definition.ComponentCount;
            return Round * (int)Math.Clamp(WorkOfSearch / products, FewestRounds, MostRounds);
        }
    }

    private GlmSample Sample => definition.Sample;

    public Either<EmError, GlmMixtureParameters> Start(int index, Seed seed)
    {
        var random = seed.CreateRandom();
        if (index % 2 == 1 && smallerFits.Value is { Length: > 0 } smaller)
            return Split(smaller[random.Next(smaller.Length)], turn: index / 2, random);

        var k = definition.ComponentCount;
        var weights = RealVector.Generate(Sample.Rows.Count, Sample.Table.Response.Weight);
        var partitions = new RowPartitions(Sample, Sample.Pooled, weights, k, random);
        var labels = index == 0 ? partitions.EqualBands() : partitions.OfKind(index / 2 % RowPartitions.Kinds);

        var statistics = Sample.WithMemberships(k, (i, group) => Membership(labels[i], group, k));
        var start = Estimate(statistics, [.. Enumerable.Repeat(Sample.Pooled, k)]);
        return index == 0 ? start : start.Map(parameters => Shuffled(parameters, random));
    }

    /// <summary>The best few maxima with a component fewer. One component is split as all the rows are.</summary>
    private static GlmMixtureParameters[] FitSmaller(GlmMixtureDefinition definition)
    {
        if (definition.ComponentCount is <= 2 or > MostComponentsToGrow)
            return [];

        var smaller = new GlmMixtureDefinition(definition.Sample, definition.ComponentCount - 1).ToModel();
        var outcome = smaller.Fit(stop: Stop.After(IterationsOfSmallerFit), starts: RoundsOfSmallerFit * Round);
        if (!outcome.TryGet(out var best, out _))
            return [];

        var bestFirst =
            from fit in best.Starts
            where fit.Failure is null && fit.Warnings.All(warning => warning.Kind != WarningKind.Spurious)
            orderby fit.LogLikelihood descending
            select fit;
        var distinct = bestFirst.DistinctBy(fit => Math.Round(fit.LogLikelihood!.Value / SameMaximum));
        return [.. distinct.Take(MostParents).Select(fit => fit.Parameters)];
    }

    private static double Membership(int label, int group, int groups) =>
        SpreadShare / groups + (label == group ? 1 - SpreadShare : 0);

    /// <summary>A hold or a prior can tell components apart, and then each order is another problem.</summary>
    private static GlmMixtureParameters Shuffled(GlmMixtureParameters parameters, Random random)
    {
        int[] order = [.. Enumerable.Range(0, parameters.Components.Count)];
        random.Shuffle(order);
        return parameters.Permute(order);
    }

    /// <summary>Divides one component in two. The kinds of partition take turns.</summary>
    private Either<EmError, GlmMixtureParameters> Split(GlmMixtureParameters smaller, int turn, Random random)
    {
        var old = Sample.Pass.Run(smaller).Statistics;
        var added = smaller.Components.Count;
        var parent = random.Next(added);
        var partitions = new RowPartitions(Sample, smaller.Components[parent], old.WeightsIn(parent), 2, random);
        var labels = partitions.OfKind(turn % RowPartitions.Kinds);

        double Weight(int row, int k)
        {
            if (k != parent && k != added)
                return old.Weights[k].At(row);
            return old.Weights[parent].At(row) * Membership(labels[row], k == parent ? 0 : 1, groups: 2);
        }

        var statistics = GlmMixtureStatistics.Generate(Sample.Rows, added + 1, Weight);
        var start = Estimate(statistics, [.. smaller.Components, smaller.Components[parent]]);
        return start.Map(parameters => Shuffled(parameters, random));
    }

    /// <summary>The M-step, from some regressions of equal weight.</summary>
    private Either<EmError, GlmMixtureParameters> Estimate(
        GlmMixtureStatistics statistics,
        ValueList<GlmComponent> from
    )
    {
        if (!Sample.Table.HasConcomitants)
            return definition.Mstep(statistics, new(from, Simplex.Uniform(from.Count)));

        RealVector even = new double[Sample.Rows.Concomitants.Width];
        return definition.Mstep(statistics, new(from, LogOdds: [.. Enumerable.Repeat(even, from.Count - 1)]));
    }
}
