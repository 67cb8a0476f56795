namespace EmFunctional.Tests;

/// <summary>emfit mixture --response. The expected values are those of R in <see cref="GlmMixtureTests"/>.</summary>
public class GlmMixtureCommandTests : Shell
{
    private const string Tones = "mixture data/tonedata.csv --response tuned --predictors stretchratio";

    private const string Patents = "mixture data/patent.csv --response Patents --family poisson";

    private const string Deaths =
        "mixture data/betablocker.csv --response Deaths --trials Total --predictors Treatment --family binomial";

    [Fact]
    public void The_tones_reach_the_maximum_of_flexmix() =>
        Assert.InRange(Succeed($"{Tones} --components 2 --json").LogLikelihood, 141.1885, double.MaxValue);

    [Fact]
    public void A_range_is_chosen_from_by_BIC()
    {
        var json = Succeed($"{Patents} --predictors lgRD --concomitants RDS --components 1-4 --json").Json;

        Assert.Equal(3, (int)json["criteria"]["components"]);
        Near(437.8349968, (double)json["criteria"]["bic"], 1e-4);
        Near(453.4227929, (double)json["criteria"]["icl"], 1e-2);
        Assert.Equal(4, json["candidates"].AsArray().Count);
        Near(70, json["sizes"].AsArray().Sum(size => (double)size["expectedRows"]), 1e-9);
    }

    [Fact]
    public void Trials_offsets_and_categories_come_from_columns()
    {
        var binomial = Succeed($"{Deaths} --components 2 --json");
        var poisson = Succeed($"{Patents} --predictors RDS --offset lgRD --components 1 --json");

        Near(-0.351693, binomial.Estimate("beta[2,Treatment=Treated]"), 1e-5);
        Near(0.4256017672, poisson.Estimate("beta[1,RDS]"), 1e-8);
    }

    [Fact]
    public void Two_words_are_a_binary_response_and_weights_count_rows()
    {
        const string Text = "cured,dose,n\nno,0,30\nyes,0,10\nno,1,10\nyes,1,20\n";

        var result = Succeed(
            "mixture - --response cured --predictors dose --weights n --family binomial --components 1 --json",
            Text
        );

        Near([1, Log(1.0 / 3), Log(6)], result.Estimates, 1e-8);
        Near(Sqrt(1.0 / 30 + 0.1 + 0.1 + 0.05), (double)result["beta[1,dose]"]["standardError"], 1e-5);
    }

    [Fact]
    public void Predict_gives_means_without_a_response_and_memberships_with_one()
    {
        Succeed($"{Deaths} --components 2 --save @fit.json");
        static double Logistic(double eta) => 1 / (1 + Exp(-eta));
        var low = Logistic(-2.42665);
        var high = Logistic(-1.64572);
        var fitted = 0.645192 * low + 0.354808 * high;

        var unseen = Cells(Succeed("predict @fit.json -", "id,Treatment\n1,Control\n2,\n").Out);
        var seen = Cells(Succeed("predict @fit.json -", "Deaths,Total,Treatment\n1,1,Control\n0,5,Treated\n").Out);

        Assert.Equal("component,probability1,probability2,logDensity,fitted,fitted1,fitted2,id".Split(','), unseen[0]);
        Assert.Equal("", unseen[1][3]);
        Near([fitted, low, high], unseen[1][4..^1].Select(Number), 1e-5);
        Assert.Equal(",,,,,,,2", string.Join(',', unseen[2]));
        Near(0.645192 * low / fitted, Number(seen[1][1]), 1e-5);
        Near(Log(fitted), Number(seen[1][3]), 1e-5);
    }

    [Theory]
    [InlineData("mixture data/tonedata.csv --predictors tuned", "--predictors goes with --response")]
    [InlineData($"{Tones} --covariance tied", "--covariance does not go with --response")]
    [InlineData($"{Tones} --sample 10", "--sample does not go with --response")]
    [InlineData($"{Tones} --family exponential", "one of normal, poisson, binomial")]
    [InlineData($"{Tones} --trials 3", "binomial family only")]
    [InlineData($"{Tones} --concomitants tuned", "tuned is given twice")]
    [InlineData($"{Tones} --family poisson", "on line 2 in column tuned")]
    [InlineData("mixture data/betablocker.csv --response Deaths --family binomial", "exceeds the number of trials")]
    [InlineData("mixture data/iris.csv --response Species --family binomial", "two categories")]
    public void A_mistake_is_refused_with_its_cause(string command, string cause) => Refused(command, cause);
}
