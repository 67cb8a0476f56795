using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>
/// The steps and other pieces of <see cref="LogLinear"/>. The statistics are the completed table x, and the fitted
/// table is m. A count y is seen at a place of some margin, and m₊ is the total of m over that place.
/// </summary>
internal sealed class LogLinearDefinition
{
    /// <summary>An allowance for the rounding of the log-likelihood's terms, in units of ε times their size.</summary>
    private const double RoundingAllowance = 8;

    /// <summary>A cell is taken to tend to zero under this share of one count, or of the mean cell if less.</summary>
    private const double VanishingShare = 1e-6;

    /// <summary>The saturated model serves only G², which is read to a few decimals.</summary>
    private const double SaturatedTolerance = 1e-6;

    private readonly Hierarchy hierarchy;
    private readonly ObservedMargin[] observed;
    private readonly PositiveCount[] positiveCounts;
    private readonly int cells;
    private readonly double total;

    /// <summary>The part of the log-likelihood that does not depend on the effects.</summary>
    private readonly double constant;

    public LogLinearDefinition(Hierarchy hierarchy, ObservedMargin[] observed)
    {
        this.hierarchy = hierarchy;
        this.observed = observed;
        positiveCounts = [.. observed.SelectMany(PositiveCountsOf)];
        cells = hierarchy.Grid.Count;
        total = observed.Sum(table => table.Total());

        // Each way of classifying takes its observed share of the total.
        var logShares = observed.Sum(table => table.Total() * Math.Log(table.Total() / total));
        var logFactorials = positiveCounts.Sum(entry => SpecialFunctions.GammaLn(entry.Count + 1));
        constant = logShares - logFactorials;
    }

    public Model<RealVector, RealVector> ToModel() =>
        Model
            .Create<RealVector, RealVector>(Estep, Mstep)
            .WithName("loglinear")
            .WithCounts(observed.SelectMany(table => table.Counts))
            .WithGeneralizedMstep()
            .WithCoordinates(hierarchy.Coordinates)
            .WithQ(Q)
            .WithGradientOfQ(GradientOfQ)
            .WithSteps(steps => hierarchy.Steps(steps, Target))
            .WithSchedule(hierarchy.Schedule)
            .WithStarts((_, _) => hierarchy.Start(total))
            .WithWarnings(WarnOfVanishingCell)
            .WithCompletions(Completions)
            .WithExpectedInformation(ExpectedInformation)
            .WithSampler(DrawCompletedTable)
            .WithResampling(seed => Redraw(seed, table => table.Counts))
            .WithSimulation((effects, seed) => Redraw(seed, table => ExpectedCounts(table, effects)));

    /// <summary>
    /// The highest log-likelihood of any table, from some cells that are positive wherever they may be. The cells
    /// themselves are the parameters, so the M-step is m = x. The likelihood is concave, and needs no verdict.
    /// </summary>
    public Either<EmError, double> Saturated(RealVector start, CancellationToken cancellation)
    {
        var model = Model
            .Create<RealVector, RealVector>(m => Complete(m.AsSpan()), (completed, _) => completed)
            .WithCoordinates(
                Coordinates.Create<RealVector>(
                    m => [Block.Of("cell", m, Constraint.Positive)],
                    (_, blocks) => blocks[0].Values
                )
            );

        var isNear = Stop.RemainingGain(SaturatedTolerance) | Stop.Default;
        var last = model.Iterate(start, model.Schedule.Accelerate(), cancellation: cancellation).Until(isNear).ToFit();
        return last.RequireConverged().Map(fit => fit.LogLikelihood!.Value);
    }

    /// <summary>The fitted count under which a cell is taken to tend to zero.</summary>
    public static double VanishingCount(double total, int cells) => VanishingShare * Math.Min(1, total / cells);

    /// <summary>
    /// Shares each count among its cells in proportion to their fit: x = Σ y m/m₊ over the observed margins. The
    /// log-likelihood is constant − Σ m + Σ y log m₊.
    /// </summary>
    private Expectation<RealVector> Estep(RealVector effects) => Complete(hierarchy.Fitted(effects));

    [MethodImpl(Lanes.Hot)]
    private Expectation<RealVector> Complete(ReadOnlySpan<double> m)
    {
        var completed = new double[cells];
        var logLikelihood = constant - FixedOrderSum.Sum(m);

        foreach (var (margin, y) in observed)
        {
            // Each m₊ becomes y/m₊.
            var ratios = margin.Sum(m);
            var ofMargin = 0.0;
            for (var place = 0; place < y.Length; place++)
            {
                ofMargin += Formulas.XLogY(y[place], ratios[place]);
                ratios[place] = y[place] > 0 ? y[place] / ratios[place] : 0;
            }
            logLikelihood += ofMargin;

            var places = margin.Place;
            for (var cell = 0; cell < completed.Length; cell++)
                completed[cell] += m[cell] * ratios[places[cell]];
        }

        var rounding = RoundingAllowance * Formulas.Epsilon * (Math.Abs(constant) + total);
        return Expectation.Of((RealVector)completed, logLikelihood, rounding);
    }

    /// <summary>For each of the model's margins in turn, m ← m x₊/m₊. This raises Q but need not maximise it.</summary>
    private RealVector Mstep(RealVector completed, RealVector effects) =>
        hierarchy.FitEveryMargin(margin => Target(margin, completed), effects);

