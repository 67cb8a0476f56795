using MathNet.Numerics.Distributions;

namespace EmFunctional.Properties.Planted;

/// <summary>
/// Effects u ~ N(mean, variance), each seen through noise of variance one. The statistics are raw sums of the effects,
/// which lose their digits as the variance vanishes.
/// </summary>
public sealed class RandomEffects(double[] y, RandomEffects.Slip slip)
{
    public enum Slip
    {
        None,
        EstepLacksTheConditionalVariance,
        LikelihoodLacksTheNoise,
        MstepDividesByOneLess,
        MstepNeverUpdatesTheMean,
        SamplerTakesVarianceForDeviation,
        SamplerDeviationIsFourPercentTooLarge,
        SamplerSharesOneDraw,
        SamplerIgnoresTheData,
        SamplerIgnoresTheMean,
        ChainHalvesItsLogRatio,
        ChainLeavesOutTheEffectsDensity,
        SimulationTakesVarianceForDeviation,
        SimulationSharesOneEffect,
        InformationLacksAHalf,
        GibbsMeanIsTooWide,
        GibbsVarianceHasTwiceTheShape,
    }

    public sealed record Parameters(double Mean, [Positive] double Variance);

    public sealed record Sums(double N, double Sum, double Squares)
    {
        public static Sums Of(IReadOnlyList<double> u) => new(u.Count, u.Sum(), u.Sum(x => x * x));

        public double SquaresAbout(double centre) => Squares - 2 * centre * Sum + N * centre * centre;
    }

    private static Arbitrary<Parameters> Starts =>
        Generators.Create(random => new Parameters(2 + 2 * random.NextDouble(), 1 + 3 * random.NextDouble()));

    public static Cases Exact(Slip slip) => CasesOf(deviation: 2, slip, effects => effects.Full());

    /// <summary>
    /// The data vary no more than the noise does, so in half of the cases the maximum has no variance.
    /// </summary>
    public static Cases OnBoundary(Slip slip) => CasesOf(deviation: 1, slip, effects => effects.Full());

    public static Cases WithoutQ(Slip slip) =>
        CasesOf(deviation: 1, slip, effects => effects.Bare().WithSampler(effects.Sample));

    public static Cases Sampled(Slip slip) => CasesOf(deviation: 2, slip, effects => effects.FromSampler());

    public static Cases Chained(Slip slip) => CasesOf(deviation: 2, slip, effects => effects.FromChain());

    public static Cases ByGibbs(Slip slip) => CasesOf(deviation: 2, slip, effects => effects.WithGibbsSteps());

    private static Cases CasesOf(double deviation, Slip slip, Func<RandomEffects, Model<Parameters, Sums>> model) =>
        Cases.Create(
            Generators.Rows(10, 20, random => Normal.Sample(random, 3, deviation)),
            y => model(new(y, slip)),
            Starts
        );

    private Model<Parameters, Sums> Bare() => Model.Create<Parameters, Sums>(Estep, Mstep, LogLikelihood);

    private Model<Parameters, Sums> Full() =>
        Bare()
            .WithQ(Q)
            .WithSampler(Sample)
            .WithSimulation((p, seed) => new RandomEffects(Simulate(p, seed), slip).Bare())
            .WithExpectedInformation(ExpectedInformation);

    private Model<Parameters, Sums> FromSampler() =>
        Model
            .FromSampler<Parameters, Sums>(Sample, Mstep)
            .WithQ(Q)
            .WithSimulation((p, seed) => new RandomEffects(Simulate(p, seed), slip).FromSampler());

    private Model<Parameters, Sums> FromChain() =>
        Model.FromChain<Parameters, Sums, double[]>((_, _) => [.. y], Sweep, Mstep).WithQ(Q);

    private Model<Parameters, Sums> WithGibbsSteps() =>
        Bare()
            .WithQ(Q)
            .WithSampler(Sample)
            .WithSteps(steps => [steps.Gibbs("A", DrawMean, ["mean"]), steps.Gibbs("B", DrawVariance, ["variance"])]);

    /// <summary>
    /// The share of an observation's variance that is its effect's, and so the effect's variance given it.
    /// </summary>
    private static double Reliability(Parameters p) => p.Variance / (p.Variance + 1);

    private static double ConditionalMean(double observed, Parameters p) =>
        p.Mean + Reliability(p) * (observed - p.Mean);

