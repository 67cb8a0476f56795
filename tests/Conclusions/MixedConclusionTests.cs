namespace EmFunctional.Tests;

/// <summary>Mixed models with two maxima or with none, and tests between fits.</summary>
public class MixedConclusionTests : Shell
{
    private const string TwoMaxima =
        "mixed data/mixed-two-maxima.csv --response y --predictors x --group g --reml --json";
    private const string TwoWaves = "mixed data/mixed-two-waves.csv --response y --predictors t --group id";

    private static Dataset Reaction => Read("sleepstudy", "Reaction");

    private static string[] Subjects => Texts("sleepstudy", "Subject");

    /// <summary>The lower maximum is at −36.809, where the slope is 0.853.</summary>
    [Fact]
    public void The_higher_of_two_maxima_is_found()
    {
        var fit = Succeed(TwoMaxima);

        Near(-17.717458, fit.LogLikelihood, 1e-6);
        Near(-0.758329, fit.Estimate("beta[x]"), 1e-6);
    }

    [Fact]
    public void The_starts_lead_to_both_maxima() =>
        Assert.InRange((int)Succeed($"{TwoMaxima} --starts 20").Json["startsAtBest"], 2, 18);

    /// <summary>Two waves give three moments, and a random slope with the residual needs four.</summary>
    [Theory]
    [InlineData("")]
    [InlineData(" --reml")]
    public void A_design_that_does_not_identify_the_variances_is_refused(string criterion)
    {
        Refused($"{TwoWaves} --random t{criterion}", "does not identify");
        Succeed(TwoWaves + criterion);
    }

    /// <summary>The values are lme4's.</summary>
    [Theory]
    [InlineData("", 1763.9393, 1783.0971)]
    [InlineData(" --reml", 1755.6283, 1774.7860)]
    public void The_criteria_are_reported(string criterion, double aic, double bic)
    {
        const string Sleep =
            "mixed data/sleepstudy.csv --response Reaction --predictors Days --random Days --group Subject --json";

        var criteria = Succeed(Sleep + criterion).Json["criteria"];

        Near([aic, bic], [(double)criteria["aic"], (double)criteria["bic"]], 1e-4);
    }

    [Fact]
    public void Restricted_fits_are_compared_only_with_the_same_predictors()
    {
        var days = Read("sleepstudy", "Days");
        var withNoise = Dataset.FromColumns(
            days.Column(0),
            [.. Gaussian(180, 1, seed: 1).Select(row => row[0] / 1000)]
        );
        Fit<MixedParameters> Reml(Dataset predictors, Dataset random = null) =>
            LinearMixed.CreateReml(Reaction, predictors, random, Subjects).OrThrow().Fit().Converged();
        Fit<MixedParameters> Ml(Dataset predictors) =>
            LinearMixed.Create(Reaction, predictors, null, Subjects).OrThrow().Fit().Converged();

        Assert.Contains("REML", Failure(LikelihoodRatio.Test(Reml(days), Reml(withNoise), 1)).Message);
        Assert.Contains("REML", Failure(LikelihoodRatio.Test(Ml(days), Reml(withNoise), 1)).Message);
        Assert.InRange(LikelihoodRatio.Test(Ml(days), Ml(withNoise), 1).OrThrow().PValue, 0.05, 1);

        // lme4's REML criteria are 1786.465 and 1743.628.
        Near(42.837, LikelihoodRatio.Test(Reml(days), Reml(days, random: days), 2).OrThrow().Statistic, 1e-3);
    }

    /// <summary>Rows that lack a predictor are left out of the larger model only.</summary>
    [Fact]
    public void Fits_of_different_rows_are_not_compared()
    {
        var ozone = Read("airquality", "Ozone");
        var wind = Read("airquality", "Wind");
        int[] first = [.. Enumerable.Range(0, 140)];
        var all = NormalRegression.Create(ozone, wind).OrThrow().Fit().Converged();
        var fewer = NormalRegression
            .Create(ozone.Take(first), Read("airquality", "Wind", "Temp").Take(first))
            .OrThrow()
            .Fit()
            .Converged();
        var logarithms = NormalRegression
            .Create(Column([.. ozone.Column(0).Select(value => Log(value))]), wind)
            .OrThrow()
            .Fit()
            .Converged();

        Assert.Contains("same", Failure(LikelihoodRatio.Test(all, fewer, 1)).Message);
        Assert.Contains("same", Failure(LikelihoodRatio.Test(all, logarithms, 1)).Message);
    }
}
