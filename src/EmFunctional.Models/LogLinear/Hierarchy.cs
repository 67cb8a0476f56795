namespace EmFunctional.Models;

/// <summary>
/// The tables log m = log offset + Σ effects, for the terms under some margins. Each effect has a home: the cell that
/// has the effect's levels, and the baseline of every other factor. The parameters are effects because extrapolating
/// those, unlike cells, cannot leave the model.
/// </summary>
internal sealed class Hierarchy
{
    /// <summary>A margin whose target is zero is scaled down to this, so that its effects stay finite.</summary>
    private const double SmallestTotal = 1e-250;

    private readonly double[] offset;

    /// <summary>Each effect's home cell.</summary>
    private readonly int[] homes;

    /// <summary>For each margin and each place in it, the effect that has that place's levels.</summary>
    private readonly int[][] effectAt;

    private readonly Dictionary<int, int> effectOfHome;
    private readonly Term[] terms;

    /// <param name="grid">The table's shape.</param>
    /// <param name="margins">The margins that are fitted.</param>
    /// <param name="offset">A multiplier for each cell; zero for one that stays empty.</param>
    public Hierarchy(Grid grid, Margin[] margins, double[] offset)
    {
        Grid = grid;
        Margins = margins;
        this.offset = offset;

        // The effects go term by term: the intercept, the main effects, and then ever higher interactions.
        var homesByMargin = Array.ConvertAll(margins, HomesUnder);
        var distinctHomes = homesByMargin.SelectMany(cells => cells).Distinct().Order();
        var homesByTerm = distinctHomes
            .GroupBy(TermName)
            .OrderBy(term => AxesOffBaseline(term.First()).Count())
            .ToArray();
        homes = [.. homesByTerm.SelectMany(term => term)];

        effectOfHome = homes.Select((home, effect) => (home, effect)).ToDictionary();
        effectAt = Array.ConvertAll(homesByMargin, cells => Array.ConvertAll(cells, home => effectOfHome[home]));
        terms =
        [
            .. homesByTerm.Select(term => new Term(
                term.Key,
                [.. AxesOffBaseline(term.First())],
                effectOfHome[term.First()],
                [.. term.Select(EffectLabel)]
            )),
        ];
    }

    public Grid Grid { get; }

    public Margin[] Margins { get; }

    public int EffectCount => homes.Length;

    /// <summary>A block for each term.</summary>
    public Coordinates<RealVector> Coordinates =>
        EmFunctional.Coordinates.Create<RealVector>(ToBlocks, (_, blocks) => FromBlocks(blocks));

    /// <summary>The effects of the offset, scaled to a total. Only the intercept is not zero.</summary>
    public RealVector Start(double total) =>
        RealVector.Generate(homes.Length, effect => effect == 0 ? Math.Log(total / offset.Sum()) : 0);

    /// <summary>The cells m = offset · exp(Σ effects).</summary>
    public double[] Fitted(RealVector effects)
    {
        Formulas.RequireCount(effects.Count, homes.Length, "effects");

        var table = new double[Grid.Count];
        for (var effect = 0; effect < homes.Length; effect++)
            table[homes[effect]] = effects[effect];
        Grid.EffectsToLogCells(table);

        for (var cell = 0; cell < table.Length; cell++)
            table[cell] = offset[cell] == 0 ? 0 : offset[cell] * Math.Exp(table[cell]);
        return table;
    }

    /// <summary>The M-step: a step of iterative proportional fitting for each margin in turn.</summary>
    /// <param name="target">A margin's index → the totals that it should have.</param>
    /// <param name="effects">The current effects.</param>
    public RealVector FitEveryMargin(Func<int, double[]> target, RealVector effects)
    {
        for (var margin = 0; margin < Margins.Length; margin++)
            effects = FitMargin(margin, target(margin), effects);
        return effects;
    }

    /// <summary>A conditional step for each margin, named M1, M2 and so on.</summary>
    /// <param name="steps">The model's steps.</param>
    /// <param name="target">A margin's index and the statistics → the totals that the margin should have.</param>
    public IEnumerable<EmSchedule<RealVector, TStats>> Steps<TStats>(
        Steps<RealVector, TStats> steps,
        Func<int, TStats, double[]> target
    )
    {
        EmSchedule<RealVector, TStats> StepFor(int margin)
        {
            RealVector Update(TStats s, RealVector effects) => FitMargin(margin, target(margin, s), effects);

            var updatedTerms = effectAt[margin].Select(effect => TermName(homes[effect])).Distinct();
            return steps.Update(StepName(margin), Update, updatedTerms);
        }

        return Enumerable.Range(0, Margins.Length).Select(StepFor);
    }

    /// <summary>The cycle E-M1-M2-…</summary>
    public EmSchedule<RealVector, TStats> Schedule<TStats>(Steps<RealVector, TStats> steps)
    {
        var cycle = steps.E;
        for (var margin = 0; margin < Margins.Length; margin++)
            cycle >>= steps[StepName(margin)];
        return cycle;
    }

