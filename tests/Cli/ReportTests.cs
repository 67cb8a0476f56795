using System.Text.RegularExpressions;

namespace EmFunctional.Tests;

/// <summary>What a person reads: the text, the page and the help.</summary>
public class ReportTests : Shell
{
    private const string Sleep =
        "mixed data/sleepstudy.csv --response Reaction --predictors Days --random Days --group Subject --reml";

    private static string[] Words(string text, string start) =>
        Regex.Split(
            text.Split('\n').First(line => line.TrimStart().StartsWith(start, StringComparison.Ordinal)).Trim(),
            @"\s{2,}"
        );

    /// <summary>lme4 gives 251.405 (6.825), standard deviations of 24.74, 5.92 and 25.59, and a correlation of 0.07.</summary>
    [Fact]
    public void Digits_follow_the_errors_and_variances_have_standard_deviations_beside_them()
    {
        var text = Succeed(Sleep).Out;

        Assert.Equal(["beta[intercept]", "251.4", "6.8"], Words(text, "beta[intercept]")[..3]);
        Assert.Equal("25.6", Words(text, "residualVariance")[^1]);
        Assert.Equal("24.7", Words(text, "random[intercept,intercept]")[^1]);
        Assert.Equal(["5.9", "0.07"], Words(text, "Days")[^2..]);
    }

    [Fact]
    public void A_long_table_is_brief_and_the_rest_is_in_json()
    {
        var text = Succeed(Sleep).Out;

        Assert.Contains("and 8 more, which --json lists", text);
        Assert.DoesNotContain("372", text);
        Assert.Contains("\"372\"", Succeed($"{Sleep} --json").Out);
    }

    [Fact]
    public void No_heading_is_the_name_of_a_field()
    {
        var text = Succeed("mixture data/faithful.csv --components 1-2").Out;

        Assert.Contains("free parameters", text);
        Assert.DoesNotMatch("[a-z][A-Z]", text);
    }

    [Fact]
    public void A_page_leads_with_the_estimates_and_names_its_origin()
    {
        var result = Succeed($"{Sleep} --report @page.html");
        var page = ReadBack("page.html");

        Assert.InRange(
            page.IndexOf("251.4", StringComparison.Ordinal),
            0,
            page.IndexOf("<img", StringComparison.Ordinal)
        );
        Assert.All([result.Origin, page], report =>
            Assert.Matches(@"\d+\.\d+\.\d+.*emfit mixed .*sleepstudy\.csv", report)
        );
    }

    [Fact]
    public void Help_puts_the_model_first_and_groups_the_rest()
    {
        var help = Succeed("mixed --help").Out;

        string[] inOrder =
        [
            "  --group ",
            "Output:",
            "  --json",
            "Standard errors:",
            "  --se ",
            "Reading the file:",
            "  --encoding",
        ];
        var places = Array.ConvertAll(inOrder, text => help.IndexOf(text, StringComparison.Ordinal));
        Assert.DoesNotContain(-1, places);
        Assert.Equal(places.Order(), places);
    }
}
