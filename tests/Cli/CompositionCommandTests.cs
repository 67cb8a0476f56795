namespace EmFunctional.Tests;

/// <summary>Families and structures in composition. The maxima are from data/composed.R, which uses no EM.</summary>
public class CompositionCommandTests : Shell
{
    public static IEnumerable<object[]> Maxima =>
        File.ReadLines(DataPath("composed-maxima.csv"))
            .Skip(1)
            .Select(line => line.Split(';'))
            .Select(cells => new object[] { cells[0], Number(cells[1]) });

    [Theory]
    [MemberData(nameof(Maxima))]
    public void The_default_fit_is_the_direct_maximum_and_opens_again(string command, double maximum)
    {
        var fit = Succeed($"{command} data/composed.csv --json --save @fit.json --report @report.html");
        var again = Succeed($"{command} data/composed.csv --json --se none --start @fit.json");
        var rows = Cells(Succeed("predict @fit.json data/composed.csv").Out);

        Near(maximum, fit.LogLikelihood, 2e-6);
        Near(maximum, again.LogLikelihood, 2e-6);
        Assert.NotNull(fit.Parameters[^1]["standardError"]);
        Assert.Equal(401, rows.Length);
        if (Array.IndexOf(rows[0], "logDensity") is >= 0 and var j && !command.Contains("--labels"))
            Near(maximum, rows.Skip(1).Sum(row => Number(row[j])), 2e-6);
    }

    [Fact]
    public void A_switching_autoregression_forecasts_the_mean_over_all_paths()
    {
        var fit = Succeed("hmm data/composed.csv --states 2 --response ar --lags 1 --json --save @fit.json");
        var now = Cells(Succeed("predict @fit.json data/composed.csv --filtered").Out)[^1];
        var forecast = Cells(Succeed("predict @fit.json data/composed.csv --ahead 3").Out);

        double Expected(int state, double last, int ahead)
        {
            double Mean(int next) =>
                fit.Estimate($"beta[{next},intercept]") + fit.Estimate($"beta[{next},lag1]") * last;
            return ahead == 0
                ? last
                : Enumerable
                    .Range(1, 2)
                    .Sum(next => fit.Estimate($"transition[{state},{next}]") * Expected(next, Mean(next), ahead - 1));
        }

        var column = Array.IndexOf(forecast[0], "expected[ar]");
        foreach (var ahead in Enumerable.Range(1, 3))
        {
            var expected = Enumerable
                .Range(1, 2)
                .Sum(state => Number(now[state]) * Expected(state, Numbers("composed", "ar")[^1], ahead));
            Near(expected, Number(forecast[ahead][column]), 1e-9);
        }
    }

    [Fact]
    public void Labels_set_the_size_name_the_classes_and_do_not_leak_into_a_prediction()
    {
        var fit = Succeed("mixture data/composed.csv --columns y --labels kind --json --save @fit.json");
        Write("new.csv", "y,kind\n-2,early\n4,late\n");

        var rows = Cells(Succeed("predict @fit.json @new.csv").Out);

        Assert.Equal(2, (int)fit.Json["criteria"]["components"]);
        Assert.True(fit.Estimate("mean[1,y]") > fit.Estimate("mean[2,y]"));
        Assert.Equal(["label", "late", "early"], rows.Select(row => row[Array.IndexOf(rows[0], "label")]));
    }

    [Theory]
    [InlineData("mixture --family y=normal,visits", "pairs such as")]
    [InlineData("mixture --family y=normal,y=poisson", "twice")]
    [InlineData("mixture --family y=normal,visits=poisson --columns y", "--columns does not go with")]
    [InlineData("mixture --family gamma --columns y", "positive")]
    [InlineData("mixture --family gamma --columns wait,count", "one column")]
    [InlineData("mixture --family negative-binomial --columns wait", "line 2")]
    [InlineData("mixture --family factor --columns f1,f2,f3,f4", "--dimensions is required")]
    [InlineData("mixture --columns y --df 3", "--df goes with the t family")]
    [InlineData("mixture --lower lower", "--upper is required")]
    [InlineData("mixture --lower count --upper visits", "above its upper bound")]
    [InlineData("mixture --columns y --labels kind --components 1", "at least the 2 classes")]
    [InlineData("mixture --columns y,x --concomitants x", "twice")]
    [InlineData("mixture --family t --columns y --components 2 --cluster local", "needs every row")]
    [InlineData("hmm --states 2 --columns y --transition-predictors lower", "missing")]
    public void Mistakes_are_named(string command, string cause) => Refused($"{command} data/composed.csv", cause);
}
