namespace EmFunctional.Models;

/// <summary>The totals that one margin should have.</summary>
/// <param name="Factors">The margin's factors.</param>
/// <param name="Totals">Its cells, the first of those factors varying fastest.</param>
public sealed record MarginTarget(ValueList<string> Factors, RealVector Totals);

/// <summary>
/// Scales a table to given margins and keeps its odds ratios (Deming and Stephan 1940). The parameters are the log multipliers, and the
/// objective is the dual of the distance from the table, for a total of a million. Margins that cannot be met end the fit as degenerate
/// or at the iteration limit, with the margin error in a warning.
/// </summary>
public sealed class Raking : Model<RealVector, RealVector>
{
    private const double NominalTotal = 1e6;

    private readonly Hierarchy hierarchy;
    private readonly double[][] targets;

    private Raking(Hierarchy hierarchy, double[][] targets, double[] table)
        : base(Define(hierarchy, targets, table)) => (this.hierarchy, this.targets) = (hierarchy, targets);

    /// <summary>The model of a table and its targets, which must agree wherever they overlap, as in their totals.</summary>
    /// <param name="factors">The factors and their levels.</param>
    /// <param name="table">The cells, the first factor varying fastest. A zero stays zero.</param>
    /// <param name="targets">The margins to meet.</param>
    public static Either<EmError, Raking> Create(
        IEnumerable<Factor> factors,
        RealVector table,
        IReadOnlyList<MarginTarget> targets
    ) =>
        from grid in Grid.Of(factors)
        from cells in Counts.Check(table, [.. Enumerable.Range(0, grid.Count).Select(grid.Name)])
        from margins in targets
            .Select(target => grid.Axes(target.Factors).Map(axes => new Margin(grid, axes)))
            .Collect()
        from totals in margins
            .Select(
                (margin, m) =>
                    Counts.Check(
                        targets[m].Totals,
                        [.. Enumerable.Range(0, margin.Grid.Count).Select(margin.Grid.Name)]
                    )
            )
            .Collect()
        from model in Checked(grid, [.. margins], [.. totals.Select(own => own.ToArray())], cells)
        select model;

    /// <summary>The raked table.</summary>
    public RealVector Fitted(RealVector effects) => hierarchy.Fitted(effects);

    /// <summary>The largest difference between a margin and its target.</summary>
    public double MarginError(RealVector effects) => Error(hierarchy, targets, effects);

    private static double Error(Hierarchy hierarchy, double[][] targets, RealVector effects) =>
        hierarchy
            .Margins.SelectMany(
                (margin, m) =>
                    margin.Sum(hierarchy.Fitted(effects)).Select((sum, place) => Math.Abs(sum - targets[m][place]))
            )
            .Max();

    private static Either<EmError, Raking> Checked(Grid grid, Margin[] margins, double[][] targets, RealVector cells)
    {
        if (margins.Length == 0)
            return new EmError.InvalidData("There are no margins to meet.");
        var table = cells
            .Select(
                (value, cell) => margins.Where((margin, m) => targets[m][margin.Place[cell]] == 0).Any() ? 0 : value
            )
            .ToArray();
        for (var m = 0; m < margins.Length; m++)
        {
            var room = margins[m].Sum(table);
            if (
                Enumerable.Range(0, room.Length).FirstOrDefault(place => room[place] == 0 && targets[m][place] > 0, -1)
                is >= 0
                    and var empty
            )
                return new EmError.InvalidData(
                    Invariant(
                        $"The margin {margins[m]} should be {targets[m][empty]} at {margins[m].Grid.Name(empty)}, but every cell there is zero."
                    )
                );
            for (var other = 0; other < m; other++)
            {
                var common = margins[m].Axes.Intersect(margins[other].Axes).ToArray();
                double[] Shared(int which) =>
                    new Margin(
                        margins[which].Grid,
                        [.. common.Select(axis => Array.IndexOf(margins[which].Axes, axis))]
                    ).Sum(targets[which]);
                if (
                    Enumerable.Zip(Shared(m), Shared(other), (a, b) => Math.Abs(a - b)).Max() is var gap
                    && gap > 1e-9 * targets[m].Sum()
                )
                    return new EmError.InvalidData(
                        Invariant(
                            $"The targets for {margins[other]} and {margins[m]} disagree by {gap:G6} where they overlap."
                        )
                    );
            }
        }
        return new Raking(new(grid, margins, table), targets, table);
    }

    private static Model<RealVector, RealVector> Define(Hierarchy hierarchy, double[][] targets, double[] table)
    {
        var (total, totals) = (targets[0].Sum(), hierarchy.Totals(targets));
        double Dual(RealVector effects) =>
            NominalTotal / total * (totals.Dot(effects) - hierarchy.Fitted(effects).Sum());
        // No table that meets the margins is further than this from the given one, and the dual never exceeds that distance.
        var ceiling = NominalTotal * (Math.Log(total / table.Where(cell => cell > 0).Min()) - 1 + 1e-6);
        Expectation<RealVector> Estep(RealVector effects) =>
            Dual(effects) is var dual && dual > ceiling
                ? throw new EmException(new EmError.Degenerate("No table with these zeros has these margins."))
                : Expectation.Of(totals, dual, 4 * Formulas.Epsilon * NominalTotal * (1 + effects.Sum(Math.Abs)));

        return Model
            .Create<RealVector, RealVector>(Estep, (_, effects) => hierarchy.Sweep(m => targets[m], effects))
            .WithName("raking")
            .WithGeneralizedMstep()
            .WithoutInference()
            .WithCoordinates(hierarchy.Coordinates)
            .WithQ((_, effects) => Dual(effects))
            .WithSteps(steps => hierarchy.Steps(steps, (m, _) => targets[m]))
            .WithSchedule(hierarchy.Schedule)
            .WithStarts((_, _) => hierarchy.Start(total))
            .WithWarnings(effects =>
                Error(hierarchy, targets, effects) is var error && error > 1e-6 * total
                    ?
                    [
                        new(
                            WarningKind.Other,
                            Invariant($"The margins are not met: the largest margin error is {error:G6}.")
                        ),
                    ]
                    : []
            );
    }
}
