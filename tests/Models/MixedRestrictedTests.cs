namespace EmFunctional.Tests;

/// <summary>REML. Unless another source is given, the expected values are lme4's.</summary>
public class MixedRestrictedTests : Shell
{
    private const string Sleep =
        "mixed data/sleepstudy.csv --response Reaction --predictors Days --random Days --group Subject --reml --json";

    /// <summary>Nine values are missing, so the groups are unbalanced.</summary>
    private const string Growth =
        "mixed data/growth.csv --response distance --predictors age*Sex --random age --group Subject --reml --json";

    [Theory]
    [InlineData("")]
    [InlineData(" --schedule E-M --accelerate none")]
    [InlineData(" --schedule E-PX --accelerate squarem")]
    [InlineData(" --schedule E-M2-L --accelerate anderson")]
    [InlineData(" --accelerate quasi-newton")]
    [InlineData(" --schedule FisherScoring")]
    public void Every_schedule_reaches_the_restricted_maximum(string options)
    {
        var fit = Succeed(Sleep + options);

        Near(-871.814135979, fit.LogLikelihood, 1e-7);
        Near(24.7404476, Sqrt(fit.Estimate("random[intercept,intercept]")), 2e-3);
        Near(5.9221333, Sqrt(fit.Estimate("random[Days,Days]")), 2e-3);
        Near(25.5918159, Sqrt(fit.Estimate("residualVariance")), 2e-3);
    }

    /// <summary>The variances' errors are from ½ tr(P V₁ P V₂), with the matrices written out in R.</summary>
    [Fact]
    public void Unbalanced_groups_have_the_estimates_and_expected_information_of_REML()
    {
        var fit = Succeed($"{Growth} --se expected");

        double[] beta = [17.2040375, 0.4900886, -0.9382369, 0.2989630];
        double[] variances = [8.3551681, -0.4652670, 0.0441503, 1.7665552];
        Near(-202.4323663, fit.LogLikelihood, 1e-7);
        Near([.. beta, .. variances], fit.Estimates, 1e-3);
        Near([1.3497398, 0.1106375, 1.7519340, 0.1436542], Errors(fit)[..4], 1e-4);
        Near([6.1585447, 0.4880901, 0.0425125, 0.3722678], Errors(fit)[4..], 1e-3);
    }

    /// <summary>The observed information is yᵀP V₁ P V₂ P y − ½ tr(P V₁ P V₂), written out in R.</summary>
    [Theory]
    [InlineData("oakes")]
    [InlineData("sem")]
    [InlineData("score")]
    [InlineData("hessian")]
    public void The_variances_have_the_errors_of_the_restricted_likelihood(string method)
    {
        var fit = Succeed($"{Growth} --se {method}");

        Assert.Equal(method, (string)fit.Json["standardErrorMethod"]);
        Near([6.3612004, 0.5024826, 0.0434650, 0.3765714], Errors(fit)[4..], 1e-3);
    }

    [Fact]
    public void A_correlation_of_one_with_a_year_for_a_predictor_is_a_boundary()
    {
        var fit = Succeed("mixed data/mixed-year.csv --response y --predictors x --random x --group g --reml --json");

        Near(-213.058892529, fit.LogLikelihood, 1e-5);
        Near(0.0592329, (double)fit["beta[x]"]["standardError"], 1e-5);
        Assert.Contains("random, which has rank 1 of 2", fit.Error);
    }

    /// <summary>With equal group means, σ² is the sample variance: the sum of squares 30.78 over n − 1.</summary>
    [Fact]
    public void Groups_that_do_not_differ_leave_the_unbiased_variance()
    {
        var y = Column(1, 2, 6, 0, 4, 5.3, 3, 2, 3.7);
        var model = LinearMixed.CreateReml(y, null, null, [1, 1, 1, 2, 2, 2, 3, 3, 3]).OrThrow();

        var fit = model.Fit().Converged();

        Near(30.78 / 8, fit.Parameters.ResidualVariance, 1e-6);
        Assert.Equal(WarningKind.Boundary, Assert.Single(fit.Warnings).Kind);
    }

    /// <summary>Many of the forty maxima are singular. The predictor is a visit's number, or a year.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(2015)]
    public void Small_groups_reach_lme4s_maximum(double origin)
    {
        var data = Read("small-groups");
        var lme4 = Read("small-groups-reml", "logLikelihood", "slope");

        void Agrees(int set)
        {
            var rows = Enumerable.Range(0, data.RowCount).Where(i => data[i, 0] == set + 1).ToArray();
            Dataset x = rows.Select(i => origin + data[i, 2]).ToArray();
            Dataset y = rows.Select(i => data[i, 3]).ToArray();
            var model = LinearMixed.CreateReml(y, x, x, [.. rows.Select(i => data[i, 1])]).OrThrow();

            var fit = model.Fit().Converged();

            Near(lme4[set, 0], fit.LogLikelihood, 1e-4);
            Near(lme4[set, 1], fit.Parameters.Coefficients[1], 1e-3);
            Assert.NotNull(model.StandardErrors(fit).OrThrow()["beta[1]"].StandardError);
        }

        Assert.All(Enumerable.Range(0, lme4.RowCount), Agrees);
    }

    [Fact]
    public void Predictors_that_tell_the_groups_apart_are_refused() =>
        Refused(
            "mixed data/orthodont.csv --response distance --predictors age,Subject --group Subject --reml",
            "there is nothing from which to estimate"
        );

    [Fact]
    public void A_coefficient_cannot_be_held() => Refused($"{Sleep} --hold beta[Days]=10", "none can be held");

    private static double[] Errors(Result fit) => [.. fit.Parameters.Select(own => (double)own["standardError"])];
}
