namespace EmFunctional.Models;

/// <summary>Deals the clusters of a start out to the states, m to each. EM can hardly move one afterwards.</summary>
/// <param name="family">The family of the clusters, on the steps in their order.</param>
/// <param name="counts">The weight of each cluster.</param>
/// <param name="clusters">The component of each.</param>
/// <param name="m">The components in each state.</param>
internal sealed class StateGrouping<T>(Family<T> family, RealVector counts, ValueList<T> clusters, int m)
{
    /// <summary>The ways of grouping, which the starts take in turn.</summary>
    private const int Ways = 3;

    /// <summary>The clusters in an order in which each m belong to one state.</summary>
    public int[] Order(int index, Seed seed)
    {
        var shuffled = family.StartOrder(clusters, index, seed);
        return (index % Ways) switch
        {
            0 => ByNeighboursInTime(shuffled),
            1 => family.RisingOrder(clusters),
            _ => shuffled,
        };
    }

    /// <summary>
    /// A state lasts, so its clusters follow one another more often than their sizes explain, however far apart they
    /// lie. Each state begins with the next free cluster, and takes those that are most often beside its own.
    /// </summary>
    private int[] ByNeighboursInTime(int[] clustersInTurn)
    {
        var labels = family.Likeliest(clusters, counts);
        var follows = new double[clusters.Count, clusters.Count];
        for (var t = 1; t < labels.Length; t++)
            follows[labels[t - 1], labels[t]]++;

        double Affinity(int a, int b) => (follows[a, b] + follows[b, a]) / (counts[a] * counts[b]);

        List<int> free = [.. clustersInTurn];
        List<int> order = [];
        while (free.Count > 0)
        {
            int[] ofState = [.. order.TakeLast(order.Count % m)];
            var next = free.MaxBy(candidate => ofState.Sum(member => Affinity(member, candidate)));
            free.Remove(next);
            order.Add(next);
        }
        return [.. order];
    }
}
