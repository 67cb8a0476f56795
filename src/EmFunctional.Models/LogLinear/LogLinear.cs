namespace EmFunctional.Models;

/// <summary>A count in a contingency table.</summary>
/// <param name="Levels">The level of each factor, or null where the count was not classified by it.</param>
/// <param name="Count">How many.</param>
public sealed record CellCount(ValueList<string?> Levels, double Count);

/// <summary>
/// A hierarchical log-linear model by iterative proportional fitting, as the ECM cycle <c>E-M1-M2-…</c> with a step for
/// each margin (Meng and Rubin 1993). The E-step shares out partly classified counts. The parameters are the effects on
/// the log scale, against each factor's first level; <see cref="Fitted"/> turns them into cells. The likelihood is
/// Poisson.
/// </summary>
public sealed class LogLinear : Model<RealVector, RealVector>
{
    private readonly Hierarchy hierarchy;
    private readonly ObservedMargin[] observed;

    /// <summary>0 for each structural zero, and 1 for every other cell.</summary>
    private readonly double[] possible;

    private LogLinear(Grid grid, Margin[] margins, ObservedMargin[] observed, double[] possible)
        : this(new Hierarchy(grid, margins, offset: Support(margins, observed, possible)), observed, possible) { }

    private LogLinear(Hierarchy hierarchy, ObservedMargin[] observed, double[] possible)
        : base(new LogLinearDefinition(hierarchy, observed).ToModel())
    {
        this.hierarchy = hierarchy;
        this.observed = observed;
        this.possible = possible;
    }

    /// <summary>
    /// The names of the cells, in the order of <see cref="Fitted"/>: the first factor varies fastest.
    /// </summary>
    public ValueList<string> Cells => hierarchy.Grid.CellNames();

    /// <summary>What the counts were taken to stand for.</summary>
    public WeightKind CountsAre { get; private init; }

    /// <summary>The model of a table of at most two million cells.</summary>
    /// <param name="factors">The factors and their levels.</param>
    /// <param name="counts">The counts. Repeated cells add up, and one that is not listed counts zero.</param>
    /// <param name="margins">
    /// The margins to fit, each as its factors' names. The table is summed over any factor that none names.
    /// </param>
    /// <param name="structuralZeros">The levels of the cells that cannot occur.</param>
    /// <param name="equallyLikely">
    /// Factors in no margin that stay in the table, with their levels equally likely.
    /// </param>
    /// <param name="countsAre">
    /// What the counts stand for. By default, fractions in a list that repeats its cells are sampling weights. Those
    /// are scaled to total the effective size of the sample, and so are the fitted cells.
    /// </param>
    public static Either<EmError, LogLinear> Create(
        IEnumerable<Factor> factors,
        IEnumerable<CellCount> counts,
        IEnumerable<IEnumerable<string>> margins,
        IEnumerable<IEnumerable<string>>? structuralZeros = null,
        IEnumerable<string>? equallyLikely = null,
        WeightKind? countsAre = null
    )
    {
        string[][] named = [.. margins.Select(margin => margin.ToArray())];
        var given = new CountList(
            [.. factors],
            [.. counts],
            [.. (structuralZeros ?? []).Select(cell => ValueList.Of<string?>([.. cell]))]
        );
        if (named.Length == 0)
            return new EmError.InvalidData("There are no margins to fit.");

        // A margin that names nothing is the grand total, and asks whether all the cells are equally likely.
        string[] kept = [.. named.SelectMany(margin => margin).Union(equallyLikely ?? [])];
        return from whole in Grid.Of(given.Factors)
            from _ in whole.Axes(kept)
            from model in EmResult.Try(() => OfList(whole, given, named, kept, countsAre))
            select model;
    }

    /// <summary>
    /// The expected count of each cell. A structural zero, or a cell under an empty margin, is exactly zero.
    /// </summary>
    public RealVector Fitted(RealVector effects) => hierarchy.Fitted(effects);

    /// <summary>G², X², their degrees of freedom and the residuals.</summary>
    /// <param name="fit">A converged fit of this model, with no prior.</param>
    /// <param name="heldEffects">How many effects the fit held. Each adds a degree of freedom.</param>
    /// <param name="cancellation">Ends the fit of the saturated model, which partly classified counts need.</param>
    public Either<EmError, GoodnessOfFit> TestFit(
        Fit<RealVector> fit,
        int heldEffects = 0,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(fit);
        ArgumentOutOfRangeException.ThrowIfNegative(heldEffects);
        if (fit.LogPosterior is not null)
            return new EmError.InvalidParameters("A test of fit needs a fit without a prior.");
        if (RowWeights.Warnings(observed.SelectMany(table => table.Counts)) is [var shares])
            return new EmError.InvalidData(shares.Message);

        return from converged in fit.RequireConverged()
            from expectation in Estep(converged.Parameters)
            let test = new TableTest(hierarchy, observed, Fitted(converged.Parameters), heldEffects)
            from result in test.Run(() => SaturatedGain(expectation.LogLikelihood!.Value, cancellation))
            select result;
    }

    private static Either<EmError, LogLinear> OfList(
        Grid whole,
        CountList given,
        string[][] margins,
        string[] kept,
        WeightKind? countsAre
    )
    {
        // The list is tabulated as it was given too, so that a fault in it is found whichever factor it is in.
        var ofWhole = Tabulated(whole, given);
        var summed = kept.Length == 0 ? given : given.SummedOnto(kept);
        var kind = countsAre ?? summed.Kind();
        var isAsGiven = ReferenceEquals(summed, given) && kind == WeightKind.Counts;

        var grid = Grid.Of(summed.Factors).OrThrow();
        var (observed, possible) = isAsGiven ? ofWhole : Tabulated(grid, summed.As(kind));
        Margin[] fitted = [.. margins.Select(names => new Margin(grid, grid.Axes(names).OrThrow()))];
        return new LogLinear(grid, fitted, observed, possible) { CountsAre = kind };
    }

    private static (ObservedMargin[] Observed, double[] Possible) Tabulated(Grid grid, CountList list)
    {
        var possible = Tabulation.PossibleCells(grid, list.StructuralZeros);
        return (Tabulation.Tabulate(grid, list.Counts, possible), possible);
    }

    /// <summary>What the saturated model adds to a log-likelihood. Partly classified counts leave it to EM.</summary>
    private Either<EmError, double> SaturatedGain(double logLikelihood, CancellationToken cancellation) =>
        new LogLinearDefinition(hierarchy, observed)
            .Saturated(possible, cancellation)
            .Map(highest => highest - logLikelihood);

    /// <summary>
    /// 1 for each cell that can have a positive fit, and otherwise 0. A possible cell is still fitted as zero when no
    /// count could fall in its place of some margin.
    /// </summary>
    private static double[] Support(Margin[] margins, ObservedMargin[] observed, double[] possible)
    {
        bool MayHoldACount(int cell) => observed.Any(table => table.CountOver(cell) > 0);

        double[] reached = [.. possible.Select((isPossible, cell) => MayHoldACount(cell) ? isPossible : 0)];
        var reachedTotals = Array.ConvertAll(margins, margin => margin.Sum(reached));
        return Margin.ZeroUnderEmptyPlaces(possible, margins, reachedTotals);
    }
}
