using static EmFunctional.Models.Formulas;

namespace EmFunctional.Models;

/// <summary>The steps and other pieces of <see cref="Linkage"/>.</summary>
/// <param name="y">The counts y₁ to y₄, of ab, Ab, aB and AB.</param>
/// <param name="prior">A conjugate prior, or null for maximum likelihood.</param>
internal sealed class LinkageDefinition(RealVector y, BetaPrior? prior = null)
{
    /// <summary>Random starts are uniform from here, which keeps them away from the boundary at 0.</summary>
    private const double LowestStart = 0.05;

    /// <summary>Random starts end at 0.95, as far from the boundary at 1.</summary>
    private const double StartRange = 0.9;

    private readonly double bothRecessive = y[0];
    private readonly double oneDominant = y[1] + y[2];
    private readonly double bothDominant = y[3];
    private readonly double n = y.Sum();

    public Model<double, LinkageStatistics> ToModel()
    {
        var model = Model
            .Create<double, LinkageStatistics>(Estep, (s, _) => Mstep(s), LogLikelihood)
            .WithName("linkage")
            .WithCounts(y)
            .WithCoordinates(Coordinates.Scalar("lambda", Constraint.Probability))
            .WithQ(Q)
            .WithStarts((index, seed) => Start(index, seed))
            .WithCompletions(Completions)
            .WithExpectedInformation(ExpectedInformation)
            .WithResampling(seed => RowWeights.Resample(y, seed).Bind(OnOtherCounts))
            .WithSimulation((lambda, seed) => OnOtherCounts(DrawCounts(lambda, seed)))
            .WithSampler(DrawStatistics)
            .WithConjugate(UnderPrior);

        if (prior is null)
            return model;
        return model.WithPosterior((s, seed) => prior.Sample(seed.CreateRandom(), s.Successes, s.Failures));
    }

    /// <summary>Successes = y₁ + y₄ λ/(2 + λ), and failures = y₂ + y₃.</summary>
    private LinkageStatistics Estep(double lambda) =>
        new(Successes: bothRecessive + bothDominant * HiddenShare(lambda), Failures: oneDominant);

    /// <summary>λ = successes / (successes + failures), or under a prior the posterior mode.</summary>
    private Either<EmError, double> Mstep(LinkageStatistics s) =>
        prior?.Mode(s.Successes, s.Failures) ?? s.Successes / (s.Successes + s.Failures);

    /// <summary>y₁ log(λ/4) + (y₂ + y₃) log((1 − λ)/4) + y₄ log((2 + λ)/4).</summary>
    private double LogLikelihood(double lambda) =>
        XLogY(bothRecessive, lambda / 4) + XLogY(oneDominant, (1 - lambda) / 4) + XLogY(bothDominant, (2 + lambda) / 4);

    /// <summary>Q = successes · log λ + failures · log(1 − λ).</summary>
    private static double Q(LinkageStatistics s, double lambda) =>
        XLogY(s.Successes, lambda) + XLogY(s.Failures, 1 - lambda);

    /// <summary>The share of the cell AB, of probability (2 + λ)/4, that lies in its part of probability λ/4.</summary>
    private static double HiddenShare(double lambda) => lambda / (2 + lambda);

    private static double Start(int index, Seed seed) =>
        index == 0 ? 0.5 : LowestStart + StartRange * seed.CreateRandom().NextDouble();

    /// <summary>What one case in each cell may add to the statistics, with the probabilities.</summary>
    private IEnumerable<Weighted<ValueList<Weighted<LinkageStatistics>>>> Completions(double lambda)
    {
        var success = new LinkageStatistics(1, 0);
        var failure = new LinkageStatistics(0, 1);
        var neither = new LinkageStatistics(0, 0);
        var hidden = HiddenShare(lambda);

        return
        [
            new([Weighted.Of(success)], bothRecessive),
            new([Weighted.Of(failure)], oneDominant),
            new([Weighted.Of(success, hidden), Weighted.Of(neither, 1 - hidden)], bothDominant),
        ];
    }

    /// <summary>n Σ (dp/dλ)² / p over the four cells.</summary>
    private RealMatrix ExpectedInformation(double lambda) =>
        RealMatrix.FromDiagonal([n / 4 * (1 / lambda + 2 / (1 - lambda) + 1 / (2 + lambda))]);

    private LinkageStatistics DrawStatistics(double lambda, Seed seed)
    {
        var hidden = Draw.Binomial(seed.CreateRandom(), bothDominant, HiddenShare(lambda));
        return new(Successes: bothRecessive + hidden, Failures: oneDominant);
    }

    private RealVector DrawCounts(double lambda, Seed seed) =>
        Draw.Multinomial(seed.CreateRandom(), n, [lambda, 1 - lambda, 1 - lambda, 2 + lambda]);

    private static Either<EmError, Model<double, LinkageStatistics>> OnOtherCounts(RealVector counts) =>
        new LinkageDefinition(counts).ToModel();

    private Model<double, LinkageStatistics>? UnderPrior(Prior offered) =>
        offered is BetaPrior beta ? new LinkageDefinition(y, beta).ToModel() : null;
}
