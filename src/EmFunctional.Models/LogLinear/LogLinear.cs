using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>A count in a contingency table.</summary>
/// <param name="Levels">The level of each factor, or null where the count was not classified by it.</param>
/// <param name="Count">How many.</param>
public sealed record CellCount(ValueList<string?> Levels, double Count);

/// <summary>
/// A hierarchical log-linear model by iterative proportional fitting, as the ECM cycle <c>E-M1-M2-…</c> with a step for each margin
/// (Meng and Rubin 1993). The E-step shares out partly classified counts. The parameters are the effects on the log scale, against each
/// factor's first level; <see cref="Fitted"/> turns them into cells. The likelihood is Poisson.
/// </summary>
public sealed class LogLinear : Model<RealVector, RealVector>
{
    private readonly Hierarchy hierarchy;

    private LogLinear(Hierarchy hierarchy, Observed[] observed)
        : base(Define(hierarchy, observed)) => this.hierarchy = hierarchy;

    /// <summary>The names of the cells, in the order of <see cref="Fitted"/>: the first factor varies fastest.</summary>
    public ValueList<string> Cells => [.. Enumerable.Range(0, hierarchy.Grid.Count).Select(hierarchy.Grid.Name)];

    /// <summary>The model of a table of at most two million cells.</summary>
    /// <param name="factors">The factors and their levels.</param>
    /// <param name="counts">The counts. Repeated cells add up, and one that is not listed counts zero.</param>
    /// <param name="margins">The margins to fit, each as its factors' names.</param>
    /// <param name="structuralZeros">The levels of the cells that cannot occur.</param>
    public static Either<EmError, LogLinear> Create(
        IEnumerable<Factor> factors,
        IEnumerable<CellCount> counts,
        IEnumerable<IEnumerable<string>> margins,
        IEnumerable<IEnumerable<string>>? structuralZeros = null
    ) =>
        from grid in Grid.Of(factors)
        from axes in margins.Select(grid.Axes).Collect()
        from model in EmResult.Try<LogLinear>(() =>
        {
            if (axes.Count == 0)
                return new EmError.InvalidData("There are no margins to fit.");
            var possible = Array.ConvertAll(new double[grid.Count], _ => 1.0);
            foreach (var (zero, i) in (structuralZeros ?? []).Select((zero, i) => (zero, i)))
                possible[grid.Cell(Locate(grid, [.. zero], i))] = 0;
            var fitted = axes.Select(own => new Margin(grid, own)).ToArray();
            var observed = Tabulate(grid, counts, possible);
            return new LogLinear(new(grid, fitted, Support(fitted, observed, possible)), observed);
        })
        select model;

    /// <summary>The expected count of each cell. A structural zero, or a cell under an empty margin, is exactly zero.</summary>
    public RealVector Fitted(RealVector effects) => hierarchy.Fitted(effects);

    private static (int Axis, int Level)[] Locate(Grid grid, ValueList<string?> levels, int row) =>
        levels.Count != grid.Factors.Count
            ? throw new EmException(
                new EmError.InvalidData(
                    $"There are {levels.Count} levels in row {row + 1}, but {grid.Factors.Count} factors."
                )
                {
                    Row = row + 1,
                }
            )
            :
            [
                .. levels
                    .Select((level, f) => (f, level))
                    .Where(at => at.level is not null)
                    .Select(at =>
                        (
                            at.f,
                            grid.Factors[at.f].Levels.ToList().IndexOf(at.level!) is >= 0 and var index
                                ? index
                                : throw new EmException(
                                    new EmError.InvalidData(
                                        $"The level {at.level} in row {row + 1} is not one of {grid.Factors[at.f].Name}."
                                    )
                                    {
                                        Row = row + 1,
                                    }
                                )
                        )
                    ),
            ];

