namespace EmFunctional.Models;

/// <summary>The totals that one margin should have.</summary>
/// <param name="Factors">The margin's factors.</param>
/// <param name="Totals">Its cells, the first of those factors varying fastest.</param>
public sealed record MarginTarget(ValueList<string> Factors, RealVector Totals);

/// <summary>
/// Scales a table to given margins and keeps its odds ratios (Deming and Stephan 1940). The parameters are the log
/// multipliers, and the objective is the dual of the distance from the table, for a total of a million. Margins that
/// cannot be met end the fit as diverged, with a warning that names them.
/// </summary>
public sealed class Raking : Model<RealVector, RealVector>
{
    /// <summary>
    /// Where two targets overlap, each total may differ by this share of itself, to allow for rounding.
    /// </summary>
    private const double AgreementTolerance = 1e-9;

    private readonly RakingDefinition definition;

    private Raking(RakingDefinition definition)
        : base(definition.ToModel()) => this.definition = definition;

    /// <summary>
    /// The model of a table and its targets, which must agree wherever they overlap, as in their totals.
    /// </summary>
    /// <param name="factors">The factors and their levels.</param>
    /// <param name="table">The cells, the first factor varying fastest. A zero stays zero.</param>
    /// <param name="targets">The margins to meet.</param>
    public static Either<EmError, Raking> Create(
        IEnumerable<Factor> factors,
        RealVector table,
        IReadOnlyList<MarginTarget> targets
    ) =>
        from grid in Grid.Of(factors)
        from cells in Counts.Check(table, grid.CellNames())
        from margins in targets.Select(target => MarginOf(grid, target)).Collect()
        from totals in margins.Select((margin, m) => CheckTotals(margin, targets[m])).Collect()
        from model in IfConsistent(grid, cells, [.. margins], [.. totals])
        select model;

    /// <summary>The raked table.</summary>
    public RealVector Fitted(RealVector effects) => definition.Fitted(effects);

    /// <summary>The largest difference between a margin and its target.</summary>
    public double MarginError(RealVector effects) => definition.MarginError(effects);

    private static Either<EmError, Margin> MarginOf(Grid grid, MarginTarget target) =>
        grid.Axes(target.Factors).Map(axes => new Margin(grid, axes));

    private static Either<EmError, double[]> CheckTotals(Margin margin, MarginTarget target) =>
        Counts.Check(target.Totals, margin.Grid.CellNames()).Map(totals => totals.ToArray());

    /// <summary>The model, unless a target has no cell to fill it or contradicts another.</summary>
    private static Either<EmError, Raking> IfConsistent(
        Grid grid,
        RealVector cells,
        Margin[] margins,
        double[][] targets
    )
    {
        if (margins.Length == 0)
            return new EmError.InvalidData("There are no margins to meet.");

        var table = Margin.ZeroUnderEmptyPlaces(cells, margins, targets);
        for (var m = 0; m < margins.Length; m++)
        {
            if (UnreachableTarget(margins[m], targets[m], table) is { } unreachable)
                return unreachable;

            for (var earlier = 0; earlier < m; earlier++)
            {
                if (Disagreement(margins[earlier], targets[earlier], margins[m], targets[m]) is { } disagreement)
                    return disagreement;
            }
        }

        return new Raking(new RakingDefinition(grid, table, margins, targets));
    }

    /// <summary>A positive target over cells that are all zero, which no scaling can meet.</summary>
    private static EmError.InvalidData? UnreachableTarget(Margin margin, double[] target, double[] table)
    {
        var totals = margin.Sum(table);
        for (var place = 0; place < totals.Length; place++)
        {
            if (totals[place] == 0 && target[place] > 0)
            {
                var demand = Invariant(
                    $"The margin {margin} should be {target[place]} at {margin.Grid.CellName(place)}"
                );
                return new($"{demand}, but every cell there is zero.");
            }
        }
        return null;
    }

    /// <summary>Two targets must have the same totals over the factors that they share.</summary>
    private static EmError.InvalidData? Disagreement(
        Margin first,
        double[] firstTarget,
        Margin second,
        double[] secondTarget
    )
    {
        var sharedAxes = second.Axes.Intersect(first.Axes).ToArray();
        double[] SharedTotals(Margin margin, double[] target)
        {
            var axesInMargin = Array.ConvertAll(sharedAxes, axis => Array.IndexOf(margin.Axes, axis));
            return new Margin(margin.Grid, axesInMargin).Sum(target);
        }

        var firstTotals = SharedTotals(first, firstTarget);
        var secondTotals = SharedTotals(second, secondTarget);
        for (var place = 0; place < firstTotals.Length; place++)
        {
            var a = firstTotals[place];
            var b = secondTotals[place];
            if (Math.Abs(a - b) <= AgreementTolerance * Math.Max(a, b))
                continue;

            var shared = first.Grid.Over(Array.ConvertAll(sharedAxes, axis => Array.IndexOf(first.Axes, axis)));
            var where = sharedAxes.Length == 0 ? "in their totals" : $"at {shared.CellName(place)}";
            return new(Invariant($"The targets for {first} and {second} disagree {where}: {a:G12} and {b:G12}."));
        }
        return null;
    }
}