    /// <summary>Q = Σ (x log m − m) over the cells.</summary>
    private double Q(RealVector completed, RealVector effects) =>
        hierarchy.Fitted(effects).Select((m, cell) => Formulas.XLogY(completed[cell], m) - m).Sum();

    /// <summary>For each effect, Σ (x − m) over the cells that it multiplies.</summary>
    private RealVector GradientOfQ(RealVector completed, RealVector effects)
    {
        var residuals = completed - hierarchy.Fitted(effects);
        return hierarchy.EffectTotals(Array.ConvertAll(hierarchy.Margins, margin => margin.Sum(residuals.AsSpan())));
    }

    /// <summary>x₊, the completed table's totals in one of the model's margins.</summary>
    private double[] Target(int margin, RealVector completed) => hierarchy.Margins[margin].Sum(completed.AsSpan());

    /// <summary>Σ ∇μ ∇μᵀ / μ over the Poisson means of everything that was counted.</summary>
    private RealMatrix ExpectedInformation(RealVector effects)
    {
        var m = hierarchy.Fitted(effects);
        return observed
            .Select(table => table.Total() / total * MarginInformation(table.Margin, m, effects.Count))
            .Aggregate((a, b) => a + b);
    }

    /// <summary>Σ ∇m₊ ∇m₊ᵀ / m₊ over a margin's places, formed as RᵀR, where R has the rows ∇m₊/√m₊.</summary>
    private RealMatrix MarginInformation(Margin margin, double[] m, int effectCount)
    {
        double[] SlopesIn(int effect) => margin.Sum([.. m.Select((fit, cell) => fit * hierarchy.Design(cell, effect))]);

        var means = margin.Sum(m);
        var slopes = Enumerable.Range(0, effectCount).Select(SlopesIn).ToArray();
        double Root(int place, int effect) => means[place] > 0 ? slopes[effect][place] / Math.Sqrt(means[place]) : 0;

        var roots = RealMatrix.Generate(means.Length, effectCount, Root);
        return roots.Transpose() * roots;
    }

    /// <summary>For each count: the fitted table with zero in the cells that it cannot be in, and the count.</summary>
    private IEnumerable<(RealVector Means, double Count)> CandidateCells(RealVector effects)
    {
        var m = hierarchy.Fitted(effects);
        RealVector MeansUnder(PositiveCount entry) =>
            RealVector.Generate(cells, cell => entry.Covers(cell) ? m[cell] : 0);

        return positiveCounts.Select(entry => (MeansUnder(entry), entry.Count));
    }

    private IEnumerable<Weighted<ValueList<Weighted<RealVector>>>> Completions(RealVector effects) =>
        CandidateCells(effects).Select(entry => Weighted.Of(TablesOfOneCase(entry.Means), entry.Count));

    /// <summary>For each cell that one counted case might be in: the table of that case, and its probability.</summary>
    private static ValueList<Weighted<RealVector>> TablesOfOneCase(RealVector means)
    {
        var sum = means.Sum();
        var tables =
            from cell in Enumerable.Range(0, means.Count)
            where means[cell] > 0
            let table = RealVector.Generate(means.Count, other => other == cell ? 1 : 0)
            select Weighted.Of(table, means[cell] / sum);
        return [.. tables];
    }

    private RealVector DrawCompletedTable(RealVector effects, Seed seed) =>
        CandidateCells(effects)
            .Select((entry, i) => Draw.Multinomial(seed.Split(i).CreateRandom(), entry.Count, entry.Means))
            .Aggregate((a, b) => a + b);

    /// <summary>The fitted totals of an observed margin, times its share of all the counts.</summary>
    private IEnumerable<double> ExpectedCounts(ObservedMargin table, RealVector effects)
    {
        var counted = table.Total();
        return table.Margin.Sum(hierarchy.Fitted(effects)).Select(fit => fit * counted / total);
    }

    /// <summary>The same model on Poisson counts, whose means are given for each observed margin.</summary>
    private Either<EmError, Model<RealVector, RealVector>> Redraw(
        Seed seed,
        Func<ObservedMargin, IEnumerable<double>> means
    )
    {
        var random = seed.CreateRandom();
        ObservedMargin Drawn(ObservedMargin table) =>
            new(table.Margin, [.. means(table).Select(mean => Counts.Poisson(random, mean))]);

        return ObservedMargin
            .NonEmpty(observed.Select(Drawn))
            .Map(drawn => new LogLinearDefinition(hierarchy, drawn).ToModel());
    }

    private IEnumerable<Warning> WarnOfVanishingCell(RealVector effects)
    {
        var threshold = VanishingCount(total, cells);
        var cell = Array.FindIndex(hierarchy.Fitted(effects), m => m > 0 && m < threshold);
        if (cell < 0)
            return [];

        var message =
            $"The fitted count of cell {hierarchy.Grid.CellName(cell)} tends to zero, so some effects are infinite. "
            + "The fitted cells are still the limit.";
        return [new Warning(WarningKind.Boundary, message)];
    }

    private static IEnumerable<PositiveCount> PositiveCountsOf(ObservedMargin table) =>
        from place in Enumerable.Range(0, table.Counts.Length)
        where table.Counts[place] > 0
        select new PositiveCount(table.Margin, place, table.Counts[place]);

    /// <summary>A count above zero, at a place of an observed margin.</summary>
    private readonly record struct PositiveCount(Margin Margin, int Place, double Count)
    {
        public bool Covers(int cell) => Margin.Place[cell] == Place;
    }
}