    /// <summary>For each effect, the total of the cells that it multiplies, read from the margins' totals.</summary>
    public RealVector EffectTotals(double[][] marginTotals)
    {
        var totals = new double[homes.Length];
        for (var margin = 0; margin < marginTotals.Length; margin++)
        {
            var sums = SumIntoBaselines(Margins[margin].Grid, marginTotals[margin]);
            for (var place = 0; place < sums.Length; place++)
                totals[effectAt[margin][place]] = sums[place];
        }
        return totals;
    }

    /// <summary>An entry of the design matrix: 1 if the effect multiplies the cell, and otherwise 0.</summary>
    public double Design(int cell, int effect)
    {
        var home = homes[effect];
        return AxesOffBaseline(home).All(axis => Grid.Level(cell, axis) == Grid.Level(home, axis)) ? 1 : 0;
    }

    /// <summary>The effects that multiply a cell: one of each term in whose factors it is off the baseline.</summary>
    public int[] EffectsOn(int cell)
    {
        var effects =
            from term in terms
            where term.Axes.All(axis => Grid.Level(cell, axis) > 0)
            select effectOfHome[Grid.Cell(term.Axes.Select(axis => (axis, Grid.Level(cell, axis))))];
        return [.. effects];
    }

    /// <summary>
    /// One step of iterative proportional fitting: m ← m · target/fitted at each place of one margin, which then meets
    /// its target. The logarithms of those ratios are turned into effects and added.
    /// </summary>
    private RealVector FitMargin(int margin, double[] target, RealVector effects)
    {
        // One array holds the fitted totals, then the log-ratios, and then the changes of the effects.
        var changes = Margins[margin].Sum(Fitted(effects));
        for (var place = 0; place < target.Length; place++)
        {
            var fitted = changes[place];
            var wanted = Math.Max(target[place], Math.Min(SmallestTotal, fitted));
            changes[place] = fitted > 0 ? Math.Log(wanted / fitted) : 0;
        }
        Margins[margin].Grid.LogCellsToEffects(changes);

        var next = effects.ToArray();
        for (var place = 0; place < target.Length; place++)
            next[effectAt[margin][place]] += changes[place];
        return next;
    }

    /// <summary>
    /// Makes each baseline level hold the total over its factor, since an effect whose home is at a factor's baseline
    /// multiplies every level of that factor.
    /// </summary>
    private static double[] SumIntoBaselines(Grid grid, double[] totals)
    {
        double[] sums = [.. totals];
        for (var axis = 0; axis < grid.Factors.Count; axis++)
        {
            for (var place = 0; place < sums.Length; place++)
            {
                var level = grid.Level(place, axis);
                if (level > 0)
                    sums[place - grid.Cell([(axis, level)])] += sums[place];
            }
        }
        return sums;
    }

    /// <summary>For each place of a margin, the cell with its levels and the baseline of every other factor.</summary>
    private int[] HomesUnder(Margin margin)
    {
        int HomeOf(int place) => Grid.Cell(margin.Axes.Select((axis, a) => (axis, margin.Grid.Level(place, a))));

        return [.. Enumerable.Range(0, margin.Grid.Count).Select(HomeOf)];
    }

    private IEnumerable<int> AxesOffBaseline(int cell) =>
        Enumerable.Range(0, Grid.Factors.Count).Where(axis => Grid.Level(cell, axis) > 0);

    /// <summary>The term of the effect with this home, as in "Hair:Eye".</summary>
    private string TermName(int home) =>
        home == 0 ? "intercept" : string.Join(':', AxesOffBaseline(home).Select(axis => Grid.Factors[axis].Name));

    /// <summary>The levels of the effect with this home, as in "Red,Blue". The intercept's label is empty.</summary>
    private string EffectLabel(int home) =>
        string.Join(',', AxesOffBaseline(home).Select(axis => Grid.LevelName(home, axis)));

    private static string StepName(int margin) => $"M{margin + 1}";

    private Block[] ToBlocks(RealVector effects)
    {
        // Parameters of the wrong length are refused by the E-step, with a better message.
        if (effects.Count != homes.Length)
            return [Block.Of("effect", effects)];

        return [.. terms.Select(term => term.ToBlock(effects))];
    }

    private static RealVector FromBlocks(IReadOnlyList<Block> blocks) => [.. blocks.SelectMany(block => block.Values)];

    /// <summary>The intercept, a main effect or an interaction: a run of effects with the same factors.</summary>
    private sealed record Term(string Name, int[] Axes, int FirstEffect, ValueList<string> Labels)
    {
        /// <summary>Effects are logarithms and have no units, so each has the scale 1.</summary>
        public Block ToBlock(RealVector effects)
        {
            var block = Labels is [""]
                ? Block.Of(Name, effects[FirstEffect])
                : Block.Of(Name, effects.Slice(FirstEffect, Labels.Count)).WithLabels(Labels);
            return block.WithScale(RealVector.Generate(Labels.Count, _ => 1));
        }
    }
}
