namespace EmFunctional.Tests;

/// <summary>The search for a mixture's best maximum. The values to reach are mclust's.</summary>
public class MixtureSearchTests : Shell
{
    /// <summary>The values are given to this many places at least.</summary>
    private const double LastPlace = 0.005;

    [Theory]
    [InlineData("olive", 6, 848.085)]
    [InlineData("olive", 9, 1120.09)]
    [InlineData("wine", 3, -2788.43)]
    [InlineData("geyser", 7, -1310.91)]
    public void A_given_size_reaches_the_maximum_of_mclust(string table, int components, double logLikelihood)
    {
        var result = Succeed($"mixture data/{table}.csv --components {components} --se none --json");

        Assert.InRange(result.LogLikelihood, logLikelihood - LastPlace, double.MaxValue);
        Assert.DoesNotContain("spurious", result.Json["warnings"].ToJsonString());
    }

    [Theory]
    [InlineData("wine.csv", 6849.388)]
    [InlineData("diabetes.csv", 4751.3164)]
    [InlineData("chevron.csv --noise", 21127.9)]
    public void The_search_over_structures_reaches_the_BIC_of_mclust(string table, double bic)
    {
        var json = Succeed($"mixture data/{table} --covariance auto --se none --json").Json;

        Assert.InRange((double)json["criteria"]["bic"], double.MinValue, bic + LastPlace);
    }

    /// <summary>The fatty acids sum to nearly 100, so one covariance has a condition number of 4e7.</summary>
    [Fact]
    public void A_nearly_singular_component_still_has_errors() =>
        Assert.All(Succeed("mixture data/olive.csv --components 3 --json").Parameters, estimate =>
            Assert.NotNull(estimate["standardError"])
        );

    [Fact]
    public void Where_the_closed_form_loses_its_digits_the_hessian_takes_over()
    {
        var rows = Gaussian(600, 6, seed: 1, centre: (row, column) => column == 0 ? row % 2 * 4 : 0);
        var wide = Array.ConvertAll(rows, row => row.ToArray());
        foreach (var row in rows)
            row[5] = row[..5].Sum() + 1e-4 * row[5];

        // The thin rows are a linear image of the wide ones, so the weights have the same errors in both.
        Inference<MixtureParameters<NormalParameters>> ErrorsOf(double[][] table)
        {
            var model = Mixture.Create(table, Family.Normal(), components: 2).OrThrow();
            return model.StandardErrors(model.Fit().Converged()).OrThrow();
        }

        var ofThin = ErrorsOf(rows);
        Assert.Equal(ErrorMethod.Hessian, ofThin.Method);
        Near(ErrorsOf(wide)["weight[1]"].StandardError.Value, ofThin["weight[1]"].StandardError, 1e-4);
    }

    [Fact]
    public void The_report_says_how_many_starts_led_to_the_maximum()
    {
        var json = Succeed("mixture - --components 2 --starts 4 --json", "x\n1\n2\n3\n4\n5\n91\n92\n94\n97\n98\n").Json;

        Assert.Equal(4, (int)json["starts"]);
        Assert.Equal(4, (int)json["startsAtBest"]);
    }
}
