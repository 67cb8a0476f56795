using MathNet.Numerics.Distributions;

namespace EmFunctional.Properties.Planted;

/// <summary>A mixture of two Poisson distributions that overlap, so that EM is slow.</summary>
public sealed class Counts(int[] y, Counts.Slip slip)
{
    private static readonly GammaPrior RatePrior = new("rates", shape: 3, rate: 1);

    public enum Slip
    {
        None,
        RowsSkipTheFirst,
        RowsAreAveraged,
        BatchesOverlap,
        BatchesAreRescaled,
        CompletionsSwapTheirProbabilities,
        TemperingLeavesOutTheWeights,
        TemperingIsNotNormalised,
        TemperingIgnoresThePower,
        LabelOrderLeavesTheShare,
        AlignmentIsReversed,
        RateStepDividesByAllRows,
        ShareStepAlsoMovesTheRates,
        ClosedFormDrawsOnTheMean,
        WarningsReadPastTheEnd,
    }

    public sealed record Parameters([Probability] double Share, [Positive] RealVector Rates);

    /// <summary>The expected rows and events of each component.</summary>
    public sealed record Totals(RealVector Rows, RealVector Events);

    public static Arbitrary<int[]> Samples =>
        Generators.Rows(40, 60, random => Poisson.Sample(random, random.Next(3) == 0 ? 2 : 5));

    public static Arbitrary<Parameters> Starts =>
        Generators.Create(random =>
        {
            RealVector rates = [1 + 2 * random.NextDouble(), 4 + 3 * random.NextDouble()];
            return new Parameters(0.2 + 0.6 * random.NextDouble(), random.Next(2) == 0 ? rates : [rates[1], rates[0]]);
        });

    public static Cases Exact(Slip slip) => Cases.Create(Samples, y => new Counts(y, slip).Full(), Starts);

    public static Cases UnderPrior(Slip slip) =>
        Cases.Create(Samples, y => new Counts(y, slip).WithClosedForm().WithPrior(RatePrior), Starts);

    public Model<Parameters, Totals> Basic() => WithMstep(Mstep);

    /// <summary>The statistics of every n-th row.</summary>
    public Totals Batch(Parameters p, int batch, int batches)
    {
        var rows = slip == Slip.BatchesOverlap ? y.Skip(batch) : y.Where((_, i) => i % batches == batch);
        var weight = slip == Slip.BatchesAreRescaled ? batches : 1;
        return Sum(rows, count => weight * Memberships(count, p));
    }

    private Model<Parameters, Totals> WithMstep(Func<Totals, Parameters, Parameters> mstep) =>
        Model.Create<Parameters, Totals>(p => Sum(y, count => Memberships(count, p)), mstep, LogLikelihood).WithQ(Q);

    private Model<Parameters, Totals> Full() =>
        Basic()
            .WithSteps(steps =>
                [steps.Update("Share", UpdateShare, ["share"]), steps.Update("Rates", UpdateRates, ["rates"])]
            )
            .WithRows(Rows)
            .WithBatches(Batch)
            .WithCompletions(p => y.Select(count => Weighted.Of(Completions(count, p))))
            .WithTempering((p, power) => Sum(y, count => Tempered(count, p, power)))
            .WithLabelOrder(p => p.Rates[0] <= p.Rates[1] ? p : Swapped(p), Align)
            .WithWarnings(Warnings);

    private Model<Parameters, Totals> WithClosedForm()
    {
        Parameters Mode(Totals s, Parameters current)
        {
            var extraEvents = RatePrior.Shape - (slip == Slip.ClosedFormDrawsOnTheMean ? 0 : 1);
            var rates = RealVector.Generate(2, k => (s.Events[k] + extraEvents) / (s.Rows[k] + RatePrior.Rate));
            return new(s.Rows[0] / s.Rows.Sum(), rates);
        }

        return Basic().WithConjugate(prior => prior == RatePrior ? WithMstep(Mode) : null);
    }

    private static RealVector Weights(Parameters p) => [p.Share, 1 - p.Share];

