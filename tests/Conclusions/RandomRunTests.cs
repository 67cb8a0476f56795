namespace EmFunctional.Tests;

/// <summary>Random runs with every default. The Theophylline estimates and their errors are nlme's.</summary>
public class RandomRunTests
{
    private static readonly double[] Means = [-2.4547, 0.4633, -3.2275];
    private static readonly double[] Errors = [0.0554, 0.199, 0.0611];

    [Theory]
    [InlineData(false, 20)]
    [InlineData(true, 2)]
    public void Saem_agrees_with_nlme_on_nineteen_of_twenty_seeds(bool scalesItsSteps, int seeds)
    {
        var model = Theophylline.Chain(deviation => scalesItsSteps ? 0.5 * deviation : 0.2);
        static bool Agrees(Fit<Examples.Pharmacokinetics.Population> fit) =>
            fit is { Converged: true, Warnings: [] }
            && fit.Parameters.Mean.Select((mean, j) => Abs(mean - Means[j]) / Errors[j]).Max() < 0.5
            && Abs(fit.Parameters.Residual / 0.5596 - 1) < 0.05;

        var fits = Enumerable
            .Range(1, seeds)
            .AsParallel()
            .Select(seed => model.Fit(Examples.Pharmacokinetics.Start, seed: seed).OrThrow());

        var wrong = fits.Where(fit => !Agrees(fit)).ToArray();
        Assert.True(wrong.Length <= seeds / 20, string.Join('\n', wrong.AsEnumerable()));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_run_that_froze_is_not_converged_and_has_not_reached(int seed)
    {
        var model = Theophylline.Chain(_ => 0.2);
        var oneChain = model.Steps.StochasticApproximation(burnIn: 300, draws: 1) >> model.Steps.M;

        var fit = model.Fit(Examples.Pharmacokinetics.Start, oneChain, seed: seed).OrThrow();
        var comparison = model.Compare([oneChain, model.Schedule], [Examples.Pharmacokinetics.Start], seed: seed);

        Assert.Equal(Status.Stalled, fit.Status);
        Assert.Contains("frozen", fit.Failure.Message);
        Assert.Equal([0, 1], comparison.Rows.Select(row => row.ShareReached));
    }

    /// <summary>The maximum is the mean square of the effects, less the unit noise.</summary>
    [Fact]
    public void A_variance_that_the_data_make_small_is_not_taken_for_frozen()
    {
        const double Unit = 1e-4;
        double[] effects = [.. new[] { -3.0, -1, 2, 4, -5, 3, 1, -2 }.Select(effect => Unit * effect)];
        double Sample(double variance, Seed seed)
        {
            var random = seed.CreateRandom();
            var trust = variance / (variance + Unit * Unit);
            return effects.Average(y =>
                Pow(MathNet.Numerics.Distributions.Normal.Sample(random, trust * y, Sqrt(trust) * Unit), 2)
            );
        }
        var model = Model
            .FromSampler<double, double>(Sample, (square, _) => square)
            .WithCoordinates(Coordinates.Scalar("variance", Constraint.Positive));

        Near(7.625, model.Fit(1.0, seed: 1).Converged().Parameters / (Unit * Unit), 0.3);
    }

    [Fact]
    public void A_sampler_may_write_to_its_argument()
    {
        static double Sample(double[] lambda, Seed seed)
        {
            lambda[0] /= lambda[0] + 2;
            return MathNet.Numerics.Distributions.Binomial.Sample(seed.CreateRandom(), lambda[0], 125);
        }
        var model = Model.FromSampler<double[], double>(Sample, (x4, _) => new[] { (34 + x4) / (72 + x4) });
        var schedule = model.Steps.MonteCarlo(_ => 100) >> model.Steps.M;

        var states = model.Iterate([0.5], schedule, seed: 1).Take(3).ToArray();
        var fit = model.Fit(new[] { 0.5 }, schedule, seed: 1).Converged();

        Assert.Equal(0.5, states[0].Parameters[0]);
        Near(0.6268, fit.Parameters[0], 0.005);
    }
}
