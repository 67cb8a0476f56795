using Pack = System.Numerics.Vector<double>;

namespace EmFunctional.Models;

/// <summary>
/// The expected statistics of a <see cref="GlmMixture"/>. A Poisson or logistic regression has no sufficient ones of a
/// fixed size, so they are the rows themselves, each with its weight in each component.
/// </summary>
public sealed class GlmMixtureStatistics : IStatistics<GlmMixtureStatistics>
{
    internal GlmMixtureStatistics(PackedRows rows, Pack[][] weights)
    {
        Rows = rows;
        Weights = weights;
        Counts = Array.ConvertAll(weights, Packs.Total);
    }

    /// <summary>The expected number of rows in each component.</summary>
    public RealVector Counts { get; }

    internal PackedRows Rows { get; }

    /// <summary>For each component, a column of each row's weight times its membership.</summary>
    internal Pack[][] Weights { get; }

    /// <summary>
    /// Each row's weight times its membership of a component, which is numbered from 0. Rows that are not fitted are
    /// left out.
    /// </summary>
    public RealVector WeightsIn(int component) => RealVector.Of(Weights[component].Rows(Rows.Count));

    /// <summary>
    /// The weights of the same rows add, so that averaging draws takes no more room. Others are joined.
    /// </summary>
    public GlmMixtureStatistics Merge(GlmMixtureStatistics other)
    {
        Pack[] Added(Pack[] own, Pack[] theirs) => [.. own.Zip(theirs, (a, b) => a + b)];
        Pack[] Joined(Pack[] own, Pack[] theirs) =>
            Packs.Of([.. own.Rows(Rows.Count), .. theirs.Rows(other.Rows.Count)]);

        if (ReferenceEquals(Rows, other.Rows))
            return new(Rows, [.. Weights.Zip(other.Weights, Added)]);
        return new(Rows.Concat(other.Rows), [.. Weights.Zip(other.Weights, Joined)]);
    }

    /// <inheritdoc/>
    public GlmMixtureStatistics Scale(double factor) =>
        new(Rows, Array.ConvertAll(Weights, column => Array.ConvertAll(column, weight => factor * weight)));

    /// <inheritdoc/>
    public override string ToString() => $"{Rows.Count} rows, with the counts {Counts}";

    /// <summary>
    /// The statistics in which a row has a given weight in each component: (row, component) → weight.
    /// </summary>
    internal static GlmMixtureStatistics Generate(PackedRows rows, int components, Func<int, int, double> weight)
    {
        Pack[] Column(int k) => Packs.Of(RealVector.Generate(rows.Count, i => weight(i, k)).AsSpan());
        return new(rows, [.. Enumerable.Range(0, components).Select(Column)]);
    }
}
