using System.Text;
using System.Text.RegularExpressions;

namespace EmFunctional.Tests;

/// <summary>--covariance, --noise and --min-variance, and the report of a search.</summary>
public partial class StructureCommandTests : Shell
{
    [Fact]
    public void Auto_tries_all_structures_and_saves_the_best()
    {
        var result = Succeed("mixture data/iris.csv --components 2 --covariance auto --json --save @fit.json");
        var restarted = Succeed("mixture data/iris.csv --start @fit.json --json");

        // mclust chooses VEV for two components of iris, with a BIC of 561.7285.
        var criteria = result.Json["criteria"];
        Assert.Equal(("VEV", 26), ((string)criteria["covariance"], (int)criteria["freeParameters"]));
        Near(561.7285, (double)criteria["bic"], 1e-3);
        Assert.Equal(14, result.Json["candidates"].AsArray().Count);
        Near(result.LogLikelihood, restarted.LogLikelihood, 1e-8);
    }

    [Fact]
    public void A_list_may_mix_words_and_codes_in_any_case()
    {
        var result = Succeed("mixture data/faithful.csv --components 2 --covariance tied,vee,EEE --json");

        Assert.Equal(["VEE", "tied"], result.Json["candidates"].AsArray().Select(row => (string)row["covariance"]));

        // By direct maximisation, and its Hessian.
        var implied = result.Json["implied"].AsArray().Single(row => (string)row["name"] == "cov[1,waiting,waiting]");
        Near(27.68032, (double)implied["estimate"], 1e-3);
        Near(3.19521, (double)implied["standardError"], 1e-4);
    }

    [Fact]
    public void Held_values_are_not_counted_in_the_ranking()
    {
        var result = Succeed(
            "mixture data/faithful.csv --components 2 --covariance EEI,VEI --hold weight=0.5 --starts 1 --json"
        );

        var best = result.Json["candidates"][0];
        Assert.Equal(("VEI", 7), ((string)best["covariance"], (int)best["freeParameters"]));
        Near(7 * Log(272) - 2 * result.LogLikelihood, (double)best["bic"], 1e-9);
    }

    [Fact]
    public void Noise_is_found_in_the_chevron_and_predicted_as_component_zero()
    {
        Write("new.csv", "x,y\n40,32\n120,120\n");

        var result = Succeed(
            "mixture data/chevron.csv --components 2 --covariance EEV,VVV --noise --json --save @fit.json"
        );
        var predicted = Cells(Succeed("predict @fit.json @new.csv").Out);

        Assert.InRange((double)result.Json["criteria"]["bic"], 21100, 21127.9);
        Assert.Equal(
            ["component", "probability1", "probability2", "probabilityNoise", "logDensity", "row"],
            predicted[0]
        );
        Assert.Equal(["1", "0"], predicted[1..].Select(row => row[0]));
        Near(Log(result.Estimate("noise") / 16021.8071), Number(predicted[2][4]), 1e-6);
    }

    [Fact]
    public void A_floor_lets_a_constant_column_through_and_says_where_it_binds()
    {
        Write("flat.csv", "x,level\n" + string.Concat(Numbers("faithful", "waiting").Select(x => $"{x},3\n")));

        var result = Succeed("mixture @flat.csv --components 2 --min-variance 0.001 --save @fit.json");

        Refused("mixture @flat.csv --components 2", "--min-variance");
        Assert.Contains("Component 2 is on the variance floor in level", result.Error);
        Assert.Equal(273, Cells(Succeed("predict @fit.json @flat.csv").Out).Length);
        Succeed("mixture @flat.csv --start @fit.json");
    }

    [Theory]
    [InlineData("mixture data/iris.csv --covariance VVX", "VEV, EVV, VVV, a list of those, or auto")]
    [InlineData("mixture data/iris.csv --covariance 2", "--covariance takes")]
    [InlineData("mixture data/iris.csv --min-variance 0", "from 1e-10 to 1")]
    [InlineData("mixture data/discoveries.csv --family poisson --covariance tied", "normal family only")]
    [InlineData("mixture data/discoveries.csv --family poisson --min-variance 0.1", "normal family only")]
    public void Mistakes_are_named(string command, string cause) => Refused(command, cause);

    [Fact]
    public void The_report_charts_the_criterion_and_shows_every_pair_of_a_few_columns()
    {
        Succeed("mixture data/diabetes.csv --components 2-3 --covariance VEI,VVV --report @page.html");

        var figures = Figures();

        var chart = Assert.Single(figures, figure =>
            figure.Caption.StartsWith("BIC by size and structure", StringComparison.Ordinal)
        );
        Assert.Contains(">VEI<", chart.Svg);
        string[] pairs = ["insulin against glucose", "sspg against glucose", "sspg against insulin"];
        Assert.Equal(pairs, figures[..3].Select(figure => figure.Caption.Split(',')[0]));
    }

    [Fact]
    public void Among_many_columns_the_report_shows_those_that_separate()
    {
        var rows = Gaussian(200, 6, seed: 2, (i, j) => j is 3 or 5 ? 8 * (i % 2) : 0);
        Write(
            "wide.csv",
            "a,b,c,d,e,f\n"
                + string.Concat(
                    rows.Select(row => string.Join(',', row.Select(x => FormattableString.Invariant($"{x}"))) + "\n")
                )
        );

        Succeed("mixture @wide.csv --components 2 --covariance EEI --report @page.html");

        Assert.StartsWith("The two directions that best separate", Figures()[0].Caption);
        Assert.StartsWith("f against d", Figures()[1].Caption);
    }

    [GeneratedRegex("""<img alt="([^"]*)" src="data:image/svg\+xml;base64,([^"]*)">""")]
    private static partial Regex Image();

    private (string Caption, string Svg)[] Figures()
    {
        static string Decoded(string base64) => Encoding.UTF8.GetString(Convert.FromBase64String(base64));

        var images = Image().Matches(ReadBack("page.html"));
        return [.. images.Select(image => (image.Groups[1].Value, Decoded(image.Groups[2].Value)))];
    }
}
