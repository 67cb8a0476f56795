using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// New starts from a fit, made by splitting and merging its components (Ueda, Nakano, Ghahramani and Hinton 2000). A
/// poor maximum has two components where one would do, and one where two are needed, and EM cannot move a component
/// from the first place to the second.
/// </summary>
/// <param name="groups">The rows.</param>
/// <param name="moments">Those of each fitted component.</param>
/// <param name="labels">Each row's likeliest component.</param>
/// <param name="seed">The randomness of the splits.</param>
internal sealed class Regrouping(Groups groups, ValueList<Moments> moments, int[] labels, Seed seed)
{
    /// <summary>A component is split by clustering at most this many of its rows.</summary>
    private const int RowsToSplit = 1000;

    /// <summary>Each half of a split needs a few rows to have any spread.</summary>
    private const int FewestRowsToSplit = 4;

    /// <summary>One move in this many shares out the rows of a pair afresh, and does not move a component.</summary>
    private const int MovesPerReshuffle = 3;

    /// <summary>Promising moves are for data on which each run is dear, so only this many are made.</summary>
    private const int MostPromising = 6;

    private readonly Group[] fitted = [.. moments.Select((own, k) => new Group(own, Parent: k))];
    private readonly Random random = seed.CreateRandom();

    /// <summary>Some rows → the half that each is in.</summary>
    private delegate int[] Halving(Dataset rows);

    /// <summary>The rows of each component.</summary>
    private int[][] Members => field ??= FindMembers();

    /// <summary>The pairs of components, from the cheapest to merge.</summary>
    private (Group First, Group Second)[] Merges =>
        field ??= [
            .. from second in fitted
            from first in fitted.Take(second.Parent)
            orderby groups.CostOfMerging(first.Moments, second.Moments)
            select (first, second),
        ];

    /// <summary>Two ways to split each component, from that which gains most.</summary>
    private Split[] Splits =>
        field ??= SplitsBy(() =>
            [InWay(random.Next(Clustering.Ways)), random.Next(2) == 0 ? ByCore : InWay(Clustering.SurestWay)]
        );

    /// <summary>The same in the surest ways, for a search that cannot afford to miss a good split.</summary>
    private Split[] SurestSplits =>
        field ??= SplitsBy(() =>
            [InWay(Clustering.SurestWay), HasOthers ? AgainstOthers : InWay(Clustering.SurestWay)]
        );

    /// <summary>Whether other components can show how the columns are correlated within a cluster.</summary>
    private bool HasOthers => groups.HaveProducts && fitted.Length > 1;

    /// <summary>The scatter within all the components.</summary>
    private Moments Within =>
        field ??= new(moments[0].Weight, moments[0].Mean, moments.Map(own => own.Scatter).Aggregate((a, b) => a + b));

    /// <summary>Starts with as many components, the likeliest first.</summary>
    public IEnumerable<Regrouped> Moves(int count)
    {
        var relocations =
            from merge in Merges.Take(count).Index()
            from split in Splits.Take(count).Index()
            where split.Item.Wholes[0] != merge.Item.First && split.Item.Wholes[0] != merge.Item.Second
            orderby (merge.Index + 1) * (split.Index + 1)
            select (Merge: merge.Item, Split: split.Item);

        using var relocation = relocations.GetEnumerator();
        var reshuffles = 0;
        IEnumerable<Group>? Next(int move)
        {
            if (move % MovesPerReshuffle != MovesPerReshuffle - 1 && relocation.MoveNext())
                return Merged(relocation.Current.Merge, Divided(relocation.Current.Split, fitted));

            var (first, second) = Merges[reshuffles++ % Math.Min(Merges.Length, fitted.Length)];
            var way = random.Next(Clustering.Ways + 1);
            return SplitOf([first, second], way < Clustering.Ways ? InWay(way) : ByCore) is { } split
                ? Divided(split, fitted)
                : null;
        }

        // Different ways of clustering often cut the same rows apart, and that start need be run only once.
        var made = new System.Collections.Generic.HashSet<RealVector>();
        for (var move = 0; move < count && Merges.Length > 0; move++)
        {
            if (Next(move) is { } regrouped && AsStart(regrouped) is var start && made.Add(start.Outline))
                yield return start;
        }
    }

    /// <summary>
    /// Starts with as many components, where the split gains more than the merge loses even before any iteration. That
    /// mends clusters that lie apart, and costs nothing where there is nothing to mend.
    /// </summary>
    public IEnumerable<Regrouped> PromisingMoves() =>
        (
            from merge in Merges.Take(fitted.Length)
            let loss = groups.CostOfMerging(merge.First.Moments, merge.Second.Moments)
            from split in SurestSplits
            where split.Gain > loss && split.Wholes[0] != merge.First && split.Wholes[0] != merge.Second
            orderby split.Gain - loss descending
            select AsStart(Merged(merge, Divided(split, fitted)))
        ).Take(MostPromising);

