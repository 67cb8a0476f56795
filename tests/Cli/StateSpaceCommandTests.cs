using System.Text.Json.Nodes;

namespace EmFunctional.Tests;

/// <summary>The outside values are from statsmodels' Kalman smoother, with its exact diffuse start.</summary>
public class StateSpaceCommandTests : Shell
{
    private const string HeldLevel =
        "statespace data/nile.csv --hold noiseVariance=15098.5 --hold levelVariance=1469.18";

    [Fact]
    public void The_level_of_the_Nile_is_fitted()
    {
        var result = Succeed("statespace data/nile.csv --structure level --json");

        Near(-632.545625, result.LogLikelihood, 1e-6);
        Near([15098.52, 1469.18], result.Estimates, 0.05);
        Near(2 * 632.545625 + 2 * Log(99), (double)result.Json["criteria"]["bic"], 1e-5);
    }

    [Fact]
    public void Predict_smooths_filters_and_forecasts()
    {
        Succeed($"{HeldLevel} --save @fit.json");

        JsonArray Rows(string options) => Succeed($"predict @fit.json data/nile.csv {options}").Json["rows"].AsArray();
        static double[] Level(JsonNode row) => [(double)row["level"], (double)row["levelStandardError"]];

        Near([999.585939, 48.2367014], Level(Rows("--json")[27]), 1e-6);
        Near([1133.12626, 63.4994017], Level(Rows("--json --filtered")[27]), 1e-5);
        Near(798.367161 + 1.6448536 * 148.5565, (double)Rows("--json --ahead 2 --level 0.9")[1]["fittedUpper"], 1e-4);
    }

    [Fact]
    public void Interleaved_series_are_predicted_in_the_order_of_the_file()
    {
        var fit = Succeed(
            "statespace data/sleepstudy.csv --columns Reaction --sequence Subject --save @fit.json --json"
        );

        const string Text = "Subject,Reaction\na,NA\nb,300\na,200\n";
        var filtered = Cells(Succeed("predict @fit.json - --filtered", Text).Out)[1..];
        var forecasts = Cells(Succeed("predict @fit.json - --ahead 2", Text).Out)[1..];

        Near(-794.4313047, fit.LogLikelihood, 1e-6);
        Assert.Equal("", filtered[0][0]);
        Near([300, 200], filtered[1..].Select(row => Number(row[0])), 1e-9);
        Assert.Equal(["a1", "a2", "b1", "b2"], forecasts.Select(row => row[0] + row[1]));
        Near([200, 200, 300, 300], forecasts.Select(row => Number(row[2])), 1e-9);
    }

    [Fact]
    public void A_held_observation_matrix_says_what_the_states_are()
    {
        var general = Succeed("statespace data/nile.csv --structure general --json");
        var held = Succeed("statespace data/nile.csv --structure general --hold observation=1 --starts 1 --json");

        Near(general.LogLikelihood, held.LogLikelihood, 1e-6);
        Near(general.Estimate("transition[1,1]"), held.Estimate("transition[1,1]"), 1e-4);
    }

    [Fact]
    public void One_series_is_bootstrapped_by_simulation()
    {
        var result = Succeed("statespace data/nile.csv --se bootstrap --replicates 60 --json");

        Assert.InRange((double)result["noiseVariance"]["standardError"], 0.5 * 3145, 1.5 * 3145);
    }

    [Fact]
    public void A_column_of_times_is_pointed_out() =>
        Assert.Contains(
            "in order of year",
            Run("statespace - --max-iter 0", "year,y\n1,3\n2,1\n3,4\n4,1\n5,5\n").Error
        );

    [Theory]
    [InlineData("statespace data/nile.csv --structure level --dimensions 2", "goes with --structure general")]
    [InlineData("statespace data/nile.csv --structure seasonal", "one of level, trend, general, free")]
    [InlineData("statespace data/nile.csv --dimensions 40", "only 100 values")]
    public void Bad_usage_is_refused(string command, string cause) => Refused(command, cause);
}
