namespace EmFunctional.Models;

// The rows' weights. Sampling weights are scaled here once, so that every model sees a sample of their effective size.
public sealed partial class Dataset
{
    /// <summary>Fractions that total less than this are shares of the rows, however they were rounded.</summary>
    private const double LeastTotalOfCounts = 2;

    internal double TotalWeight => Weights is null ? RowCount : FixedOrderSum.Sum(Weights.AsSpan());

    /// <summary>The totals of the weights as they were given, over the rows that count.</summary>
    internal WeightTotals GivenTotals =>
        WeightTotals.Of(RowIndices.Where(IsInformative).Select(i => Weight(i) / (weighting?.Factor ?? 1)), WeightsAre);

    /// <summary>
    /// The same table with weights. Whole numbers are counts: a row of weight 2 is two equal rows. Others are sampling
    /// weights, whose scale does not matter.
    /// </summary>
    /// <param name="weights">A weight for each row.</param>
    /// <param name="kind">What they stand for, where that is otherwise.</param>
    public Dataset WithWeights(IEnumerable<double> weights, WeightKind? kind = null)
    {
        var given = weights as RealVector ?? weights.ToArray();
        var asGiven = new Dataset(Columns, Names, new(given, WeightKind.Counts), flaw);
        if (RowWeights.Check(given, RowCount).IsLeft)
            return asGiven;

        var ofAll = WeightTotals.Of(given);
        if (kind == WeightKind.Counts && ofAll is { Kind: WeightKind.Sampling, Sum: < LeastTotalOfCounts })
        {
            var message = Invariant($"The weights total {ofAll.Sum:G6}, so they are shares and cannot count rows.");
            var shares = new EmError.InvalidData(message).WithRemedies(new Remedy("multiply them by the sample size"));
            return new(Columns, Names, asGiven.weighting, flaw ?? shares);
        }

        if ((kind ?? ofAll.Kind) == WeightKind.Counts)
            return asGiven;
        return asGiven.Rescaled(WeightKind.Sampling, (asGiven.GivenTotals with { Kind = WeightKind.Sampling }).Factor);
    }

    /// <summary>
    /// The same rows with their given weights times a factor, as when they are part of a larger table.
    /// </summary>
    internal Dataset Rescaled(WeightKind kind, double factor)
    {
        if (kind == WeightsAre && factor == (weighting?.Factor ?? 1))
            return this;

        var change = factor / (weighting?.Factor ?? 1);
        var values = RealVector.Generate(Weights?.Count ?? RowCount, i => change * Weight(i));
        return new(Columns, Names, new(values, kind, factor), flaw);
    }

    /// <summary>The same rows with other weights of the same kind, which are taken as they are.</summary>
    internal Dataset Reweighted(RealVector weights, WeightKind? kind = null) =>
        new(Columns, Names, new(weights, kind ?? WeightsAre), flaw);

    /// <param name="Values">How many times each row counts.</param>
    /// <param name="Kind">What the given weights stand for.</param>
    /// <param name="Factor">What those were multiplied by.</param>
    internal sealed record Weighting(RealVector Values, WeightKind Kind, double Factor = 1);
}