    /// <summary>The counts, as a margin for each set of factors by which some were classified.</summary>
    private static Observed[] Tabulate(Grid grid, IEnumerable<CellCount> counts, double[] possible)
    {
        var tables = new Dictionary<string, (Observed Observed, double[] Room)>();
        foreach (var (count, row) in counts.Select((count, row) => (count, row)))
        {
            EmException Fault(string problem) =>
                new(
                    new EmError.InvalidData(Invariant($"The count in row {row + 1} is {count.Count}, {problem}."))
                    {
                        Row = row + 1,
                    }
                );
            if (!(count.Count >= 0 && count.Count <= 1e15))
                throw Fault("but it must be from 0 to 1e15");
            var at = Locate(grid, count.Levels, row);
            var key = string.Join(',', at.Select(level => level.Axis));
            if (
                !tables.TryGetValue(key, out var table)
                && new Margin(grid, [.. at.Select(level => level.Axis)]) is var margin
            )
                tables[key] = table = (new(margin, new double[margin.Grid.Count]), margin.Sum(possible));
            var place = table.Observed.Margin.Place[grid.Cell(at)];
            table.Observed.Counts[place] +=
                count.Count > 0 && table.Room[place] == 0
                    ? throw Fault("but its cell is a structural zero")
                    : count.Count;
        }
        return
            tables.Values.Select(table => table.Observed).Where(table => table.Counts.Sum() > 0).ToArray()
                is { Length: > 0 } filled
            ? filled
            : throw new EmException(new EmError.InvalidData("There are no counts to fit."));
    }

    /// <summary>A cell is fitted as zero when no count could fall in one of its margins.</summary>
    private static double[] Support(Margin[] margins, Observed[] observed, double[] possible)
    {
        var reached = possible
            .Select((open, cell) => observed.Any(table => table.Counts[table.Margin.Place[cell]] > 0) ? open : 0)
            .ToArray();
        var sums = Array.ConvertAll(margins, margin => margin.Sum(reached));
        return
        [
            .. possible.Select(
                (open, cell) => margins.Where((margin, m) => sums[m][margin.Place[cell]] == 0).Any() ? 0 : open
            ),
        ];
    }

    private static Model<RealVector, RealVector> Define(Hierarchy hierarchy, Observed[] observed)
    {
        var (cells, total) = (hierarchy.Grid.Count, observed.Sum(table => table.Counts.Sum()));
        var seen = observed
            .SelectMany(table => table.Counts.Select((count, place) => (Table: table, Place: place, Count: count)))
            .Where(entry => entry.Count > 0)
            .ToArray();
        // Each way of classifying takes its observed share of the total.
        var constant =
            observed.Sum(table => table.Counts.Sum() * Math.Log(table.Counts.Sum() / total))
            - seen.Sum(entry => SpecialFunctions.GammaLn(entry.Count + 1));

        Expectation<RealVector> Estep(RealVector effects)
        {
            var (m, completed) = (hierarchy.Fitted(effects), new double[cells]);
            var logLikelihood = constant - m.Sum();
            foreach (var (margin, y) in observed)
            {
                var expected = margin.Sum(m);
                for (var cell = 0; cell < cells; cell++)
                    completed[cell] += y[margin.Place[cell]] is > 0 and var count
                        ? count * (m[cell] / expected[margin.Place[cell]])
                        : 0;
                logLikelihood += y.Select((count, place) => Formulas.XLogY(count, expected[place])).Sum();
            }
            return Expectation.Of(
                (RealVector)completed,
                logLikelihood,
                8 * Formulas.Epsilon * (Math.Abs(constant) + total)
            );
        }

        double[] Target(int margin, RealVector completed) => hierarchy.Margins[margin].Sum(completed.AsSpan());

        // Each count, with the means of the cells that it might be in.
        IEnumerable<Weighted<RealVector>> Places(RealVector effects)
        {
            var m = hierarchy.Fitted(effects);
            return seen.Select(entry =>
                Weighted.Of(
                    RealVector.Generate(cells, cell => entry.Table.Margin.Place[cell] == entry.Place ? m[cell] : 0),
                    entry.Count
                )
            );
        }

        Either<EmError, Model<RealVector, RealVector>> Over(Func<Observed, double[]> counts) =>
            observed
                .Select(table => table with { Counts = counts(table) })
                .Where(table => table.Counts.Sum() > 0)
                .ToArray()
                is { Length: > 0 } drawn
                ? Define(hierarchy, drawn)
                : new EmError.InvalidData("There are no counts to fit.");
        Func<Observed, double[]> Poisson(Random random, Func<Observed, IEnumerable<double>> means) =>
            table => [.. means(table).Select(mean => Counts.Poisson(random, mean))];

        return Model
            .Create<RealVector, RealVector>(Estep, (completed, effects) =>
                hierarchy.Sweep(m => Target(m, completed), effects)
            )
            .WithName("loglinear")
            .WithGeneralizedMstep()
            .WithCoordinates(hierarchy.Coordinates)
            .WithQ(
                (completed, effects) =>
                    hierarchy.Fitted(effects).Select((m, cell) => Formulas.XLogY(completed[cell], m) - m).Sum()
            )
            .WithSteps(steps => hierarchy.Steps(steps, Target))
            .WithSchedule(hierarchy.Schedule)
            .WithStarts((_, _) => hierarchy.Start(total))
            .WithWarnings(effects => Vanishing(hierarchy, effects, total))
            .WithCompletions(effects => Places(effects).Select(entry => Weighted.Of(Units(entry.Value), entry.Weight)))
            .WithExpectedInformation(effects => Information(hierarchy, observed, effects))
            .WithSampler(
                (effects, seed) =>
                    Places(effects)
                        .Select((entry, i) => Draw.Multinomial(seed.Split(i).CreateRandom(), entry.Weight, entry.Value))
                        .Aggregate((a, b) => a + b)
            )
            .WithResampling(seed => Over(Poisson(seed.CreateRandom(), table => table.Counts)))
            .WithSimulation(
                (effects, seed) =>
                    Over(
                        Poisson(seed.CreateRandom(), table =>
                            table.Margin.Sum(hierarchy.Fitted(effects)).Select(m => m * table.Counts.Sum() / total)
                        )
                    )
            );
    }

