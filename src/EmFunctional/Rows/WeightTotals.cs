namespace EmFunctional;

/// <summary>What the rows' weights stand for.</summary>
public enum WeightKind
{
    /// <summary>A row of weight 2 is two equal rows.</summary>
    Counts,

    /// <summary>
    /// Each row was seen once, and stands for a part of a population in proportion to its weight. Only the ratios of
    /// the weights matter.
    /// </summary>
    Sampling,
}

/// <summary>
/// The totals that say what some weights are, and how many rows they are worth. Those of a table's parts merge.
/// </summary>
/// <param name="Sum">Σ w.</param>
/// <param name="Norm">√Σ w², which unlike Σ w² cannot overflow or underflow.</param>
/// <param name="Kind">What the weights stand for.</param>
public sealed record WeightTotals(double Sum, double Norm, WeightKind Kind)
{
    /// <summary>The rows that the weights are worth: Σ w for counts, and otherwise (Σ w)² / Σ w² (Kish 1965).</summary>
    public double EffectiveSize => Factor * Sum;

    /// <summary>
    /// What every weight is multiplied by, so that they total <see cref="EffectiveSize"/>. The log-likelihood, the
    /// criteria and any prior then see a sample of that size.
    /// </summary>
    public double Factor => Kind == WeightKind.Sampling && Norm > 0 ? Sum / Norm / Norm : 1;

    /// <summary>The totals of some weights.</summary>
    /// <param name="weights">The weights.</param>
    /// <param name="kind">What they stand for. By default whole numbers are counts, and others are not.</param>
    public static WeightTotals Of(IEnumerable<double> weights, WeightKind? kind = null)
    {
        var sum = 0.0;
        var norm = 0.0;
        var areWhole = true;
        foreach (var weight in weights)
        {
            sum += weight;
            norm = double.Hypot(norm, weight);
            areWhole &= double.IsInteger(weight);
        }
        return new(sum, norm, kind ?? (areWhole ? WeightKind.Counts : WeightKind.Sampling));
    }

    /// <summary>The totals of both parts, which are counts only if both are.</summary>
    public WeightTotals Merge(WeightTotals other) =>
        new(Sum + other.Sum, double.Hypot(Norm, other.Norm), Kind == WeightKind.Counts ? other.Kind : Kind);
}