    /// <summary>The Poisson probability, without the factorial that both components share.</summary>
    private static double Kernel(int count, double rate) => Pow(rate, count) * Exp(-rate);

    private static RealVector Joint(int count, Parameters p) =>
        RealVector.Generate(2, k => Weights(p)[k] * Kernel(count, p.Rates[k]));

    private static RealVector Normalised(RealVector values) => values / values.Sum();

    private static RealVector Memberships(int count, Parameters p) => Normalised(Joint(count, p));

    private static Totals Sum(IEnumerable<int> counts, Func<int, RealVector> memberships)
    {
        var sum = new Totals([0, 0], [0, 0]);
        foreach (var same in counts.CountBy(count => count))
        {
            var rows = same.Value * memberships(same.Key);
            sum = new(sum.Rows + rows, sum.Events + same.Key * rows);
        }
        return sum;
    }

    private double LogLikelihood(Parameters p) =>
        y.CountBy(count => count).Sum(same => same.Value * Log(Joint(same.Key, p).Sum()));

    private static double Q(Totals s, Parameters p) =>
        Enumerable.Range(0, 2).Sum(k => s.Rows[k] * (Log(Weights(p)[k]) - p.Rates[k]) + s.Events[k] * Log(p.Rates[k]));

    private static Parameters Mstep(Totals s, Parameters current) =>
        new(s.Rows[0] / s.Rows.Sum(), RealVector.Generate(2, k => s.Events[k] / s.Rows[k]));

    private Parameters UpdateShare(Totals s, Parameters current) =>
        slip == Slip.ShareStepAlsoMovesTheRates ? Mstep(s, current) : current with { Share = Mstep(s, current).Share };

    private Parameters UpdateRates(Totals s, Parameters current) =>
        current with
        {
            Rates = slip == Slip.RateStepDividesByAllRows ? s.Events / s.Rows.Sum() : Mstep(s, current).Rates,
        };

    private IEnumerable<Weighted<Totals>> Rows(Parameters p)
    {
        var weight = slip == Slip.RowsAreAveraged ? 1.0 / y.Length : 1;
        var counts = y.Skip(slip == Slip.RowsSkipTheFirst ? 1 : 0);
        return counts.Select(count => Weighted.Of(Sum([count], _ => Memberships(count, p)), weight));
    }

    private ValueList<Weighted<Totals>> Completions(int count, Parameters p)
    {
        var first = Memberships(count, p)[slip == Slip.CompletionsSwapTheirProbabilities ? 1 : 0];
        return [new(new([1, 0], [count, 0]), first), new(new([0, 1], [0, count]), 1 - first)];
    }

    private RealVector Tempered(int count, Parameters p, double power) =>
        slip switch
        {
            Slip.TemperingLeavesOutTheWeights => Normalised(
                RealVector.Generate(2, k => Weights(p)[k] * Pow(Kernel(count, p.Rates[k]), power))
            ),
            Slip.TemperingIsNotNormalised => [.. Memberships(count, p).Select(membership => Pow(membership, power))],
            Slip.TemperingIgnoresThePower => Memberships(count, p),
            _ => Normalised([.. Joint(count, p).Select(joint => Pow(joint, power))]),
        };

    private Parameters Swapped(Parameters p) =>
        new(slip == Slip.LabelOrderLeavesTheShare ? p.Share : 1 - p.Share, [p.Rates[1], p.Rates[0]]);

    private Parameters Align(Parameters p, Parameters reference)
    {
        var isInSameOrder = p.Rates[0] <= p.Rates[1] == reference.Rates[0] <= reference.Rates[1];
        var isKept = slip == Slip.AlignmentIsReversed ? !isInSameOrder : isInSameOrder;
        return isKept ? p : Swapped(p);
    }

    private IEnumerable<Warning> Warnings(Parameters p)
    {
        var second = slip == Slip.WarningsReadPastTheEnd ? 2 : 1;
        if (p.Rates[0] == p.Rates[second])
            yield return new(WarningKind.Other, "The two components are the same.");
    }
}
