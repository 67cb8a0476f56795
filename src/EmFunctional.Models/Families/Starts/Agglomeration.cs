namespace EmFunctional.Models;

/// <summary>Hierarchical clustering of groups that are known by their moments.</summary>
internal static class Agglomeration
{
    /// <summary>Merges the cheapest pair until so many groups are left.</summary>
    public static List<Moments> Merge(Moments[] clusters, int count, Func<Moments, Moments, double> cost)
    {
        if (clusters.Length <= count)
            return [.. clusters];

        // A group that has been merged leaves a null, and its pairs are dropped as they come up.
        var groups = new List<Moments?>();
        var pairs = new PriorityQueue<Pair, double>();
        void Add(Moments group)
        {
            for (var earlier = 0; earlier < groups.Count; earlier++)
            {
                if (groups[earlier] is { } other)
                    pairs.Enqueue(new(earlier, groups.Count), cost(other, group));
            }
            groups.Add(group);
        }

        Array.ForEach(clusters, Add);
        for (var left = clusters.Length; left > count; )
        {
            var (earlier, later) = pairs.Dequeue();
            if (groups[earlier] is not { } first || groups[later] is not { } second)
                continue;

            groups[earlier] = null;
            groups[later] = null;
            Add(first.Merge(second));
            left--;
        }
        return [.. groups.OfType<Moments>()];
    }

    private sealed record Pair(int Earlier, int Later);
}