    /// <summary>Starts with one more component, the likeliest first.</summary>
    public IEnumerable<Regrouped> Larger() =>
        from split in Splits.Concat(HasOthers ? SplitsBy(() => [AgainstOthers]) : [])
        orderby split.Gain descending
        select AsStart(Divided(split, fitted));

    /// <summary>Starts with one component fewer, the likeliest first.</summary>
    public IEnumerable<Regrouped> Smaller() => Merges.Select(merge => AsStart(Merged(merge, fitted)));

    private static IEnumerable<Group> Merged((Group First, Group Second) pair, IEnumerable<Group> all)
    {
        var heavier = pair.First.Moments.Weight >= pair.Second.Moments.Weight ? pair.First : pair.Second;
        var merged = heavier with { Moments = pair.First.Moments.Merge(pair.Second.Moments) };
        return all.Where(group => !ReferenceEquals(group, pair.First) && !ReferenceEquals(group, pair.Second))
            .Append(merged);
    }

    private static IEnumerable<Group> Divided(Split split, IEnumerable<Group> all) =>
        all.Where(group => !split.Wholes.Any(whole => ReferenceEquals(whole, group))).Concat(split.Halves);

    private Halving InWay(int way) => rows => Clustering.Labels(rows, k: 2, way, groups.HaveProducts, random);

    private int[] ByCore(Dataset rows) => Clustering.CoreAndTails(rows, groups.HaveProducts);

    private int[] AgainstOthers(Dataset rows) => Clustering.AgainstScatter(rows, Within, random);

    private Split[] SplitsBy(Func<Halving[]> ways) =>
        [
            .. from whole in fitted
            from way in ways()
            let split = SplitOf([whole], way)
            where split is not null
            orderby split.Gain descending
            select split,
        ];

    /// <summary>Clusters the rows of some components in two.</summary>
    private Split? SplitOf(Group[] wholes, Halving way)
    {
        var first = wholes[0].Parent;
        var last = wholes[^1].Parent;
        var own = RowsOf(first, last);
        if (own.Length < FewestRowsToSplit)
            return null;

        var rows = groups.Features.Take(own);
        var sides = way(rows);

        var factor = wholes.Sum(whole => whole.Moments.Weight) / rows.TotalWeight;
        Moments[] halves = [.. groups.MomentsOf(rows, sides, count: 2).Select(half => half.Scale(factor))];
        if (!halves.All(half => half.Weight > 0))
            return null;
        return new(wholes, [new(halves[0], first), new(halves[1], last)], groups.CostOfMerging(halves[0], halves[1]));
    }

    /// <summary>The rows of one or two components, evenly thinned if they are many.</summary>
    private int[] RowsOf(int first, int second)
    {
        var own = Members[first];
        if (second != first)
        {
            own = [.. own, .. Members[second]];
            Array.Sort(own);
        }

        var stride = Math.Max(1, (own.Length + RowsToSplit - 1) / RowsToSplit);
        return [.. ValueList.Generate((own.Length + stride - 1) / stride, place => own[place * stride]).AsSpan()];
    }

    [MethodImpl(Lanes.Hot)]
    private int[][] FindMembers()
    {
        var members = Array.ConvertAll(fitted, group => new int[labels.AsSpan().Count(group.Parent)]);
        var found = new int[members.Length];
        for (var row = 0; row < labels.Length; row++)
            members[labels[row]][found[labels[row]]++] = row;
        return members;
    }

    private static Regrouped AsStart(IEnumerable<Group> all) =>
        new([.. all.Select(group => group.Moments)], [.. all.Select(group => group.Parent)]);

    /// <summary>Some rows, and the fitted component that most of them came from.</summary>
    private sealed record Group(Moments Moments, int Parent);

    private sealed record Split(Group[] Wholes, Group[] Halves, double Gain);
}

/// <summary>New groups of the rows, each with the old component that it came from.</summary>
internal sealed record Regrouped(Moments[] Groups, int[] Parents)
{
    /// <summary>The groups' weights and means, whatever their order.</summary>
    public RealVector Outline
    {
        get
        {
            var values = RealVector
                .Join([.. Groups.Select(group => RealVector.Join([group.Weight], group.Mean))])
                .ToArray();
            Array.Sort(values);
            return values;
        }
    }
}
