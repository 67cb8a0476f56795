namespace EmFunctional.Models;

/// <summary>
/// The tables log m = log offset + Σ effects, for the terms under some margins. An effect is known by the cell that has its levels and
/// the baseline elsewhere. Extrapolating effects, unlike cells, cannot leave the model.
/// </summary>
internal sealed class Hierarchy
{
    private readonly double[] offset;
    private readonly int[] cells;
    private readonly int[][] effectOf;
    private readonly (string Name, int From, ValueList<string> Labels)[] terms;

    /// <param name="grid">The table's shape.</param>
    /// <param name="margins">The margins that are fitted.</param>
    /// <param name="offset">A multiplier for each cell; zero for one that stays empty.</param>
    public Hierarchy(Grid grid, Margin[] margins, double[] offset)
    {
        (Grid, Margins, this.offset) = (grid, margins, offset);
        var homes = Array.ConvertAll(margins, margin =>
            Enumerable
                .Range(0, margin.Grid.Count)
                .Select(place => grid.Cell(margin.Axes.Select((axis, a) => (axis, margin.Grid.Level(place, a)))))
                .ToArray()
        );
        var byTerm = homes
            .SelectMany(home => home)
            .Distinct()
            .Order()
            .GroupBy(TermOf)
            .OrderBy(term => Active(term.First()).Count())
            .ToArray();
        cells = [.. byTerm.SelectMany(term => term)];
        var index = cells.Select((cell, e) => (cell, e)).ToDictionary();
        effectOf = Array.ConvertAll(homes, home => Array.ConvertAll(home, cell => index[cell]));
        terms =
        [
            .. byTerm.Select(term =>
                (
                    term.Key,
                    index[term.First()],
                    ValueList.Of([
                        .. term.Select(cell =>
                            string.Join(',', Active(cell).Select(f => grid.Factors[f].Levels[grid.Level(cell, f)]))
                        ),
                    ])
                )
            ),
        ];
    }

    public Grid Grid { get; }

    public Margin[] Margins { get; }

    public Coordinates<RealVector> Coordinates =>
        EmFunctional.Coordinates.Create<RealVector>(
            effects =>
                effects.Count != cells.Length
                    ? [Block.Of("effect", effects)]
                    :
                    [
                        .. terms.Select(term =>
                            (
                                term.Labels is [""]
                                    ? Block.Of(term.Name, effects[term.From])
                                    : Block
                                        .Of(
                                            term.Name,
                                            RealVector.Of(effects.AsSpan().Slice(term.From, term.Labels.Count))
                                        )
                                        .WithLabels(term.Labels)
                            ).WithScale(RealVector.Generate(term.Labels.Count, _ => 1))
                        ),
                    ],
            (_, blocks) => [.. blocks.SelectMany(block => block.Values)]
        );

    /// <summary>The offset, scaled to a total.</summary>
    public RealVector Start(double total) =>
        RealVector.Generate(cells.Length, e => e == 0 ? Math.Log(total / offset.Sum()) : 0);

    public double[] Fitted(RealVector effects)
    {
        Formulas.Expect(effects.Count, cells.Length, "effects");
        var table = new double[Grid.Count];
        for (var e = 0; e < cells.Length; e++)
            table[cells[e]] = effects[e];
        Grid.Accumulate(table, 1);
        for (var cell = 0; cell < table.Length; cell++)
            table[cell] = offset[cell] == 0 ? 0 : offset[cell] * Math.Exp(table[cell]);
        return table;
    }

    /// <summary>One step of iterative proportional fitting: scales the table so that one margin meets its target.</summary>
    public RealVector Fit(int margin, double[] target, RealVector effects)
    {
        var logRatios = Margins[margin].Sum(Fitted(effects));
        for (var place = 0; place < target.Length; place++)
            logRatios[place] =
                logRatios[place] > 0
                    ? Math.Log(Math.Max(target[place], Math.Min(1e-250, logRatios[place])) / logRatios[place])
                    : 0;
        Margins[margin].Grid.Accumulate(logRatios, -1);
        var next = effects.ToArray();
        for (var place = 0; place < target.Length; place++)
            next[effectOf[margin][place]] += logRatios[place];
        return next;
    }

    /// <summary>A step for each margin, named M1, M2 and so on.</summary>
    public IEnumerable<EmSchedule<RealVector, TStats>> Steps<TStats>(
        Steps<RealVector, TStats> steps,
        Func<int, TStats, double[]> target
    ) =>
        Margins.Select(
            (_, m) =>
                steps.Update(
                    $"M{m + 1}",
                    (s, effects) => Fit(m, target(m, s), effects),
                    effectOf[m].Select(e => TermOf(cells[e])).Distinct()
                )
        );

    public EmSchedule<RealVector, TStats> Schedule<TStats>(Steps<RealVector, TStats> steps) =>
        Enumerable.Range(1, Margins.Length).Aggregate(steps.E, (cycle, m) => cycle >> steps[$"M{m}"]);

    /// <summary>The M-step: each margin in turn.</summary>
    public RealVector Sweep(Func<int, double[]> target, RealVector effects) =>
        Enumerable.Range(0, Margins.Length).Aggregate(effects, (at, m) => Fit(m, target(m), at));

    /// <summary>For each effect, the total of the cells that it multiplies, read from the margins.</summary>
    public RealVector Totals(double[][] margins)
    {
        var totals = new double[cells.Length];
        for (var m = 0; m < margins.Length; m++)
        {
            var (grid, sums) = (Margins[m].Grid, (double[])margins[m].Clone());
            for (var a = 0; a < grid.Factors.Count; a++)
            for (var place = 0; place < sums.Length; place++)
                if (grid.Level(place, a) is > 0 and var level)
                    sums[place - grid.Cell([(a, level)])] += sums[place];
            for (var place = 0; place < sums.Length; place++)
                totals[effectOf[m][place]] = sums[place];
        }
        return totals;
    }

    /// <summary>The 0/1 matrix with a row for each cell and a column for each effect.</summary>
    public double Design(int cell, int effect) =>
        Active(cells[effect]).All(f => Grid.Level(cell, f) == Grid.Level(cells[effect], f)) ? 1 : 0;

    private IEnumerable<int> Active(int cell) =>
        Enumerable.Range(0, Grid.Factors.Count).Where(f => Grid.Level(cell, f) > 0);

    private string TermOf(int cell) =>
        cell == 0 ? "intercept" : string.Join(':', Active(cell).Select(f => Grid.Factors[f].Name));
}
