using System.Text.Json.Nodes;

namespace EmFunctional.Tests;

/// <summary>G², X² and residuals. Unless another source is given, the expected values are R's Poisson glm's.</summary>
public class LogLinearFitTests : Shell
{
    private static readonly string[] HairAndEyes = File.ReadAllLines(DataPath("hair-eye.csv"));

    [Fact]
    public void A_full_table_has_the_statistics_and_residuals_of_R()
    {
        var json = Succeed(
            "loglinear data/minn38.csv --count f --margins phs:fol:sex,hs:fol:sex,hs:phs --se none --json"
        ).Json;

        var first = json["residuals"][0];
        AssertTest(136.35471226, 137.68865268, 78, json);
        Near(4.8865654e-5, (double)json["goodnessOfFit"]["gSquaredPValue"], 1e-10);
        Assert.Equal(("L,C,F1,M", 87), ((string)first["cell"], (double)first["observed"]));
        Near([-0.9470819, -0.9629638], [(double)first["pearson"], (double)first["deviance"]], 1e-4);
    }

    [Fact]
    public void Structural_zeros_take_away_degrees_of_freedom()
    {
        var withoutThreeCells = HairAndEyes.Where((_, line) => line is not (1 or 6 or 11));

        var json = Fit(withoutThreeCells, "--margins Hair,Eye,Sex --structural-zeros");

        AssertTest(154.74063966, 153.38717997, 21, json);
    }

    /// <summary>R was given the table without the two empty cells.</summary>
    [Fact]
    public void An_empty_margin_takes_away_its_cells_and_its_effect()
    {
        var withoutBlackBrown = HairAndEyes.Where(line => !line.StartsWith("Black,Brown", StringComparison.Ordinal));

        AssertTest(19.85641187, 19.566567139, 14, Fit(withoutBlackBrown, "--margins Hair:Eye,Sex"));
    }

    [Fact]
    public void Held_effects_give_their_degrees_of_freedom_back()
    {
        var json = Fit(HairAndEyes, "--margins Hair:Eye,Sex --hold Hair:Eye=0");

        Near(166.3001395, (double)json["goodnessOfFit"]["gSquared"], 1e-5);
        Assert.Equal(24, (int)json["goodnessOfFit"]["degreesOfFreedom"]);
    }

    /// <summary>
    /// Haberman's table has zeros in opposite corners. Its fit tends to the counts, and tests nothing.
    /// </summary>
    [Fact]
    public void Cells_that_tend_to_zero_are_not_counted()
    {
        string[] lines = ["A,B,C,Freq", "a,a,b,5", "a,b,a,7", "a,b,b,3", "b,a,a,4", "b,a,b,9", "b,b,a,6"];

        var test = Fit(lines, "--margins A:B,A:C,B:C")["goodnessOfFit"];

        Near(0, (double)test["gSquared"], 1e-5);
        Assert.Equal(0, (int)test["degreesOfFreedom"]);
        Assert.Null(test["gSquaredPValue"]);
    }

    /// <summary>
    /// Where only the column is ever missing, both likelihoods factor into the rows' and the columns' given the rows.
    /// So G² is that of the fully classified table 10, 30, 20, 40, whose fit is 12, 28, 18, 42.
    /// </summary>
    [Fact]
    public void Partly_classified_counts_are_tested_against_the_saturated_model()
    {
        string[] lines = ["R,C,Freq", "a,x,10", "a,y,30", "b,x,20", "b,y,40", "a,NA,90", "b,NA,10"];

        var json = Fit(lines, "--margins R,C");

        var expected = 2 * (10 * Log(10 / 12.0) + 30 * Log(30 / 28.0) + 20 * Log(20 / 18.0) + 40 * Log(40 / 42.0));
        Near(expected, (double)json["goodnessOfFit"]["gSquared"], 1e-6);
        Assert.Equal(1, (int)json["goodnessOfFit"]["degreesOfFreedom"]);
        Assert.Null(json["goodnessOfFit"]["xSquared"]);
        Assert.Equal("a,?", (string)json["residuals"][4]["cell"]);
        Near(65, (double)json["residuals"][4]["fitted"], 1e-4);
    }

    [Fact]
    public void With_no_count_fully_classified_there_is_no_test()
    {
        var json = Fit(["R,C,Freq", "a,NA,10", "b,NA,30", "NA,x,20", "NA,y,40"], "--margins R,C");

        Assert.Null(json["goodnessOfFit"]);
        Assert.Contains("No count is classified by every factor", json["notes"].ToJsonString());
    }

    private static void AssertTest(double gSquared, double xSquared, int degreesOfFreedom, JsonNode json)
    {
        var test = json["goodnessOfFit"];
        Near(gSquared, (double)test["gSquared"], 1e-6);
        Near(xSquared, (double)test["xSquared"], 1e-3);
        Assert.Equal(degreesOfFreedom, (int)test["degreesOfFreedom"]);
    }

    private JsonNode Fit(IEnumerable<string> lines, string options) =>
        Succeed($"loglinear - --count Freq --json {options}", string.Join('\n', lines)).Json;
}
