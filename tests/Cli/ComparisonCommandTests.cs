using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace EmFunctional.Tests;

public class ComparisonCommandTests : Shell
{
    private const string Faithful = "mixture data/faithful.csv --starts 3 --se none";
    private const string Both = "--schedule E-M --schedule squarem(E-M)";

    [Fact]
    public void The_fit_is_that_of_the_first_schedule_alone_and_JSON_has_no_times()
    {
        var alone = Succeed($"{Faithful} --components 2 --json --schedule E-M");
        var compared = Succeed($"{Faithful} --components 2 --json {Both}");

        var rest = compared.Json.AsObject();
        Assert.True(rest.Remove("comparison"));
        Assert.True(JsonNode.DeepEquals(alone.Json, rest));
        Assert.Equal(compared.Out, Succeed($"{Faithful} --components 2 --json {Both}").Out);
    }

    [Fact]
    public void A_range_is_compared_at_the_chosen_size_and_as_written()
    {
        var result = Succeed($"{Faithful} --components 1-2 --json {Both} --accelerate anderson");

        var rows = result.Json["comparison"].AsArray();
        Assert.Equal("anderson(E-M)", (string)result.Json["schedule"]);
        Assert.Equal(["E-M", "squarem(E-M)"], rows.Select(row => (string)row["schedule"]));
        Assert.All(rows, row => Near(-1130.264, (double)row["bestObjective"], 1e-3));
        Assert.All(rows, row => Assert.Equal(3, (int)row["starts"]));
        Assert.Contains("--accelerate applies to the fit alone", result.Error);
    }

    [Fact]
    public void A_saved_fit_is_the_one_start()
    {
        Succeed("linkage --counts 34,18,20,125 --max-iter 100 --save @fit.json");

        var rows = Succeed($"linkage --counts 34,18,20,125 --start @fit.json {Both} --json").Json["comparison"];

        Assert.Equal((1, 1.0), ((int)rows[0]["starts"], (double)rows[0]["reached"]));
    }

    [Fact]
    public void The_text_and_the_page_have_the_table_with_a_refusal_and_the_page_has_the_curves()
    {
        var result = Succeed("normal --schedule E-M data/airquality.csv --schedule E-M1 --report @page.html");

        var page = ReadBack("page.html");
        var image = Regex.Match(page, "alt=\"Convergence of each schedule\" src=\"[^,]*,([^\"]*)").Groups[1].Value;
        Assert.Matches("passes +seconds +best objective", result.Out);
        Assert.Matches("E-M1 .* 1  The schedule E-M1 never updates", result.Out);
        Assert.Contains("never updates", page);
        Assert.Contains("<polyline", Encoding.UTF8.GetString(Convert.FromBase64String(image)));
    }

    [Theory]
    [InlineData("--schedule E-M --schedule E-M9", "--schedule \"E-M9\"")]
    [InlineData("--schedule E-M1 --schedule E-M", "never updates")]
    [InlineData("--schedule", "--schedule")]
    [InlineData("--schedule E-M --schedule", "--schedule")]
    public void A_mistake_is_named(string options, string cause) =>
        Refused($"normal data/airquality.csv {options}", cause);
}
