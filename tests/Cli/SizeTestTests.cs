namespace EmFunctional.Tests;

/// <summary>emfit mixture --lrt.</summary>
public class SizeTestTests : Shell
{
    private const string Waiting = "mixture data/faithful.csv --columns waiting --covariance tied";

    [Fact]
    public void The_waiting_times_have_two_components_as_in_mclust()
    {
        var command = $"{Waiting} --lrt --replicates 39 --starts 3 --json";

        var result = Succeed($"{command} --threads 1");

        var tests = result.Json["likelihoodRatioTests"].AsArray();
        Assert.Equal(2, (int)result.Json["criteria"]["components"]);
        Assert.Equal([2, 3], tests.Select(test => (int)test["against"]));
        Near(122.5735, (double)tests[0]["statistic"], 1e-3);
        Assert.Equal(0.025, (double)tests[0]["pValue"]);
        Assert.Equal(result.Out, Succeed($"{command} --threads 3").Out);
    }

    [Fact]
    public void Regressions_are_tested_too_and_the_end_of_the_range_is_noted()
    {
        const string Patents = "mixture data/patent.csv --response Patents --predictors lgRD --family poisson";

        var result = Succeed($"{Patents} --components 2-3 --lrt --replicates 19 --starts 28 --json");

        // The maxima of flexmix are −219.63679 and −203.53321.
        var test = Assert.Single(result.Json["likelihoodRatioTests"].AsArray());
        Near(32.20716, (double)test["statistic"], 1e-4);
        Assert.Equal(3, (int)result.Json["criteria"]["components"]);
        Assert.Contains("where the range ends", result.Error);
    }

    [Theory]
    [InlineData("--lrt --components 2", "needs a range")]
    [InlineData("--lrt --replicates 10", "needs 19 --replicates")]
    [InlineData("--lrt --criterion aic", "not both")]
    [InlineData("--lrt --prior", "not both")]
    [InlineData("--significance 0.1", "goes with --lrt")]
    public void A_mistake_is_refused_with_its_cause(string options, string cause) =>
        Refused($"{Waiting} {options}", cause);

    [Fact]
    public void Several_structures_are_refused() =>
        Refused("mixture data/faithful.csv --covariance auto --lrt", "for one --covariance");
}
