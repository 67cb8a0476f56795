namespace EmFunctional.Models;

/// <summary>
/// Relabelling the components leaves the likelihood as it is, so their order has to be chosen. Each function returns
/// the components' present indices in their new order.
/// </summary>
internal static class LabelOrder
{
    private const int Unmatched = -1;

    private static readonly Comparer<RealVector> Lexicographic = Comparer<RealVector>.Create(
        (a, b) => a.AsSpan().SequenceCompareTo(b.AsSpan())
    );

    /// <summary>The order of rising location: by the first mean or rate, then the second, and so on.</summary>
    public static int[] RisingOrder<T>(this Family<T> family, ValueList<T> components) =>
        [.. Enumerable.Range(0, components.Count).OrderBy(k => family.Location(components[k]), Lexicographic)];

    /// <summary>
    /// The order of a start: rising for the first, and shuffled for the others. A hold or a prior can tell components
    /// apart, and then each order is another problem.
    /// </summary>
    public static int[] StartOrder<T>(this Family<T> family, ValueList<T> components, int index, Seed seed)
    {
        var order = family.RisingOrder(components);
        if (index > 0)
            seed.Split(StartStreams.Order).CreateRandom().Shuffle(order);
        return order;
    }

    /// <summary>The order that matches a reference.</summary>
    public static int[] MatchingOrder<T>(this Family<T> family, ValueList<T> components, ValueList<T> reference) =>
        NearestFirst(components.Count, family.Distances(components, reference));

    /// <summary>Squared distances, with each coordinate in units of its range over all the points.</summary>
    public static Func<int, int, double> DistancesBetween(RealVector[] own, RealVector[] wanted)
    {
        var ranges = Ranges([.. own, .. wanted]);
        return (k, place) => SquaredDistance(own[k], wanted[place], ranges);
    }

    /// <summary>
    /// Bhattacharyya's distance, ⅛ δᵀΣ⁻¹δ + ½ log(|Σ| / √(|Σ₁| |Σ₂|)), for the mean Σ of the two covariances. A column in
    /// which the components hardly differ then counts for little, and their spreads tell them apart too.
    /// </summary>
    public static double Bhattacharyya(NormalParameters first, NormalParameters second)
    {
        var mean = Covariance.FromMatrix((first.Covariance.Matrix + second.Covariance.Matrix) / 2);
        if (!mean.TryGet(out var between, out _))
            return double.PositiveInfinity;

        var ofSpreads =
            between.LogDeterminant - (first.Covariance.LogDeterminant + second.Covariance.LogDeterminant) / 2;
        return between.Mahalanobis(first.Mean - second.Mean) / 8 + ofSpreads / 2;
    }

    /// <summary>
    /// Gives each component a place, from (component, place) → distance. The nearest pairs are matched first.
    /// </summary>
    public static int[] NearestFirst(int count, Func<int, int, double> distance)
    {
        var indices = Enumerable.Range(0, count);
        var nearestFirst = from k in indices from place in indices orderby distance(k, place) select (k, place);

        var order = indices.Select(_ => Unmatched).ToArray();
        foreach (var (k, place) in nearestFirst)
        {
            if (order[place] == Unmatched && !order.Contains(k))
                order[place] = k;
        }
        return order;
    }

    /// <summary>The largest less the smallest value of each coordinate.</summary>
    private static RealVector Ranges(RealVector[] points) =>
        RealVector.Generate(points[0].Count, j => points.Max(point => point[j]) - points.Min(point => point[j]));

    private static double SquaredDistance(RealVector a, RealVector b, RealVector ranges) =>
        ranges.Select((range, j) => range > 0 ? Math.Pow((a[j] - b[j]) / range, 2) : 0).Sum();
}
