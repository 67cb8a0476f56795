using MathNet.Numerics.Distributions;

namespace EmFunctional.Properties.Planted;

/// <summary>
/// Exponential lifetimes with one rate, in a study that ends at a fixed time. The statistics are the number of rows and
/// their total lifetime. A survivor's remaining life is again exponential.
/// </summary>
public sealed class Lifetimes(double[] times, Lifetimes.Slip slip)
{
    private const double StudyLength = 1.5;

    private static readonly GammaPrior RatePrior = new("rate", shape: 6, rate: 4);

    public enum Slip
    {
        None,
        EstepForgetsTheRemainingLife,
        MstepCountsOnlyDeaths,
        LikelihoodCountsAllRows,
        QLacksTheLogarithm,
        QReadsAMissingKey,
        ScoreHasTheWrongSign,
        GradientUsesTheDeaths,
        MissingInformationCountsAllRows,
        ObservedInformationCountsAllRows,
        SamplerIsFourPercentTooLarge,
        SamplerSharesOneDraw,
        SamplerUsesTheMean,
        SamplerIgnoresItsSeed,
        SamplerTakesRateForScale,
        CompletionsAreTooNarrow,
        CompletionsAreNotNormalised,
        PosteriorCountsOnlyDeaths,
        PosteriorTakesRateForScale,
        PosteriorIsTooNarrow,
        PosteriorLeavesOutThePrior,
        PosteriorThrows,
        SimulationUsesAFixedRate,
        SimulationIsATenthTooFast,
        InformationOfCompleteData,
        InformationOfOneRow,
        ResamplingOnlyShuffles,
        ResamplingDrawsHalf,
        StartIsNegative,
        MoveCrossesZero,
    }

    public sealed record Totals(double Rows, double Life);

    private static Arbitrary<double[]> Studies => Generators.Rows(20, 40, random => Observe(random, rate: 0.7));

    private static Arbitrary<double> Starts => Generators.Between(0.3, 1.5);

    private int Survivors => times.Count(time => time == StudyLength);

    private int Deaths => times.Length - Survivors;

    public static Cases Exact(Slip slip) => Cases.FromRows(Studies, times => new Lifetimes(times, slip).Full(), Starts);

    public static Cases InClosedForm(Slip slip) =>
        Cases.Create(Studies, times => new Lifetimes(times, slip).WithClosedForms(), Starts);

    public static Cases UnderPrior(Slip slip) =>
        Cases.Create(Studies, times => new Lifetimes(times, slip).WithGammaPrior(), Starts);

    /// <summary>The posterior is under the Gamma prior, of which the model is not told.</summary>
    public static Cases UnderUndeclaredPrior(Slip slip) =>
        Cases.Create(Studies, times => new Lifetimes(times, slip).WithUndeclaredPrior(), Starts);

    public static Cases Sampled(Slip slip) =>
        Cases.Create(Studies, times => new Lifetimes(times, slip).FromSampler(), Starts);

    private static double Observe(Random random, double rate) => Min(Exponential.Sample(random, rate), StudyLength);

    private Model<double, Totals> Basic() =>
        Model
            .Create<double, Totals>(Estep, Mstep, LogLikelihood)
            .WithCoordinates(Coordinates.Scalar("rate", Constraint.Positive))
            .WithQ(Q);

    private Model<double, Totals> Full() =>
        Basic()
            .WithScore(Score)
            .WithStarts((_, _) => (slip == Slip.StartIsNegative ? -1 : 1) / times.Average())
            .WithMoves((rate, _) => [2 * rate, slip == Slip.MoveCrossesZero ? rate - 2 * rate : rate / 2])
            .WithSampler(Sample)
            .WithCompletions(Completions)
            .WithPosterior((totals, seed) => DrawRate(totals, priorShape: 1, priorRate: 0, seed))
            .WithSimulation((rate, seed) => new Lifetimes(Simulate(rate, seed), slip).Basic())
            .WithExpectedInformation(rate => RealMatrix.Of(1, 1, [ExpectedInformation(rate)]))
            .WithResampling(seed => new Lifetimes(Resample(seed), slip).Basic());

    private Model<double, Totals> WithClosedForms()
    {
        var hidden = slip == Slip.MissingInformationCountsAllRows ? times.Length : Survivors;
        var seen = slip == Slip.ObservedInformationCountsAllRows ? times.Length : Deaths;
        return Basic()
            .WithGradientOfQ((s, rate) => [(slip == Slip.GradientUsesTheDeaths ? Deaths : s.Rows) / rate - s.Life])
            .WithMissingInformation(rate => RealMatrix.Of(1, 1, [hidden / (rate * rate)]))
            .WithObservedInformation((_, rate) => RealMatrix.Of(1, 1, [seen / (rate * rate)]));
    }

    private Model<double, Totals> WithGammaPrior()
    {
        static double Mode(Totals s, double current) => (s.Rows + RatePrior.Shape - 1) / (s.Life + RatePrior.Rate);

        var share = slip == Slip.PosteriorLeavesOutThePrior ? 0 : 1;
        return Basic()
            .WithPrior(RatePrior, Mode)
            .WithPosterior((totals, seed) => DrawRate(totals, share * RatePrior.Shape, share * RatePrior.Rate, seed));
    }

