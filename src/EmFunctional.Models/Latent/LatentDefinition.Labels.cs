namespace EmFunctional.Models;

// The components' names and order: the coordinates, label switching, known labels, and the starts that these shape.
internal abstract partial record LatentDefinition<TParams, T>
{
    /// <summary>The starts take these shares in turn, since noise may be a few outliers or most of the rows.</summary>
    private static readonly double[] StartingNoiseShares = [0.1, 0.5, 0.02];

    /// <summary>The components that some row is known to be of, which therefore keep their places.</summary>
    private System.Collections.Generic.HashSet<int> Labelled { get; } =
    [.. (Rows.Labels ?? []).Where(double.IsFinite).Select(label => (int)label)];

    /// <summary>A start that a search has found already.</summary>
    public TParams? KnownStart { get; init; }

    /// <summary>Whether that takes the place of all the others.</summary>
    public bool IsOnlyStart { get; init; }

    protected MixtureNoise? StartingNoise(int index) =>
        WithShare(Box, () => StartingNoiseShares[index % StartingNoiseShares.Length]);

    /// <summary>
    /// One of a family's starts. If every component has labelled rows, the first is the fit to those.
    /// </summary>
    protected Either<EmError, Grouping<T>> GroupingAt(Starts<T> starts, int index, Seed seed) =>
        index == 0 && Labelled.Count == Size
            ? Family.FromLabels(Array.ConvertAll(Rows.Labels!, label => double.IsNaN(label) ? Size : (int)label), Size)
            : starts.At(index, seed);

    /// <summary>
    /// A start in the order that its grouping asks for; or with known labels, in that which suits them best.
    /// </summary>
    protected TParams InStartingOrder(TParams start, Grouping<T> grouping)
    {
        if (Labelled.Count == 0)
            return grouping.Order is { } order ? start.Permute(order) : start;

        var likeliest = Family.Likeliest(start.Components, grouping.Counts);
        var agreements = likeliest.Zip(Rows.Labels!).CountBy(pair => pair).ToDictionary();
        return start.Permute(LabelOrder.NearestFirst(Size, (k, place) => -agreements.GetValueOrDefault((k, place))));
    }

    /// <summary>The groupings that some splits and merges of a fit give.</summary>
    protected IEnumerable<Grouping<T>> Regroup(
        TParams fitted,
        Func<Expectation<LatentStatistics>> estep,
        Seed seed,
        Func<Regrouping, IEnumerable<Regrouped>> choose
    ) =>
        from pass in EmResult.Try<Expectation<LatentStatistics>>(() => estep()).Successes()
        from grouping in Family.Regroup(fitted.Components, pass.Statistics.Components, seed, choose)
        select grouping;

    protected virtual IReadOnlyList<Block> ImpliedBlocks(TParams parameters) =>
        [.. Family.ImpliedBlocks(parameters.Components)];

    private ValueList<Block> ToBlocks(TParams parameters)
    {
        var blocks = new List<Block>();
        for (var c = 0; c < Choices.Count; c++)
            blocks.AddRange(Choices[c].Blocks(parameters.Odds[c]).AsSpan());
        if (parameters.Noise is { } noise)
            blocks.Add(Block.Of(NoiseBlock, noise.Share, Constraint.Probability));
        blocks.AddRange(Family.Blocks(parameters.Components));
        return [.. blocks];
    }

    private TParams FromBlocks(TParams like, IReadOnlyList<Block> blocks)
    {
        var taken = 0;
        Block Next() => blocks[taken++];

        var odds = like.Odds.Map(own => OddsModel.FromBlocks(own, Next));
        var noise = WithShare(like.Noise, () => Next().Values[0]);
        var rest = ValueList.Generate(blocks.Count - taken, _ => Next());
        return AsEstimate(like.With(odds, Family.FromBlocks(like.Components, rest), noise));
    }

    private TParams InRisingOrder(TParams parameters)
    {
        var rising = parameters.Permute(KeepingLabelled(Family.RisingOrder(parameters.Components)));
        return rising.With(rising.Odds, [.. rising.Components.Select(Family.InOwnOrder)], rising.Noise);
    }

    private TParams InOrderOf(TParams parameters, TParams reference)
    {
        var matched = parameters.Permute(
            KeepingLabelled(Family.MatchingOrder(parameters.Components, reference.Components))
        );
        return matched.With(
            matched.Odds,
            Family.DescribedLike(matched.Components, reference.Components),
            matched.Noise
        );
    }

    /// <summary>
    /// The order in which the labelled components stay where they are, and the others come as in this one.
    /// </summary>
    private int[] KeepingLabelled(int[] order)
    {
        var free = new Queue<int>(order.Where(k => !Labelled.Contains(k)));
        return
        [
            .. Enumerable.Range(0, order.Length).Select(place => Labelled.Contains(place) ? place : free.Dequeue()),
        ];
    }
}
