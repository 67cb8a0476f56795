namespace EmFunctional.Models;

/// <summary>
/// Whether series could have been running for ever. A stationary start suits those that wander or drift, whose root it
/// puts at one. It would put there also the root of a series that grows geometrically, or that decays from far off.
/// Those are told by regressing each value on the one before, which assumes no start at all.
/// </summary>
internal static class Equilibrium
{
    /// <summary>
    /// A root φ grows over n steps when n log φ is above this. A random walk seems to in only one series of a hundred
    /// (Fuller 1976).
    /// </summary>
    private const double LeastGrowth = 1;

    /// <summary>It decays when n log φ is below this, where a twentieth of the first value is left.</summary>
    private const double MostDecay = -3;

    /// <summary>No stationary series begins so many standard deviations from its mean.</summary>
    private const double FarDeviations = 6;

    public static bool IsPlausible(Dataset[] series) =>
        Enumerable.Range(0, series[0].ColumnCount).All(j => IsPlausible([.. series.Select(one => one.Columns[j])]));

    private static bool IsPlausible(double[][] series)
    {
        var pairs = new MomentSums(2);
        foreach (var y in series)
        {
            for (var t = 1; t < y.Length; t++)
            {
                if (!double.IsNaN(y[t - 1] + y[t]))
                    pairs.Add(y.AsSpan(t - 1, 2), 1);
            }
        }

        var moments = pairs.ToMoments();
        var root = moments.Scatter[1, 0] / moments.Scatter[0, 0];
        var steps = series.Max(y => y.Count(double.IsFinite));
        var change = steps * Math.Log(Math.Abs(root));
        if (!(change < MostDecay))
            return !(change > LeastGrowth);

        var mean = (moments.Mean[1] - root * moments.Mean[0]) / (1 - root);
        var variance = (moments.Scatter[1, 1] - root * moments.Scatter[1, 0]) / moments.Weight / (1 - root * root);
        var firstValues = series.SelectMany(y => y.Where(double.IsFinite).Take(1));
        return firstValues.Average(y => (y - mean) * (y - mean)) <= FarDeviations * FarDeviations * variance;
    }
}
