using System.Numerics.Tensors;
using Pack = System.Numerics.Vector<double>;

namespace EmFunctional.Models;

/// <summary>
/// The statistics of components that have no sufficient ones of a fixed size, such as logistic regressions: the rows
/// themselves, each with its weight in each component.
/// </summary>
/// <remarks>The weights are kept in pages of rows, so that a thread fills its own and a merge copies few.</remarks>
public sealed class RowShares : IStatistics<RowShares>
{
    private const int PageRows = Scratch.BlockRows;

    /// <summary>Each page has a stretch of weights for each component. One with no weight is null.</summary>
    private readonly Pack[]?[] pages;

    private RowShares(PackedRows rows, Pack[]?[] pages, RealVector counts)
    {
        Rows = rows;
        this.pages = pages;
        Counts = counts;
    }

    /// <summary>The expected number of rows in each component.</summary>
    public RealVector Counts { get; }

    internal static int PacksPerPage => PageRows / Pack.Count;

    internal PackedRows Rows { get; }

    internal int PageCount => pages.Length;

    /// <summary>Each row's weight times its membership of a component, which is numbered from 0.</summary>
    public RealVector WeightsIn(int component)
    {
        var weights = new Pack[Rows.PackCount];
        for (var page = 0; page < pages.Length; page++)
            Page(page, component).CopyTo(weights.AsSpan(page * PacksPerPage));
        return RealVector.Of(weights.Rows(Rows.Count));
    }

    /// <summary>
    /// The weights of the same rows add, so that averaging draws takes no more room. Others are joined.
    /// </summary>
    public RowShares Merge(RowShares other)
    {
        static Pack[]? Added(Pack[]? own, Pack[]? theirs) =>
            own is null || theirs is null ? own ?? theirs : [.. own.Zip(theirs, (a, b) => a + b)];
        if (ReferenceEquals(Rows, other.Rows))
            return new(Rows, [.. pages.Zip(other.pages, Added)], Counts + other.Counts);

        var joined = new Builder(Rows.Concat(other.Rows), Counts.Count);
        for (var k = 0; k < Counts.Count; k++)
            joined.Add(k, from: 0, [.. WeightsIn(k).AsSpan(), .. other.WeightsIn(k).AsSpan()]);
        return joined.Finish();
    }

    /// <inheritdoc/>
    public RowShares Scale(double factor) =>
        new(Rows, Array.ConvertAll(pages, page => page?.Select(weight => factor * weight).ToArray()), factor * Counts);

    /// <inheritdoc/>
    public override string ToString() => $"{Rows.Count} rows, with the counts {Counts}";

    /// <summary>The statistics in which (row, component) → the weight.</summary>
    internal static RowShares Generate(PackedRows rows, int components, Func<int, int, double> weight)
    {
        var builder = new Builder(rows, components);
        for (var k = 0; k < components; k++)
            builder.Add(k, from: 0, RealVector.Generate(rows.Count, i => weight(i, k)).AsSpan());
        return builder.Finish();
    }

    /// <summary>The weights of a page, with <see cref="PacksPerPage"/> for each component in turn.</summary>
    internal ReadOnlySpan<Pack> Page(int page) => pages[page];

    /// <summary>One component's weights in the packs of a page. They are none if the page has no weight.</summary>
    internal ReadOnlySpan<Pack> Page(int page, int component) =>
        pages[page] is { } own
            ? own.AsSpan(component * PacksPerPage, Math.Min(PacksPerPage, Rows.PackCount - page * PacksPerPage))
            : [];

    /// <summary>Gathers one thread's weights.</summary>
    internal sealed class Builder(PackedRows rows, int components)
    {
        private readonly Pack[]?[] pages = new Pack[]?[(rows.Count + PageRows - 1) / PageRows];
        private readonly double[] counts = new double[components];

        /// <summary>Adds a component's weights in the rows from a given one on.</summary>
        public void Add(int component, int from, ReadOnlySpan<double> weights)
        {
            counts[component] += FixedOrderSum.Sum(weights);
            while (!weights.IsEmpty)
            {
                var (page, first) = Math.DivRem(from, PageRows);
                var count = Math.Min(weights.Length, PageRows - first);
                var all = (pages[page] ??= new Pack[components * PacksPerPage]).Rows(components * PageRows);
                var own = all.Slice(component * PageRows + first, count);

                TensorPrimitives.Add(own, weights[..count], own);
                weights = weights[count..];
                from += count;
            }
        }

        public RowShares Finish() => new(rows, pages, counts);
    }
}
