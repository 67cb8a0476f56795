using static EmFunctional.Tests.GlmMixtureData;

namespace EmFunctional.Tests;

/// <summary>
/// Mixtures of regressions against R. Estimates and errors are from optim and optimHess on the observed likelihood,
/// single regressions from glm, and the maxima to reach from flexmix with ten starts.
/// </summary>
public class GlmMixtureTests
{
    private static readonly double[] ErrorsOfTones =
    [
        .. new[] { 0.0484477, 0.0484477 },
        .. new[] { 0.0226838, 0.0102277, 0.102187, 0.0441089 },
        .. new[] { 0.000345375, 0.00417445 },
    ];

    public static TheoryData<string> Methods => ["Score", "Oakes", "Sem", "Louis", "Hessian"];

    [Fact]
    public void Two_normal_regressions_match_direct_maximisation()
    {
        var model = Of(Tones, 2);

        var fit = model.Fit(TextbookTones).Converged();

        Near(141.1984023, fit.LogLikelihood, 1e-6);
        double[] expected = [0.69772, 0.30228, 1.91638, 0.0425485, -0.0192747, 0.992296, 0.00213371, 0.0176449];
        NearInRatio(expected, model.Coordinates.Values(fit.Parameters), 1e-4);
        Assert.Equal(7, model.ParameterCount(fit.Parameters));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Every_route_to_the_observed_information_matches_the_Hessian_in_R(string name)
    {
        ErrorMethod[] methods =
        [
            ErrorMethod.Score,
            ErrorMethod.Oakes,
            ErrorMethod.Sem,
            ErrorMethod.Louis,
            ErrorMethod.Hessian,
        ];
        var method = methods.Single(own => own.ToString().Equals(name, StringComparison.OrdinalIgnoreCase));
        var model = Of(Tones, 2);

        var inference = model.StandardErrors(model.Fit(TextbookTones).Converged(), method).OrThrow();

        Assert.Equal(method, inference.Method);
        NearInRatio(ErrorsOfTones, ErrorsOf(inference), 1e-3);
    }

    [Fact]
    public void Poisson_regressions_with_a_concomitant_match_direct_maximisation()
    {
        var model = Of(Patents, 3);

        var fit = model.Fit().Converged();

        Near(-197.6750214, fit.LogLikelihood, 1e-6);
        double[] values =
        [
            2.90287,
            -40.341,
            -0.209201,
            0.74289,
            -2.6469,
            1.58864,
            0.506366,
            0.880085,
            1.96196,
            0.671929,
        ];
        NearInRatio(values, model.Coordinates.Values(fit.Parameters), 1e-3);
        double[] errors =
        [
            0.987238,
            16.158,
            0.524587,
            1.01675,
            0.630574,
            0.134619,
            0.160761,
            0.0402175,
            0.176386,
            0.0456231,
        ];
        NearInRatio(errors, ErrorsOf(model.StandardErrors(fit).OrThrow()), 1e-3);
        Assert.Equal("logOdds[3,RDS]", model.Coordinates.Names(fit.Parameters)[3]);
    }

    [Fact]
    public void Binomial_regressions_match_direct_maximisation()
    {
        var model = Of(Deaths, 2);

        var fit = model.Fit().Converged();

        Near(-187.8983974, fit.LogLikelihood, 1e-6);
        double[] values = [0.645192, 0.354808, -2.42665, -0.239211, -1.64572, -0.351693];
        NearInRatio(values, model.Coordinates.Values(fit.Parameters), 1e-4);
        double[] errors = [0.0863879, 0.0863879, 0.0465808, 0.0686233, 0.0694529, 0.0967409];
        NearInRatio(errors, ErrorsOf(model.StandardErrors(fit).OrThrow()), 1e-3);
    }

    [Fact]
    public void One_component_is_the_plain_regression()
    {
        var withOffset = Patents with { Predictors = Read("patent", "RDS"), Offset = Read("patent", "lgRD") };

        var normal = Of(Tones, 1).Fit().Converged();
        var poisson = Of(withOffset, 1).Fit().Converged();
        var binomial = Of(Deaths, 1).Fit().Converged();

        Near([1.304576555, 0.35453389], normal.Parameters.Components[0].Coefficients, 1e-8);
        Near([0.2216775951, 0.4256017672], poisson.Parameters.Components[0].Coefficients, 1e-8);
        Near([-2.1971117678, -0.2573731167], binomial.Parameters.Components[0].Coefficients, 1e-8);
        Near(9.382137595, normal.LogLikelihood, 1e-7);
        Near(-295.0515666, poisson.LogLikelihood, 1e-7);
        Near(-261.5956283, binomial.LogLikelihood, 1e-7);
    }

    [Theory]
    [InlineData("tones", 2, 141.1885)]
    [InlineData("tones", 3, 154.6932)]
    [InlineData("deaths", 3, -168.3886)]
    [InlineData("deaths", 4, -163.756)]
    [InlineData("patents", 2, -219.6369)]
    [InlineData("patents", 4, -199.4559)]
    public void The_default_search_reaches_the_maximum_of_flexmix(string table, int components, double least)
    {
        var data = table switch
        {
            "tones" => Tones,
            "deaths" => Deaths,
            _ => Patents with { Concomitants = null },
        };

        var fit = Of(data, components).Fit().Converged();

        Assert.InRange(fit.LogLikelihood.Value, least, double.MaxValue);
        Assert.DoesNotContain(fit.Warnings, warning => warning.Kind == WarningKind.Spurious);
    }

    [Fact]
    public void The_choice_of_size_has_the_criteria_of_flexmix()
    {
        var best = GlmMixture.Choose(Patents, [1, 2, 3, 4]).OrThrow()[0];

        Assert.Equal(3, best.Model.Components);
        Near(437.8349968, best[Criterion.Bic], 1e-4);
        Near(453.4227929, best[Criterion.Icl], 1e-2);
    }

    [Fact]
    public void A_prediction_follows_Bayes_rule_and_needs_no_response()
    {
        // At z = 1 the odds of the second component are 3, and at x = 1 the rates are 1 and 2.
        var parameters = new MixtureParameters<GlmComponent>([0.5, 0.5], [new([0, 0]), new([0, Log(2)])])
        {
            LogOdds =
            [
                [0, Log(3)],
            ],
        };
        var rows = new GlmData(GlmFamily.Poisson, Column(0, NaN), Column(1, 1)) { Concomitants = Column(1, 1) };
        var density = 0.25 * Exp(-1) + 0.75 * Exp(-2);

        var prediction = GlmMixture.Predict(parameters, rows).OrThrow();

        Near([1, 2], prediction.Means.Row(0), 1e-14);
        Near([1.75, 1.75], prediction.Fitted, 1e-14);
        Near([0.25 * Exp(-1) / density, 0.25], prediction.Memberships.Column(0), 1e-14);
        Near([Log(density), 0], prediction.LogDensities, 1e-14);
        Assert.Equal([1, 1], prediction.Labels);
    }

    [Theory]
    [InlineData(GlmFamily.Normal)]
    [InlineData(GlmFamily.Poisson)]
    [InlineData(GlmFamily.Binomial)]
    public void A_large_sample_gives_back_its_parameters_with_the_same_bits_on_any_threads(GlmFamily family)
    {
        const int Rows = 20_001;
        double? variance = family == GlmFamily.Normal ? 0.5 : null;
        var truth = new MixtureParameters<GlmComponent>([0.5, 0.5], [new([0, 1], variance), new([2, -1], variance)])
        {
            LogOdds =
            [
                [0.5, 2],
            ],
        };
        var like = new GlmData(family, Missing(Rows), Uniform("x", Rows, 1))
        {
            Concomitants = Uniform("z", Rows, 2),
            Trials = family == GlmFamily.Binomial ? Named("m", Enumerable.Repeat(10.0, Rows)) : null,
        };
        var data = GlmMixture.Sample(truth, like, seed: 3);
        var model = GlmMixture.Create(data, 2, threads: 1).OrThrow();

        var fit = model.Fit(starts: 7).Converged();
        var threaded = GlmMixture.Create(data, 2, threads: 4).OrThrow().Fit(starts: 7).Converged();

        Assert.Equal(fit.Parameters, threaded.Parameters);
        var misses = model.Coordinates.Values(fit.Parameters) - model.Coordinates.Values(truth);
        var errors = ErrorsOf(model.StandardErrors(fit).OrThrow());
        Assert.All(misses.Select((miss, i) => miss / errors[i]), z => Assert.InRange(z, -4, 4));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_bootstrap_has_about_the_spread_of_the_information(bool parametric)
    {
        var truth = new MixtureParameters<GlmComponent>([0.4, 0.6], [new([1, 1]), new([3, -0.5])]);
        var model = Of(GlmMixture.Sample(truth, new(GlmFamily.Poisson, Missing(500), Uniform("x", 500, 1))), 2);
        var fit = model.Fit(truth).Converged();

        var bootstrap = model.StandardErrors(fit, ErrorMethod.Bootstrap(300, parametric)).OrThrow();

        NearInRatio(ErrorsOf(model.StandardErrors(fit).OrThrow()), ErrorsOf(bootstrap), 0.2);
    }

    [Theory]
    [InlineData("E-M1-E-M2")]
    [InlineData("squarem(E-M)")]
    [InlineData("anderson(E-M)")]
    [InlineData("quasinewton(E-M)")]
    public void Other_schedules_reach_the_same_maximum(string schedule)
    {
        var model = Of(Tones, 2);

        var fit = model.Fit(TextbookTones, model.Steps.Parse(schedule).OrThrow()).Converged();

        Near(141.1984023, fit.LogLikelihood, 1e-6);
    }
}
