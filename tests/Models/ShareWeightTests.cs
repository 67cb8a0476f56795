namespace EmFunctional.Tests;

/// <summary>Weights count as rows, so shares are warned of, and choose no size.</summary>
public class ShareWeightTests : Shell
{
    private const string Message = "Weights count as rows";

    [Theory]
    [InlineData("mixture --columns x --components 2")]
    [InlineData("mixture --columns x --components 1-2 --criterion aic")]
    [InlineData("normal --columns x")]
    [InlineData("t --columns x")]
    [InlineData("regression --responses x --predictors n")]
    [InlineData("censored --lower x --upper x")]
    [InlineData("mixed --response x --group n")]
    public void Every_command_says_what_shares_total(string command)
    {
        var result = Run($"{command} data/hist.csv --weights p");

        Assert.Contains($"{Message}, and these 39 total 1,", result.Error);
    }

    [Fact]
    public void Only_counts_choose_a_size()
    {
        Refused("mixture data/hist.csv --columns x --weights p", Message);
        Refused("mixture data/hist.csv --columns x --weights p --criterion icl", Message);

        var counted = Succeed("mixture data/hist.csv --columns x --weights n --components 1-3");
        Assert.Contains("2 components were chosen", counted.Error);
        Assert.DoesNotContain(Message, counted.Error);
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(3, true)]
    [InlineData(100, true)]
    [InlineData(39, false)]
    [InlineData(1234.5, false)]
    public void A_model_of_rows_doubts_shares_densities_and_percentages(double total, bool isDoubted)
    {
        var model = Model.FromRows(
            Numbers("hist", "x"),
            estep: (double x, double mean) => Expectation.Of(Moments.Of([x]), -0.5 * Pow(x - mean, 2)),
            mstep: (moments, _) => moments.Mean[0],
            weights: Numbers("hist", "p").Select(share => total * share)
        );

        var fit = model.Fit(start: 0.0).Converged();

        Assert.Equal(isDoubted, fit.Warnings.Any(warning => warning.Kind == WarningKind.Weights));
        Assert.Contains(Message, Assert.Throws<ArgumentOutOfRangeException>(() => model.Bic(fit, 1)).Message);
    }

    [Fact]
    public void Shares_in_place_of_counts_are_doubted()
    {
        Assert.Contains(Message, Run("linkage --counts 0.17,0.09,0.1,0.64").Error);
        Assert.Contains(Message, Run("loglinear - --margins g --count n", "g,n\na,0.3\nb,0.7\n").Error);
    }
}