    private Model<double, Totals> WithUndeclaredPrior() =>
        Basic().WithPosterior((totals, seed) => DrawRate(totals, RatePrior.Shape, RatePrior.Rate, seed));

    private Model<double, Totals> FromSampler() =>
        Model
            .FromSampler<double, Totals>(Sample, Mstep)
            .WithCoordinates(Coordinates.Scalar("rate", Constraint.Positive))
            .WithQ(Q);

    private Totals Estep(double rate)
    {
        var remainingLife = slip == Slip.EstepForgetsTheRemainingLife ? 0 : 1 / rate;
        return new(times.Length, times.Sum() + Survivors * remainingLife);
    }

    private double Mstep(Totals s, double current) => (slip == Slip.MstepCountsOnlyDeaths ? Deaths : s.Rows) / s.Life;

    private double LogLikelihood(double rate)
    {
        var events = slip == Slip.LikelihoodCountsAllRows ? times.Length : Deaths;
        return events * Log(rate) - rate * times.Sum();
    }

    private double Q(Totals s, double rate) =>
        slip switch
        {
            Slip.QLacksTheLogarithm => s.Rows * rate - rate * s.Life,
            Slip.QReadsAMissingKey => new Dictionary<string, double>()["life"],
            _ => s.Rows * Log(rate) - rate * s.Life,
        };

    private RealVector Score(Totals s, double rate) =>
        [(slip == Slip.ScoreHasTheWrongSign ? -1 : 1) * (s.Rows / rate - s.Life)];

    private Totals Sample(double rate, Seed seed)
    {
        var random = slip == Slip.SamplerIgnoresItsSeed ? Random.Shared : seed.CreateRandom();
        var shared = Exponential.Sample(random, rate);
        double RemainingLife(int survivor) =>
            slip switch
            {
                Slip.SamplerIsFourPercentTooLarge => 1.04 * Exponential.Sample(random, rate),
                Slip.SamplerSharesOneDraw => shared,
                Slip.SamplerUsesTheMean => 1 / rate,
                Slip.SamplerTakesRateForScale => Exponential.Sample(random, 1 / rate),
                _ => Exponential.Sample(random, rate),
            };

        return new(times.Length, times.Sum() + Enumerable.Range(0, Survivors).Sum(RemainingLife));
    }

    /// <summary>
    /// A survivor's remaining life has mean and deviation 1 / rate, which two equally likely values match.
    /// </summary>
    private IEnumerable<Weighted<ValueList<Weighted<Totals>>>> Completions(double rate)
    {
        var deviation = (slip == Slip.CompletionsAreTooNarrow ? 0.9 : 1) / rate;
        var probability = slip == Slip.CompletionsAreNotNormalised ? 1 : 0.5;
        Weighted<Totals> Survivor(int side) => new(new(1, StudyLength + 1 / rate + side * deviation), probability);

        ValueList<Weighted<Totals>> OfRow(double time) =>
            time < StudyLength ? [new(new(1, time), 1)] : [Survivor(-1), Survivor(1)];
        return times.Select(time => Weighted.Of(OfRow(time)));
    }

    private double DrawRate(Totals s, double priorShape, double priorRate, Seed seed)
    {
        var random = seed.CreateRandom();
        var shape = priorShape + (slip == Slip.PosteriorCountsOnlyDeaths ? Deaths : s.Rows);
        var rate = priorRate + s.Life;
        return slip switch
        {
            Slip.PosteriorTakesRateForScale => Gamma.Sample(random, shape, 1 / rate),
            Slip.PosteriorIsTooNarrow => Gamma.Sample(random, 2 * shape, 2 * rate),
            Slip.PosteriorThrows => Gamma.Sample(random, shape, -rate),
            _ => Gamma.Sample(random, shape, rate),
        };
    }

    private double[] Simulate(double rate, Seed seed)
    {
        var random = seed.CreateRandom();
        var used = slip switch
        {
            Slip.SimulationUsesAFixedRate => 0.7,
            Slip.SimulationIsATenthTooFast => 1.1 * rate,
            _ => rate,
        };
        return [.. times.Select(_ => Observe(random, used))];
    }

    /// <summary>The expected number of deaths, over the square of the rate.</summary>
    private double ExpectedInformation(double rate)
    {
        var rows = slip == Slip.InformationOfOneRow ? 1 : times.Length;
        var chanceOfDeath = slip == Slip.InformationOfCompleteData ? 1 : 1 - Exp(-rate * StudyLength);
        return rows * chanceOfDeath / (rate * rate);
    }

    private double[] Resample(Seed seed)
    {
        var random = seed.CreateRandom();
        if (slip == Slip.ResamplingOnlyShuffles)
            return [.. times.OrderBy(_ => random.NextDouble())];

        var count = slip == Slip.ResamplingDrawsHalf ? times.Length / 2 : times.Length;
        return [.. Enumerable.Range(0, count).Select(_ => times[random.Next(times.Length)])];
    }
}
