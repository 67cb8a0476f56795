using static EmFunctional.Tests.GlmMixtureData;

namespace EmFunctional.Tests;

/// <summary>Mixtures of regressions on bad data, and where the likelihood has no ordinary maximum.</summary>
public class GlmMixtureHardCaseTests
{
    private static readonly Dataset X = Named("x", [1, 2, 3, 4, 5, 6]);

    private static readonly GlmData Counts = new(GlmFamily.Poisson, Named("y", [0, 3, 1, 4, 9, 2]), X);

    private static readonly Dictionary<string, GlmData> Faults = new()
    {
        ["it must be a count"] = Counts with { Response = Named("y", [0, 3, 1.5, 4, 9, 2]) },
        ["exceeds the number of trials"] = Counts with { Family = GlmFamily.Binomial },
        ["needs its trials"] = Counts with { Family = GlmFamily.Binomial, Trials = Column(9, 9, NaN, 9, 9, 9) },
        ["binomial family only"] = Counts with { Trials = X },
        ["must be one column"] = Counts with { Response = Dataset.FromColumns(X.Column(0), X.Column(0)) },
        ["6 rows of responses but 2"] = Counts with { Offset = Column(1, 2) },
        ["is missing"] = Counts with { Concomitants = Column(1, 2, NaN, 4, 5, 6) },
        ["is constant"] = Counts with { Concomitants = Column(1, 1, 1, 1, 1, 1) },
        ["are collinear"] = Counts with { Predictors = Dataset.FromColumns(X.Column(0), 2 * X.Column(0)) },
        ["fit y exactly"] = new(GlmFamily.Normal, Named("y", 0.1 * X.Column(0)), X),
        ["nothing to fit"] = Counts with { Response = Missing(6) },
        ["need 6 distinct rows"] = new(GlmFamily.Normal, Named("y", [0, 3, 1, 4, 9, NaN]), X),
    };

    public static TheoryData<string> Causes => [.. Faults.Keys];

    [Theory]
    [MemberData(nameof(Causes))]
    public void Bad_data_is_refused_with_its_cause(string cause) =>
        Assert.Contains(
            cause,
            Assert.IsType<EmError.InvalidData>(Failure(GlmMixture.Create(Faults[cause], 2))).Message
        );

    [Fact]
    public void Parameters_of_another_shape_are_refused()
    {
        var counts = new MixtureParameters<GlmComponent>([0.5, 0.5], [new([0, 1]), new([1, 1])]);

        Assert.Contains("variances", Failure(Of(Tones, 2).Fit(counts)).Message);
        Assert.Contains("weights", Failure(Of(Patents, 2).Fit(counts)).Message);
        Assert.Contains("components", Failure(Of(Deaths, 3).Fit(counts)).Message);
        Assert.Contains("coefficients", Failure(GlmMixture.Predict(counts, Deaths with { Predictors = null })).Message);
    }

    [Fact]
    public void A_collapse_names_its_component_and_the_prior_prevents_it()
    {
        // The last four rows lie on y = 10 x.
        var x = Named("x", [1, 2, 3, 4, 5, 6, 1, 2, 3, 4]);
        var model = Of(new(GlmFamily.Normal, Named("y", [0.3, -1, 0.5, 1, -0.2, 0.1, 10, 20, 30, 40]), x), 2);
        var start = new MixtureParameters<GlmComponent>([0.5, 0.5], [new([0, 0], 1), new([0, 9], 1)]);

        var failure = model.Fit(start).OrThrow().Failure;
        var mode = model.WithPrior(model.DefaultPrior).Fit(start).Converged();

        Assert.Equal(2, Assert.IsType<EmError.Degenerate>(failure).Component);
        Near(10, mode.Parameters.Components[1].Coefficients[1], 1);
    }

    [Fact]
    public void A_line_through_a_few_rows_is_spurious_and_does_not_win()
    {
        double[] noise = [.. Gaussian(60, 1, seed: 1).Select(row => row[0])];
        var x = Named("x", [.. Uniform("x", 60, 2).Column(0), -1, -0.3, 0.3, 1]);
        var model = Of(new(GlmFamily.Normal, Named("y", [.. noise, 1e-6, -1e-6, -1e-6, 1e-6]), x), 2);
        var onTheFour = new MixtureParameters<GlmComponent>([0.9, 0.1], [new([0, 0], 1), new([0, 0], 1e-12)]);

        var spike = model.Fit(onTheFour).Converged();
        var searched = model
            .Fit([onTheFour, .. Enumerable.Range(0, 14).Select(i => model.Start(i).OrThrow())])
            .OrThrow();

        Assert.Equal(WarningKind.Spurious, Assert.Single(spike.Warnings).Kind);
        Assert.Empty(searched.Warnings);
        Assert.True(searched.LogLikelihood < spike.LogLikelihood);
    }