    private Sums Estep(Parameters p)
    {
        var sums = Sums.Of([.. y.Select(observed => ConditionalMean(observed, p))]);
        var variance = slip == Slip.EstepLacksTheConditionalVariance ? 0 : Reliability(p);
        return sums with { Squares = sums.Squares + sums.N * variance };
    }

    private Parameters Mstep(Sums s, Parameters current)
    {
        var mean = slip == Slip.MstepNeverUpdatesTheMean ? current.Mean : s.Sum / s.N;
        var divisor = slip == Slip.MstepDividesByOneLess ? s.N - 1 : s.N;
        return new(mean, s.SquaresAbout(mean) / divisor);
    }

    private double LogLikelihood(Parameters p)
    {
        var total = p.Variance + (slip == Slip.LikelihoodLacksTheNoise ? 0 : 1);
        return -y.Sum(observed => Log(total) + Pow(observed - p.Mean, 2) / total) / 2;
    }

    private static double Q(Sums s, Parameters p) => -(s.N * Log(p.Variance) + s.SquaresAbout(p.Mean) / p.Variance) / 2;

    private Sums Sample(Parameters p, Seed seed)
    {
        var random = seed.CreateRandom();
        var shared = Normal.Sample(random, 0, 1);
        var deviation = Sqrt(Reliability(p));

        double Effect(double observed)
        {
            var z = Normal.Sample(random, 0, 1);
            var mean = ConditionalMean(observed, p);
            return slip switch
            {
                Slip.SamplerTakesVarianceForDeviation => mean + Reliability(p) * z,
                Slip.SamplerDeviationIsFourPercentTooLarge => mean + 1.04 * deviation * z,
                Slip.SamplerSharesOneDraw => mean + deviation * shared,
                Slip.SamplerIgnoresTheData => p.Mean + deviation * z,
                Slip.SamplerIgnoresTheMean => Reliability(p) * observed + deviation * z,
                _ => mean + deviation * z,
            };
        }

        return Sums.Of([.. y.Select(Effect)]);
    }

    /// <summary>One Metropolis step for each effect.</summary>
    private (Sums, double[]) Sweep(Parameters p, double[] effects, Seed seed)
    {
        double LogDensity(int i, double u)
        {
            var ofEffect = slip == Slip.ChainLeavesOutTheEffectsDensity ? 0 : Pow(u - p.Mean, 2) / p.Variance;
            return -(Pow(y[i] - u, 2) + ofEffect) / 2;
        }

        var random = seed.CreateRandom();
        var next = effects;
        for (var i = 0; i < y.Length; i++)
        {
            var proposed = Normal.Sample(random, next[i], 2);
            var logRatio = LogDensity(i, proposed) - LogDensity(i, next[i]);
            var used = slip == Slip.ChainHalvesItsLogRatio ? logRatio / 2 : logRatio;
            if (Log(random.NextDouble()) < used)
                next[i] = proposed;
        }
        return (Sums.Of(next), next);
    }

    private double[] Simulate(Parameters p, Seed seed)
    {
        var random = seed.CreateRandom();
        var deviation = slip == Slip.SimulationTakesVarianceForDeviation ? p.Variance : Sqrt(p.Variance);
        var shared = Normal.Sample(random, p.Mean, deviation);

        double Effect() => slip == Slip.SimulationSharesOneEffect ? shared : Normal.Sample(random, p.Mean, deviation);
        return [.. y.Select(_ => Normal.Sample(random, Effect(), 1))];
    }

    private RealMatrix ExpectedInformation(Parameters p)
    {
        var total = p.Variance + 1;
        var half = slip == Slip.InformationLacksAHalf ? 1 : 0.5;
        return RealMatrix.Of(2, 2, [y.Length / total, 0, 0, half * y.Length / (total * total)]);
    }

    private Parameters DrawMean(Sums s, Parameters p, Seed seed)
    {
        var variance = slip == Slip.GibbsMeanIsTooWide ? p.Variance : p.Variance / s.N;
        return p with { Mean = Normal.Sample(seed.CreateRandom(), s.Sum / s.N, Sqrt(variance)) };
    }

    private Parameters DrawVariance(Sums s, Parameters p, Seed seed)
    {
        var shape = slip == Slip.GibbsVarianceHasTwiceTheShape ? s.N : s.N / 2;
        return p with { Variance = 1 / Gamma.Sample(seed.CreateRandom(), shape, s.SquaresAbout(p.Mean) / 2) };
    }
}
