namespace EmFunctional.Tests;

/// <summary>
/// Mixed models whose maximum has a singular covariance, against lmerTest with the predictor centred.
/// </summary>
public class MixedBoundaryTests : Shell
{
    [Fact]
    public void Years_converge_on_the_boundary()
    {
        var result = Succeed("mixed data/mixed-year.csv --response y --predictors x --random x --group g --json");

        Near(-211.534476, result.LogLikelihood, 1e-6);
        Near(0.454506, result.Estimate("beta[x]"), 1e-6);
        Near(0.0592328, (double)result["beta[x]"]["standardError"], 1e-6);
        Near(49, (double)result["beta[x]"]["degreesOfFreedom"], 0.01);
        Assert.Contains("random, which has rank 1 of 2", result.Error);
        Assert.Equal("random[x,x]", (string)Assert.Single(result.Json["boundary"].AsArray()));
    }

    /// <summary>The predictor is a visit's number, a year, a day's timestamp in seconds, or in tiny units.</summary>
    [Theory]
    [InlineData(1, 0, 1, 0)]
    [InlineData(1, 2015, 1, 0)]
    [InlineData(86_400, 1.7e9, 1e3, 1e6)]
    [InlineData(1e-6, 1e-5, 1e-4, -3)]
    public void Small_groups_reach_lme4s_maximum(double xUnit, double xOrigin, double yUnit, double yOrigin)
    {
        var data = Read("small-groups");
        var lme4 = Read("small-groups-lme4", "logLikelihood", "slope", "singular");

        void Agrees(int set)
        {
            var rows = Enumerable.Range(0, data.RowCount).Where(i => data[i, 0] == set + 1).ToArray();
            Dataset x = rows.Select(i => xOrigin + xUnit * data[i, 2]).ToArray();
            Dataset y = rows.Select(i => yOrigin + yUnit * data[i, 3]).ToArray();
            var model = LinearMixed.Create(y, x, x, [.. rows.Select(i => data[i, 1])]).OrThrow();

            var fit = model.Fit().Converged();
            var slope = model.StandardErrors(fit).OrThrow()["beta[1]"];

            Near(lme4[set, 0], fit.LogLikelihood + rows.Length * Log(yUnit), 1e-4);
            Near(lme4[set, 1], fit.Parameters.Coefficients[1] * xUnit / yUnit, 1e-3);
            Assert.Equal(lme4[set, 2] == 1, fit.Warnings.Any(warning => warning.Parameters.Contains("random")));

            // lme4 takes the variances as known, so the error is compared with that in the file's own units.
            Dataset plainX = rows.Select(i => data[i, 2]).ToArray();
            Dataset plainY = rows.Select(i => data[i, 3]).ToArray();
            var plain = LinearMixed.Create(plainY, plainX, plainX, [.. rows.Select(i => data[i, 1])]).OrThrow();
            var plainSlope = plain.StandardErrors(plain.Fit().Converged()).OrThrow()["beta[1]"];
            Near(1, slope.StandardError * xUnit / yUnit / plainSlope.StandardError, 0.01);
        }

        Assert.All(Enumerable.Range(0, lme4.RowCount), Agrees);
    }
}
