namespace EmFunctional.Models;

// A family's starts. The rows are clustered by some features of them, and a component is fitted to each cluster.
public abstract partial record Family<TComponent>
{
    /// <summary>On large data, the starts are compared on a sample of at least this many rows.</summary>
    private const int LeastPilotRows = 5000;

    /// <summary>
    /// The sample grows with the model, to keep this many rows for each column of each full covariance.
    /// </summary>
    private const int PilotRowsPerMean = 10;

    /// <summary>Components without correlations need this many rows each, whatever the columns.</summary>
    private const int PilotRowsPerComponent = 100;

    /// <summary>The columns by which rows are clustered.</summary>
    internal virtual Dataset Features => Encoded;

    /// <summary>Whether splitting and merging such clusters leads from a fit to new starts.</summary>
    internal virtual bool Regroups => true;

    /// <summary>One component for all the rows.</summary>
    internal virtual Either<EmError, TComponent> Pooled =>
        FromLabels(new int[Data.RowCount], k: 1).Map(grouping => grouping.Components[0]);

    /// <summary>Which moments of the features tell clusters apart.</summary>
    private protected virtual Spread Spread => Spread.Columns;

    /// <summary>The starts of k components.</summary>
    /// <param name="k">The number of components.</param>
    /// <param name="covariates">Any columns on which their weights depend.</param>
    /// <param name="inTime">Whether the rows are steps, so that neighbours tend to share a component.</param>
    internal virtual Starts<TComponent> StartsOf(int k, Dataset covariates, bool inTime) =>
        ClusterStarts.Of(this, k, inTime);

    internal virtual int PilotRows(int k)
    {
        var perComponent = Spread == Spread.Products ? PilotRowsPerMean * Data.ColumnCount : 0;
        return Math.Max(LeastPilotRows, k * Math.Max(perComponent, PilotRowsPerComponent));
    }

    /// <summary>Groups of these rows, judged as if the features were normal.</summary>
    internal virtual Groups CreateGroups() => new(Features, Spread, moments => Groups.BestNormalQ(moments, Spread));

    /// <summary>The clusters of one start; see <see cref="ClusterStarts.Cluster"/>.</summary>
    internal virtual Either<EmError, Grouping<TComponent>> Clusters(int k, int index, Seed seed, int window) =>
        ClusterStarts.Cluster(this, k, index, seed, window);

    /// <summary>A component for each of k groups, from each row's group. A row of group k is in none.</summary>
    internal virtual Either<EmError, Grouping<TComponent>> FromLabels(int[] labels, int k)
    {
        var groups = CreateGroups();
        return FromGroups(groups, groups.MomentsOf(groups.Features, labels, k + 1)[..k]);
    }

    /// <summary>The same from the moments of each group's features. A family overrides this, that, or both.</summary>
    internal virtual Either<EmError, Grouping<TComponent>> FromGroups(Groups groups, IReadOnlyList<Moments> moments) =>
        FromLabels(groups.Likeliest(moments), moments.Count);

    /// <summary>New starts from a fit, each with the component that each of its own came from.</summary>
    /// <param name="components">The fitted components.</param>
    /// <param name="statistics">Their statistics.</param>
    /// <param name="seed">The randomness of the splits.</param>
    /// <param name="choose">Which splits and merges to make.</param>
    internal IEnumerable<Grouping<TComponent>> Regroup(
        ValueList<TComponent> components,
        PartStatistics statistics,
        Seed seed,
        Func<Regrouping, IEnumerable<Regrouped>> choose
    )
    {
        var groups = CreateGroups();
        var labels = this.Likeliest(components, CountsIn(statistics));
        var fitted = MomentsIn(statistics) ?? [.. groups.MomentsOf(groups.Features, labels, components.Count)];

        return from move in choose(new(groups, fitted, labels, seed))
            from grouping in FromGroups(groups, move.Groups).Successes()
            select grouping with
            {
                Parents = move.Parents,
            };
    }

    /// <summary>The moments of each component's features, if the statistics have them.</summary>
    private protected virtual ValueList<Moments>? MomentsIn(PartStatistics statistics) => null;
}
