namespace EmFunctional.Models;

/// <summary>Works out the <see cref="GoodnessOfFit"/> of a fitted table.</summary>
/// <param name="hierarchy">The model.</param>
/// <param name="observed">The counts.</param>
/// <param name="fitted">The fitted cells.</param>
/// <param name="heldEffects">How many effects were not estimated.</param>
internal sealed class TableTest(Hierarchy hierarchy, ObservedMargin[] observed, RealVector fitted, int heldEffects)
{
    private readonly Grid grid = hierarchy.Grid;
    private readonly double total = observed.Sum(table => table.Total());

    /// <param name="saturatedGain">
    /// The log-likelihood that the saturated model gains, which is asked for if some counts are partly classified.
    /// Comparing those with their own fit would also test whether their levels are missing completely at random.
    /// </param>
    public Either<EmError, GoodnessOfFit> Run(Func<Either<EmError, double>> saturatedGain)
    {
        if (!observed.Any(table => table.Margin.Axes.Length == grid.Factors.Count))
            return new EmError.InvalidData("No count is classified by every factor, so the fit cannot be tested.");

        var fullestFirst = observed.OrderByDescending(table => table.Margin.Axes.Length);
        ValueList<CountResidual> residuals = [.. fullestFirst.SelectMany(ResidualsOf)];
        var freedom = DegreesOfFreedom() + heldEffects;
        if (observed.Length > 1)
            return saturatedGain().Map(gain => new GoodnessOfFit(Math.Max(0, 2 * gain), null, freedom, residuals));

        var gSquared = residuals.Sum(residual => Math.Pow(residual.Deviance, 2));
        var xSquared = residuals.Sum(residual => Math.Pow(residual.Pearson, 2));
        return new GoodnessOfFit(gSquared, xSquared, freedom, residuals);
    }

    private IEnumerable<CountResidual> ResidualsOf(ObservedMargin table)
    {
        var (margin, counts) = table;
        var share = table.Total() / total;
        var means = margin.Sum(fitted.AsSpan());

        string? LevelOf(int place, int axis) =>
            Array.IndexOf(margin.Axes, axis) is >= 0 and var own ? margin.Grid.LevelName(place, own) : null;

        return from place in Enumerable.Range(0, counts.Length)
            let levels = grid.Factors.Select((_, axis) => LevelOf(place, axis))
            select new CountResidual([.. levels], counts[place], share * means[place]);
    }

    /// <summary>
    /// A cell that is fitted as zero cannot disagree with its count, and nothing is spent on the effects that only such
    /// cells determine. So both are left out of the count (Bishop, Fienberg and Holland 1975).
    /// </summary>
    private int? DegreesOfFreedom()
    {
        int[] CellsAbove(double least) => [.. Enumerable.Range(0, fitted.Count).Where(cell => fitted[cell] > least)];

        var positive = CellsAbove(0);
        var lasting = CellsAbove(LogLinearDefinition.VanishingCount(total, fitted.Count));
        var rank = DesignRank.Of(hierarchy, positive);
        if (lasting.Length == positive.Length)
            return positive.Length - rank;

        // Cells can tend to zero only along effects that the other cells leave free. Otherwise they are merely small.
        var lastingRank = DesignRank.Of(hierarchy, lasting);
        if (lastingRank is null)
            return null;
        return lastingRank < rank ? lasting.Length - lastingRank : positive.Length - rank;
    }
}
