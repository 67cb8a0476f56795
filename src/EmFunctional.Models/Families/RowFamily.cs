using System.Numerics.Tensors;

namespace EmFunctional.Models;

/// <summary>Writes the log-densities of some rows in a row, from a given one on.</summary>
internal delegate void RowDensities(int from, Span<double> output);

/// <summary>
/// A family that has no sufficient statistics of a fixed size. It keeps each row's weight in each component, and its
/// M-step is a weighted fit to the rows.
/// </summary>
internal abstract record RowFamily<T>(string Name) : Family<T>(Name)
{
    /// <summary>
    /// This share of each row of a start is spread over all the groups, so that none starts collapsed.
    /// </summary>
    private const double SpreadShare = 0.01;

    /// <summary>One for each row that is observed, and zero for the others; or null if all are.</summary>
    private double[]? Mask { get; init; }

    private Lazy<Either<EmError, T>>? OfAllRows { get; init; }

    internal sealed override bool KeepsRows => true;

    internal sealed override Either<EmError, T> Pooled => OfAllRows!.Value;

    /// <summary>The encoded rows.</summary>
    internal PackedRows Rows { get; private init; } = new(new([]));

    /// <summary>The column of the encoded rows at which any design begins.</summary>
    protected virtual int FirstCovariate => 0;

    internal sealed override OpenPass Passes(ValueList<T> components, PartStatistics? centred = null)
    {
        RowDensities[] logDensities = [.. components.Select(component => LogDensities(Rows, component))];
        return _ => new Pass(Rows, logDensities, Mask);
    }

    internal sealed override RealVector CountsIn(PartStatistics statistics) => statistics.As<RowShares>().Counts;

    internal sealed override Either<EmError, ValueList<T>> Update(StepInputs inputs, ValueList<T> current) =>
        Components.EstimateEach(current.Count, inputs.Noun, k =>
            Estimate(inputs.Statistics.As<RowShares>(), k, current[k])
        );

    internal override double Q(PartStatistics statistics, ValueList<T> components)
    {
        var shares = statistics.As<RowShares>();
        double OfComponent(T component, int k)
        {
            var weights = shares.WeightsIn(k);
            var logDensities = new double[weights.Count];
            LogDensities(shares.Rows, component)(from: 0, logDensities);
            return FixedOrderSum.Sum(
                RealVector.Generate(weights.Count, i => weights[i] == 0 ? 0 : weights[i] * logDensities[i]).AsSpan()
            );
        }

        return components.Select(OfComponent).Sum();
    }

    internal sealed override Func<int, IEnumerable<Weighted<PartStatistics>>> Completions(
        int row,
        ValueList<T> components
    )
    {
        var alone = Rows.Alone(row);
        PartStatistics WhollyIn(int component) =>
            PartStatistics.Of(
                RowShares.Generate(alone, components.Count, (_, k) => k == component ? Mask?[row] ?? 1 : 0)
            );
        return component => [Weighted.Of(WhollyIn(component))];
    }

    /// <summary>The M-step on the groups, from the fit to all the rows.</summary>
    internal override Either<EmError, Grouping<T>> FromLabels(int[] labels, int k)
    {
        var shares = WithMemberships(k, (row, group) => SpreadShare / k + (labels[row] == group ? 1 - SpreadShare : 0));
        return from pooled in Pooled
            let fitted = Enumerable
                .Range(0, k)
                .Select(own =>
                    FitGroup(shares, own, pooled, () => Features.Where(row => labels[row] == own)).IfLeft(pooled)
                )
            from grouping in FromShares(shares, [.. fitted])
            select grouping;
    }

    internal Either<EmError, Grouping<T>> FromShares(RowShares shares, ValueList<T> from) =>
        Take(Update, new(PartStatistics.Of(shares), ComponentNoun.Component), from)
            .Map(next => new Grouping<T>(shares.Counts, next));

    /// <summary>The statistics in which (row, component) → the membership.</summary>
    internal RowShares WithMemberships(int k, Func<int, int, double> membership) =>
        RowShares.Generate(Rows, k, (row, component) =>
            (Mask?[row] ?? 1) * Data.Weight(row) * membership(row, component)
        );

    private protected override Either<EmError, Family<T>> Prepared()
    {
        double[] mask = [.. Enumerable.Range(0, Data.RowCount).Select(row => IsObserved(row) ? 1.0 : 0)];
        var ready = this with { Rows = new(Encoded, FirstCovariate), Mask = mask.Contains(0) ? mask : null };
        ready = ready.WithOwnViews();
        return ready with { OfAllRows = new(() => EmResult.Try(ready.FitAllRows)) };
    }

    /// <summary>The family with whatever else it keeps of its <see cref="Rows"/>.</summary>
    protected virtual RowFamily<T> WithOwnViews() => this;

    /// <summary>Densities that have been worked out for all the rows at once.</summary>
    protected static RowDensities LookUp(double[] all) =>
        (from, output) => all.AsSpan(from, output.Length).CopyTo(output);

    /// <summary>
    /// The rows' log-densities under a component. Those of rows that are not observed may be anything.
    /// </summary>
    protected abstract RowDensities LogDensities(PackedRows rows, T component);

    /// <summary>The fit to the rows as component k weighs them, from its current value.</summary>
    protected abstract Either<EmError, T> Estimate(RowShares shares, int k, T current);

    /// <summary>
    /// Where the M-step on one group of a start begins, given the fit to all the rows and the group's own features.
    /// </summary>
    protected virtual Either<EmError, T> FitGroup(RowShares shares, int k, T pooled, Func<Dataset> members) => pooled;

    protected abstract Either<EmError, T> FitAllRows();

    /// <summary>Takes the densities, and writes the weights down.</summary>
    private sealed unsafe class Pass(PackedRows rows, RowDensities[] logDensities, double[]? mask)
        : BlockPass(logDensities.Length)
    {
        private readonly RowShares.Builder shares = new(rows, logDensities.Length);

        public override void LogDensities(ReadOnlySpan<double> offsets, Scratch output)
        {
            for (var k = 0; k < logDensities.Length; k++)
            {
                var column = output.Column(k, Count);
                logDensities[k](From, column);
                TensorPrimitives.Max(column, Impossible, column);
                for (var i = 0; mask is not null && i < Count; i++)
                    column[i] = mask[From + i] == 0 ? 0 : column[i];

                TensorPrimitives.Add(column, offsets[k], column);
                output.Column(k, Scratch.Padded(Count))[Count..].Clear();
            }
        }

        public override PartStatistics Finish() => PartStatistics.Of(shares.Finish());

        protected override void Accumulate(int component, double* weights)
        {
            Span<double> observed = stackalloc double[Count];
            if (mask is not null)
                TensorPrimitives.Multiply(new(weights, Count), mask.AsSpan(From, Count), observed);
            shares.Add(component, From, mask is null ? new(weights, Count) : observed);
        }
    }
}
