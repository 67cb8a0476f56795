namespace EmFunctional.Models;

/// <summary>
/// The steps and other pieces of <see cref="Raking"/>. Nothing is missing, so the statistics never change: they are t,
/// the total that the targets give to the cells of each effect θ. The raked table is m.
/// </summary>
internal sealed class RakingDefinition
{
    /// <summary>
    /// The objective is scaled to this total, so that stopping does not depend on the targets' units.
    /// </summary>
    private const double NominalTotal = 1e6;

    /// <summary>The objective may pass its ceiling by this share of the nominal total, to allow for rounding.</summary>
    private const double CeilingSlack = 1e-6;

    /// <summary>An allowance for the rounding of the objective's terms, in units of ε times their size.</summary>
    private const double RoundingAllowance = 4;

    private readonly Hierarchy hierarchy;
    private readonly double[][] targets;
    private readonly MarginConflict conflict;
    private readonly double total;
    private readonly RealVector effectTotals;

    /// <summary>
    /// No table that meets the margins is further than this from the given one, and the dual never exceeds that
    /// distance. A dual above it proves that there is no such table.
    /// </summary>
    private readonly double ceiling;

    public RakingDefinition(Grid grid, double[] table, Margin[] margins, double[][] targets)
    {
        this.targets = targets;
        hierarchy = new Hierarchy(grid, margins, offset: table);
        conflict = new MarginConflict(table, margins, targets);
        total = targets[0].Sum();
        effectTotals = hierarchy.EffectTotals(targets);

        var smallestCell = table.Where(cell => cell > 0).Min();
        ceiling = NominalTotal * (Math.Log(total / smallestCell) - 1 + CeilingSlack);
    }

    public Model<RealVector, RealVector> ToModel() =>
        Model
            .Create<RealVector, RealVector>(Estep, (_, effects) => Mstep(effects))
            .WithName("raking")
            .WithGeneralizedMstep()
            .WithoutInference()
            .WithCoordinates(hierarchy.Coordinates)
            .WithQ((_, effects) => Dual(effects))
            .WithSteps(steps => hierarchy.Steps(steps, (margin, _) => targets[margin]))
            .WithSchedule(hierarchy.Schedule)
            .WithStarts((_, _) => hierarchy.Start(total))
            .WithWarnings(WarnOfUnmetMargins);

    public double[] Fitted(RealVector effects) => hierarchy.Fitted(effects);

    /// <summary>The largest difference between a margin and its target.</summary>
    public double MarginError(RealVector effects)
    {
        var fitted = hierarchy.Fitted(effects);
        IEnumerable<double> Errors(Margin margin, int m) =>
            margin.Sum(fitted).Select((sum, place) => Math.Abs(sum - targets[m][place]));

        return hierarchy.Margins.SelectMany(Errors).Max();
    }

    /// <summary>Scores the effects, and ends the fit once the score shows that the margins cannot be met.</summary>
    private Expectation<RealVector> Estep(RealVector effects)
    {
        var dual = Dual(effects);
        if (dual > ceiling)
            throw new EmException(
                new EmError.Degenerate($"No table with these zeros has these margins.{NameConflict()}")
            );

        var rounding = RoundingAllowance * Formulas.Epsilon * NominalTotal * (1 + effects.Sum(Math.Abs));
        return Expectation.Of(effectTotals, dual, rounding);
    }

    /// <summary>For each margin in turn, m ← m · target/m₊, where m₊ is the margin of m.</summary>
    private RealVector Mstep(RealVector effects) => hierarchy.FitEveryMargin(margin => targets[margin], effects);

    /// <summary>The objective, which is also Q: tᵀθ − Σ m, scaled to the nominal total.</summary>
    private double Dual(RealVector effects) =>
        NominalTotal / total * (effectTotals.Dot(effects) - hierarchy.Fitted(effects).Sum());

    private IEnumerable<Warning> WarnOfUnmetMargins(RealVector effects)
    {
        var fitted = hierarchy.Fitted(effects);
        var errors =
            from m in Enumerable.Range(0, targets.Length)
            let margin = hierarchy.Margins[m]
            from error in MarginConflict.RelativeErrors(margin.Sum(fitted), targets[m]).Index()
            select (Margin: margin, Place: error.Index, Share: error.Item);

        var worst = errors.MaxBy(error => error.Share);
        if (!(worst.Share > MarginConflict.Tolerance))
            return [];

        var message =
            Invariant($"The margins are not met: the largest margin error is {100 * worst.Share:G3}% of its target, ")
            + $"in {worst.Margin} at {worst.Margin.Grid.CellName(worst.Place)}.{NameConflict()}";
        var unmet = new Warning(WarningKind.Other, message);
        if (conflict.Margins.Count == 0)
            return [unmet];

        // A conflict among small totals raises the objective so slowly that the run can seem to have converged.
        var runaway =
            $"No table with these zeros has these margins, so the multipliers run to infinity.{NameConflict()}";
        return [unmet, new Warning(WarningKind.Infinite, runaway)];
    }

    /// <summary>A further sentence, if some margins are found to conflict.</summary>
    private string NameConflict() =>
        conflict.Margins.Count == 0 ? "" : $" The targets for {string.Join(" and ", conflict.Margins)} conflict.";
}
