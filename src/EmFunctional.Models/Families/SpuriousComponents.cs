namespace EmFunctional.Models;

/// <summary>
/// A few rows that happen to lie close to a plane give a normal mixture a high maximum that means nothing (McLachlan
/// and Peel 2000, 3.10). Rows are counted here in multiples of d + 1, the fewest that give a covariance in d columns.
/// </summary>
internal static class SpuriousComponents
{
    /// <summary>A component rests on few rows when it has fewer than this many times d + 1.</summary>
    private const double FewRows = 2.5;

    /// <summary>With no more than this many times d + 1 rows in all, a small component is no surprise.</summary>
    private const int SmallData = 10;

    /// <summary>A component is thin when some variance of it is below this share of the pooled one.</summary>
    private const double ThinShare = 5e-3;

    /// <summary>A warning for each component that rests on few rows and is thin.</summary>
    public static IEnumerable<Warning> Warnings(
        ValueList<NormalParameters> components,
        RealVector counts,
        ComponentNoun noun
    )
    {
        var d = components[0].Mean.Count;
        var total = counts.Sum();

        // The variance of column j given those before it, which is small if the rows lie close to a plane.
        double Variance(int k, int j) => Math.Pow(components[k].Covariance.Cholesky[j, j], 2);
        double PooledVariance(int j) => counts.Select((count, k) => count * Variance(k, j)).Sum() / total;

        bool IsThin(int k) => Enumerable.Range(0, d).Min(j => Variance(k, j) / PooledVariance(j)) < ThinShare;
        bool IsSmall(int k) => total > SmallData * (d + 1) && counts[k] < FewRows * (d + 1);

        return from k in Enumerable.Range(0, components.Count)
            where IsSmall(k) && IsThin(k)
            select Spurious(noun.Numbered(k), counts[k]);
    }

    private static Warning Spurious(string component, double rows)
    {
        var message =
            Invariant($"{component} rests on {rows:F1} rows and is far thinner than the others, ")
            + "so this maximum may be spurious.";
        return new Warning(WarningKind.Spurious, message).WithRemedies(Remedy.UsePrior, new("use fewer of them"));
    }
}