    /// <summary>The cells that one counted case might be in.</summary>
    private static ValueList<Weighted<RealVector>> Units(RealVector means) =>
        [
            .. Enumerable
                .Range(0, means.Count)
                .Where(cell => means[cell] > 0)
                .Select(cell =>
                    Weighted.Of(
                        RealVector.Generate(means.Count, other => other == cell ? 1 : 0),
                        means[cell] / means.Sum()
                    )
                ),
        ];

    /// <summary>Σ ∇μ ∇μᵀ / μ over the Poisson means of everything that was counted.</summary>
    private static RealMatrix Information(Hierarchy hierarchy, Observed[] observed, RealVector effects)
    {
        var (m, total) = (hierarchy.Fitted(effects), observed.Sum(table => table.Counts.Sum()));
        return observed
            .Select(table =>
            {
                var means = table.Margin.Sum(m);
                var slopes = Enumerable
                    .Range(0, effects.Count)
                    .Select(e => table.Margin.Sum([.. m.Select((value, cell) => value * hierarchy.Design(cell, e))]))
                    .ToArray();
                var roots = RealMatrix.Generate(means.Length, effects.Count, (place, e) =>
                    means[place] > 0 ? slopes[e][place] / Math.Sqrt(means[place]) : 0
                );
                return table.Counts.Sum() / total * (roots.Transpose() * roots);
            })
            .Aggregate((a, b) => a + b);
    }

    private static IEnumerable<Warning> Vanishing(Hierarchy hierarchy, RealVector effects, double total) =>
        hierarchy
            .Fitted(effects)
            .Select((m, cell) => (m, cell))
            .Where(at => at.m > 0 && at.m < 1e-6 * Math.Min(1, total / hierarchy.Grid.Count))
            .Take(1)
            .Select(at => new Warning(
                WarningKind.Other,
                $"The fitted count of cell {hierarchy.Grid.Name(at.cell)} tends to zero, so some effects are infinite. The fitted cells are still the limit."
            ));

    private sealed record Observed(Margin Margin, double[] Counts);
}
