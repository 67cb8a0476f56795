namespace EmFunctional.Tests;

/// <summary>The choice of states, filtering and forecasts. The log-likelihoods are SciPy's direct maxima.</summary>
public class MarkovCommandTests : Shell
{
    private const string Discoveries = "hmm data/discoveries.csv --family poisson";

    private const string Tones = "hmm data/tonedata.csv --states 2";

    [Fact]
    public void A_range_of_states_is_chosen_from()
    {
        var json = Succeed($"{Discoveries} --states 1-3 --json").Json;
        var single = json["candidates"].AsArray().Single(candidate => (int)candidate["states"] == 1);

        Assert.Equal(2, (int)json["criteria"]["states"]);
        Near(2 * 206.054100 + 5 * Log(100), (double)json["criteria"]["bic"], 1e-4);
        Near(2 * 206.054100 + 2 * 5, (double)json["criteria"]["aic"], 1e-4);
        Near(2 * 216.845660 + Log(100), (double)single["bic"], 1e-4);
    }

    [Fact]
    public void A_filtered_step_is_the_last_smoothed_step_of_the_sequence_so_far()
    {
        double[] counts = Numbers("discoveries", "x");
        double[] twice = [.. counts, .. counts];
        Succeed($"{Discoveries} --states 2 --save @fit.json");
        static string Table(IEnumerable<double> values) => $"x\n{string.Join('\n', values)}\n";

        var filtered = Cells(Succeed("predict @fit.json - --filtered", Table(twice)).Out);

        foreach (var steps in (int[])[1, 27, 128, 129, 200])
        {
            var smoothed = Cells(Succeed("predict @fit.json -", Table(twice.Take(steps))).Out);
            Near(Number(smoothed[^1][2]), Number(filtered[steps][2]), 1e-10);
        }
    }

    [Fact]
    public void A_forecast_is_what_missing_steps_at_the_end_get()
    {
        var fit = Succeed($"{Discoveries} --states 2 --save @fit.json --json");

        var forecast = Cells(Succeed("predict @fit.json - --ahead 2", "x\n1\n9\n").Out);
        var padded = Cells(Succeed("predict @fit.json -", "x\n1\n9\nNA\nNA\n").Out);

        var high = Number(padded[4][2]);
        Assert.Equal(["ahead", "state", "probability1", "probability2", "expected[x]"], forecast[0]);
        Near(high, Number(forecast[2][3]), 1e-12);
        Near((1 - high) * fit.Estimate("rate[1]") + high * fit.Estimate("rate[2]"), Number(forecast[2][4]), 1e-12);
    }

    [Fact]
    public void Each_sequence_has_its_own_forecast()
    {
        const string Steps = "id,v\na,no\nb,yes\na,no\nb,yes\na,yes\nb,no\na,no\nb,yes\n";
        Run("hmm - --family categorical --sequence id --states 1 --save @fit.json", Steps);

        var forecast = Cells(Succeed("predict @fit.json - --ahead 1", Steps).Out);

        Assert.Equal(
            ["sequence", "ahead", "state", "probability1", "expected[v=no]", "expected[v=yes]", "id"],
            forecast[0]
        );
        Assert.Equal(["b", "1", "1", "1", "0.5", "0.5", "b"], forecast[2]);
    }

    [Theory]
    [InlineData("--response tuned")]
    [InlineData("--columns tuned")]
    [InlineData("--level 0.95")]
    public void The_response_is_named_or_is_the_one_column_left(string option) =>
        Near(170.371685, Succeed($"{Tones} --predictors stretchratio {option} --json").LogLikelihood, 1e-5);

    [Fact]
    public void A_regression_predicts_a_step_that_has_only_covariates()
    {
        var fit = Succeed($"{Tones} --predictors stretchratio --save @fit.json --json");
        double Line(int state) =>
            fit.Estimate($"beta[{state},intercept]") + 3 * fit.Estimate($"beta[{state},stretchratio]");

        var rows = Cells(Succeed("predict @fit.json - --filtered", "stretchratio,tuned\n2,2\n3,NA\nNA,2\n").Out);

        Near(Number(rows[2][1]) * Line(1) + Number(rows[2][2]) * Line(2), Number(rows[2][3]), 1e-12);
        Assert.Equal("", rows[3][3]);
    }

    [Fact]
    public void A_saved_model_of_mixtures_predicts()
    {
        var fit = Succeed("hmm data/geyser.csv --columns waiting --states 2 --components 2 --save @fit.json --json");

        var rows = Cells(Succeed("predict @fit.json -", "waiting\n45\n95\n").Out);

        Near(1, fit.Estimate("weight[2,1]") + fit.Estimate("weight[2,2]"), 1e-12);
        Assert.Equal(["1", "2"], rows[1..].Select(row => row[0]));
    }

    [Theory]
    [InlineData($"{Tones} --predictors stretchratio --components 2", "--components does not go with --predictors")]
    [InlineData("hmm data/iris.csv --states 2 --predictors Species", "A regression explains one column")]
    [InlineData($"{Discoveries} --states 3-2", "a range such as")]
    public void Options_that_make_no_model_are_refused(string command, string cause) => Refused(command, cause);

    [Fact]
    public void Only_a_sequence_is_filtered()
    {
        Succeed("normal data/faithful.csv --save @fit.json");

        Refused("predict @fit.json data/faithful.csv --filtered", "is for a model of sequences");
    }
}