    [Theory]
    [InlineData(GlmFamily.Poisson, new[] { 3.0, 1, 7, 0, 0, 0 }, new[] { 0.0, 0, 0, 1, 1, 1 })]
    [InlineData(GlmFamily.Binomial, new[] { 0.0, 0, 0, 1, 1, 1 }, new[] { 1.0, 2, 3, 4, 5, 6 })]
    public void Separated_data_diverges_unless_there_is_a_prior(GlmFamily family, double[] y, double[] x)
    {
        var model = Of(new(family, y, Named("x", x)), 1);

        var fit = model.Fit().OrThrow();

        Assert.Equal(Status.Diverged, fit.Status);
        Assert.Contains("x runs to infinity", fit.Failure.Message);
        Assert.True(model.WithPrior(model.DefaultPrior).Fit().OrThrow().Converged);
    }

    [Fact]
    public void A_component_of_zeros_is_a_boundary_with_the_errors_of_the_zero_inflated_model()
    {
        // Twenty zeros beside twenty counts of mean 40, which are as good as never zero.
        double[] y = [.. new double[20], .. Enumerable.Range(0, 20).Select(i => 30.5 + i + (i % 2 == 0 ? 0.5 : -0.5))];
        var model = Of(new(GlmFamily.Poisson, y), 2);

        var fit = model.Fit().Converged();
        var inference = model.StandardErrors(fit).OrThrow();

        Assert.Equal(["beta[1,intercept]"], Assert.Single(fit.Warnings).Parameters);
        Assert.Null(inference["beta[1,intercept]"].StandardError);
        Near(Sqrt(0.25 / 40), inference["weight[1]"].StandardError, 1e-5);
        Near(1 / Sqrt(800), inference["beta[2,intercept]"].StandardError, 1e-5);
    }

    [Fact]
    public void An_infinite_reference_level_leaves_the_error_of_a_slope_as_it_is()
    {
        // The low component is zero where g is 0. Where g is 1 it has counts that total 10 at x = 0, and 20 at x = 1.
        double[] low = [0, 0, 0, 0, 4, 6, 9, 11];
        double[] high = [200, 210, 190, 205, 195, 215, 200, 185];
        double[] g = [0, 0, 0, 0, 1, 1, 1, 1];
        double[] x = [0, 0, 1, 1, 0, 0, 1, 1];
        var predictors = Dataset.FromColumns([.. g, .. g], [.. x, .. x]).WithNames("g", "x");
        var model = Of(new(GlmFamily.Poisson, Named("y", [.. low, .. high]), predictors), 2);

        var fit = model
            .Fit(new MixtureParameters<GlmComponent>([0.5, 0.5], [new([0, 1, 0]), new([5, 0, 0])]))
            .Converged();
        var inference = model.StandardErrors(fit).OrThrow();

        Assert.Contains("beta[1,intercept], beta[1,g]", Assert.Single(fit.Warnings).Message);
        Assert.Null(inference["beta[1,g]"].StandardError);
        Near(Sqrt(1.0 / 10 + 1.0 / 20), inference["beta[1,x]"].StandardError, 1e-3);
    }

    [Fact]
    public void A_change_point_is_a_boundary_of_the_log_odds()
    {
        var z = Uniform("z", 60, 1);
        var y = Gaussian(60, 1, seed: 2, (i, _) => z[i, 0] > 0 ? 20 : 0);

        var fit = Of(new(GlmFamily.Normal, y) { Concomitants = z }, 2).Fit().Converged();

        var warning = Assert.Single(fit.Warnings);
        Assert.Equal(WarningKind.Boundary, warning.Kind);
        Assert.Contains("logOdds[2,z]", warning.Message);
    }

    [Theory]
    [InlineData(1e-9, 0)]
    [InlineData(1e9, 0)]
    [InlineData(1, 1e6)]
    public void The_fit_does_not_depend_on_origins_or_units(double factor, double shift)
    {
        Dataset Changed(Dataset column) => Named(column.Names[0], column.Column(0).Select(x => factor * x + shift));
        var plain = Of(Tones, 2);
        var changed = Of(new(GlmFamily.Normal, Changed(Tones.Response), Changed(Tones.Predictors)), 2);

        var expected = plain.Fit().Converged();
        var actual = changed.Fit().Converged();

        Near(expected.LogLikelihood.Value - 150 * Log(factor), actual.LogLikelihood, 1e-4);
        Near([.. expected.Parameters.Weights.Order()], actual.Parameters.Weights.Order(), 1e-5);
    }

    [Fact]
    public void Equal_shares_for_weights_change_no_criterion()
    {
        var shares = Tones with { Response = Tones.Response.WithWeights(Enumerable.Repeat(1.0 / 150, 150)) };

        Near(
            GlmMixture.Choose(Tones, [1, 2]).OrThrow()[0][Criterion.Bic],
            GlmMixture.Choose(shares, [1, 2]).OrThrow()[0][Criterion.Bic],
            1e-6
        );
    }
}
