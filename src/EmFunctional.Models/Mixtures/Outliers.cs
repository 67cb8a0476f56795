namespace EmFunctional.Models;

/// <summary>Tells a search whether noise is worth trying.</summary>
internal static class Outliers
{
    /// <summary>
    /// A component with under this part of an even share of the rows may be there only to hold outliers.
    /// </summary>
    private const double SlightShare = 0.15;

    /// <summary>
    /// Whether the rows that the other components explain worse than noise would are enough to pay for it under BIC.
    /// Only components that can collapse are harmed by them.
    /// </summary>
    public static bool AreLikely<T>(LatentRows<T> rows, ValueList<T> components, RealVector counts)
    {
        if (
            rows.Family.HasNoise
            || !rows.Family.Footings(components, counts).Any()
            || !NoiseBox.Around(rows.Family).TryGet(out var box, out _)
        )
            return false;

        var n = counts.Sum();
        var kept = RealVector.Generate(counts.Count, k => counts[k] < SlightShare * n / counts.Count ? 0 : counts[k]);
        var plain = rows with { Covariates = null, Form = rows.Form with { Labels = null } };
        var (_, logDensities) = MixturePass.OfEachRow(
            plain,
            new MixtureParameters<T>(Simplex.FromCounts(kept).OrThrow(), components)
        );

        // Noise that holds one row has the share 1/n.
        var ofNoise = -box.LogVolume - Math.Log(n);
        double GainOf(int row) =>
            logDensities[row] < ofNoise && rows.IsObserved(row)
                ? rows.Table.Weight(row) * (ofNoise - logDensities[row])
                : 0;
        var gain = RealVector.Generate(logDensities.Count, GainOf).Sum();
        return 2 * gain > (1 + 2 * box.Corner.Count) * Math.Log(n);
    }
}
