using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

/// <summary>Textbook examples, with values recomputed in R; see data/README.md.</summary>
public class WorkedExampleTests
{
    [Fact]
    public void Linkage_iterates()
    {
        double[] expected =
        [
            0.5,
            0.608247423,
            0.624321050,
            0.626488879,
            0.626777322,
            0.626815632,
            0.626820719,
            0.626821394,
        ];
        var states = Rao.Iterate(0.5).Until(Stop.ParameterChange(1e-6) | Stop.After(500)).ToArray();

        Near(expected, states.Select(state => state.Parameters), 1e-9);
        Near(expected, ThreeLambdas.Iterate(0.5).Take(8).Select(state => state.Parameters), 1e-9);
        Near(
            [64.6297445, 67.3841021],
            [states[0].LogLikelihood.Value + 197 * Log(4), states[^1].LogLikelihood.Value + 197 * Log(4)],
            1e-7
        );
    }

    [Fact]
    public void ABO_as_a_preset_and_as_a_map()
    {
        var counts = new Dictionary<string, double>
        {
            ["A"] = 186,
            ["B"] = 38,
            ["AB"] = 13,
            ["O"] = 284,
        };
        static string BloodGroup(string first, string second) =>
            (first, second) switch
            {
                (_, "O") => first,
                ("O", _) => second,
                _ when first == second => first,
                _ => "AB",
            };

        var general = GeneCounting.Create(["A", "B", "O"], BloodGroup, counts).OrThrow();
        Assert.All([general, GeneCounting.Abo([186, 38, 13, 284]).OrThrow()], model =>
            Near([0.213591, 0.050145], model.Fit().Converged().Parameters.Take(2), 1e-6)
        );
    }

    [Fact]
    public void Two_means_with_weights_and_variances_held()
    {
        var model = Mixture.Create(Read("two-means"), Family.Normal(), 2).OrThrow().Holding("weight").Holding("cov");

        var fit = model.Fit(new([0.5, 0.5], [new(-0.5, 1), new(0.5, 1)])).Converged();

        Near([-1.942764, 2.007483], fit.Parameters.Components.Select(component => component.Mean[0]), 1e-6);
    }

    [Fact]
    public void A_shifted_component_beside_a_standard_one()
    {
        static double[] WeightAndMean(MixtureParameters<NormalParameters> p) => [p.Weights[0], p.Components[0].Mean[0]];
        var mixture = Mixture.Create(Read("thirty-values"), Family.Normal(), 2).OrThrow();
        var model = mixture.Holding("mean[2]").Holding("cov");

        var states = model.Iterate(new([0.6, 0.4], [new(3.5, 1), new(0, 1)])).Until(Stop.Default).ToArray();

        Near([0.6842, 4.0860], WeightAndMean(states[1].Parameters), 5e-5);
        Near([0.672793, 4.131643], WeightAndMean(states[^1].Parameters), 1e-6);
    }

    [Fact]
    public void Bivariate_normal_iterates()
    {
        var model = MultivariateNormal.Create(Read("bivariate")).OrThrow();
        double[,] covariance =
        {
            { 40.2, 32.375 },
            { 32.375, 28.859375 },
        };
        var start = new NormalParameters([13, 14.875], Covariance.FromMatrix(covariance).OrThrow());

        var states = model.Iterate(start).Take(40).ToArray();

        Near([13, 14.55286, 40.2, 21.23856, 24.57871], model.Coordinates.Values(states[1].Parameters), 1e-5);
        Near([13, 14.615234, 40.2, 20.885156, 26.754056], model.Coordinates.Values(states[^1].Parameters), 1e-6);
        Near([145.6057, 110.1528], [-2 * states[0].LogLikelihood.Value, -2 * states[^1].LogLikelihood.Value], 1e-4);
    }

    [Fact]
    public void The_t_rate_tends_to_three_over_nu_plus_three()
    {
        var random = new Seed(1).CreateRandom();
        var values = Enumerable.Range(0, 100_000).Select(_ => StudentT.Sample(random, 27, Sqrt(13), 5)).ToArray();
        var model = MultivariateStudent.Create(values, 5).OrThrow();

        Near(0.375, Convergence.FromStates(model.Iterate(new(20, 5, 5)).Take(25)).OrThrow().LogLinear, 0.01);
    }

    [Fact]
    public void The_default_start_leaves_the_saddle()
    {
        var fit = MultivariateNormal.Create(Read("saddle")).OrThrow().Fit().Converged();
        Near(
            [8 / 3.0, 4 / 3.0, -29.974286],
            [fit.Parameters.Covariance[0, 0], Abs(fit.Parameters.Covariance[1, 0]), fit.LogLikelihood.Value],
            1e-5
        );
    }

    [Fact]
    public void Growth_curves()
    {
        var fit = Growth.Fit().Converged();
        Near([16.3230, 0.8582, 0.78862, -0.29697], fit.Parameters.Coefficients, 5e-5);
        Near(-196.64392, fit.LogLikelihood, 1e-5);
    }

    [Fact]
    public void Plain_EM_on_the_death_notices_takes_2909_maps()
    {
        static RealVector Free(State<MixtureParameters<double>> state) =>
            [state.Parameters.Weights[0], .. state.Parameters.Components];
        var points = DeathNotices.Iterate(SlowStart).Take(3000).Select(Free).ToArray();

        double StepLength(int iteration)
        {
            var step = points[iteration] - points[iteration - 1];
            return Sqrt(step.Dot(step));
        }

        Assert.Equal(2909, Enumerable.Range(1, 2999).First(iteration => StepLength(iteration) < 1e-8));
    }
}
