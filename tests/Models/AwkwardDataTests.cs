using MathNet.Numerics.Statistics;

namespace EmFunctional.Tests;

/// <summary>Honest data on which a naive start, difference step or origin goes wrong.</summary>
public class AwkwardDataTests
{
    private static readonly double[] Noise = [.. Gaussian(1500, 1, 9).Select(row => row[0])];

    [Fact]
    public void A_quadratic_in_the_year_has_the_errors_of_the_centred_one()
    {
        double? Curvature(double origin)
        {
            var years = Enumerable.Range(-35, 71).Select(t => t + origin).ToArray();
            var response = years.Select((year, i) => 0.01 * Pow(year - origin, 2) + Noise[i]).ToArray();
            var predictors = Dataset.FromColumns(years, years.Select(year => year * year));
            var model = NormalRegression.Create(response, predictors).OrThrow();
            return model.StandardErrors(model.Fit().Converged()).OrThrow()["beta[1,2]"].StandardError;
        }

        Near(1, Curvature(1985) / Curvature(0), 1e-4);
    }

    [Fact]
    public void A_random_slope_on_the_year_has_the_likelihood_of_the_centred_one()
    {
        Dataset years = Numbers("sleepstudy", "Days").Select(day => 2000 + day).ToArray();
        var reaction = Read("sleepstudy", "Reaction");
        var subjects = Texts("sleepstudy", "Subject");
        var model = LinearMixed.Create(reaction, years, years, subjects).OrThrow();
        var fit = model.Fit().Converged();

        Near(-875.96967223, fit.LogLikelihood, 1e-6);
        Assert.All([ErrorMethod.Oakes, ErrorMethod.Expected], method =>
            Near(13.572575858, model.StandardErrors(fit, method).OrThrow()["random[1,1]"].StandardError, 0.01)
        );
        var effects = LinearMixed.Predict(fit.Parameters, reaction, years, years, subjects).OrThrow();
        Near(9.07553396, effects[0].Mean[1], 1e-3);
    }

    /// <summary>In a balanced design the intercept's variance is that of the group means over their number.</summary>
    [Fact]
    public void An_intercept_whose_information_is_nearly_all_missing_has_its_error()
    {
        var y = Enumerable.Range(0, 75).Select(i => 100 * Noise[i / 5] + 0.1 * Noise[100 + i]).ToArray();
        var model = LinearMixed.Create(y, null, null, [.. y.Select((_, i) => i / 5)]).OrThrow();
        var means = y.Chunk(5).Select(group => group.Average()).ToArray();
        var expected = Sqrt(means.Sum(mean => Pow(mean - means.Average(), 2)) / (14 * 15));

        var errors = model.StandardErrors(model.Fit().Converged()).OrThrow();

        Near(1, errors["beta[intercept]"].StandardError / expected, 1e-3);
    }

    [Fact]
    public void Normal_draws_have_the_full_spread_when_nearly_everything_is_missing()
    {
        var rows = Noise.Take(400).Select((x, i) => new[] { x, x > 1.7 ? x + Noise[500 + i] : NaN }).ToArray();
        var model = MultivariateNormal.Create(rows).OrThrow();
        var fit = model.Fit().Converged();

        // Most of the missing values lie below all the observed ones, where no matched value can go.
        var tables = model.Imputations(fit, 12, values: ImputedValues.Normal).Collect().OrThrow();

        var spread = tables.Select(table => table.Column(1).ToArray().Average()).StandardDeviation();
        var standardError = model.StandardErrors(fit).OrThrow()["mean[2]"].StandardError.Value;
        Assert.InRange(spread / standardError, 0.5, 2);
    }

    [Fact]
    public void The_starts_find_a_maximum_at_least_as_high_as_the_one_near_the_truth()
    {
        static void Finds<T, TStats>(Model<T, TStats> model, T truth)
        {
            var fromOwnStarts = model.Fit().Converged().LogLikelihood;
            var fromTruth = model.Fit(truth).Converged().LogLikelihood;
            Assert.True(fromOwnStarts >= fromTruth - 1e-6, model.Name);
        }

        var fair = Simplex.Uniform(6);
        Simplex loaded = [0.1, 0.1, 0.1, 0.1, 0.1, 0.5];
        ValueList<Simplex> transitions =
        [
            [0.95, 0.05],
            [0.1, 0.9],
        ];
        var casino = new MarkovParameters<ValueList<Simplex>>(
            [0.5, 0.5],
            transitions,
            [
                [fair],
                [loaded],
            ]
        );
        var waits = new MixtureParameters<double>(Simplex.Uniform(3), [0.001, 0.2, 1.5]);
        double[,] elongated =
        {
            { 25, 24.98 },
            { 24.98, 25 },
        };
        var along = Covariance.FromMatrix(elongated).OrThrow();
        var stripes = new MixtureParameters<NormalParameters>(
            Simplex.Uniform(3),
            [new([0, 0], along), new([0, 1.2], along), new([0, 2.4], along)]
        );

        var rolls = HiddenMarkov.Sample(casino, 1500, Family.Categorical(), 1);
        Finds(HiddenMarkov.Create([rolls], Family.Categorical(), 2).OrThrow(), casino);

        var times = Mixture.Sample(waits, 600, Family.Exponential(), 1);
        Finds(Mixture.Create(times, Family.Exponential(), 3).OrThrow(), waits);

        var points = Mixture.Sample(stripes, 300, Family.Normal(), 1);
        Finds(Mixture.Create(points, Family.Normal(), 3).OrThrow(), stripes);
    }

    [Fact]
    public void The_default_prior_is_weak_on_correlated_columns()
    {
        var rows = Noise.Take(200).Select((x, i) => new[] { x, x + 0.01 * Noise[300 + i] }).ToArray();
        var model = MultivariateNormal.Create(rows).OrThrow();

        var maximum = model.Fit().Converged();
        var mode = model.WithPrior(model.DefaultPrior).Fit().Converged();

        Near(maximum.LogLikelihood.Value, mode.LogLikelihood, 1);
    }

    /// <summary>With one binary predictor the probit fit is saturated: Φ(β₀) = 1/2 and Φ(β₀ + β₁) = 0.975.</summary>
    [Fact]
    public void One_threshold_with_the_variance_held_is_a_probit_model()
    {
        double[] above = [0, NaN];
        double[] below = [NaN, 0];
        var bounds = Dataset.FromRows([above, below, above, below]).WithWeights([20, 20, 39, 1]);
        var model = CensoredRegression.Create(bounds, Column(0, 0, 1, 1)).OrThrow();

        var fit = model.Holding("variance", 1).Fit().Converged();

        Near([0, 1.959964], fit.Parameters.Coefficients, 1e-5);
    }
}
