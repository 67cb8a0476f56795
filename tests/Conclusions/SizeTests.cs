namespace EmFunctional.Tests;

/// <summary>With every default, the size that is chosen is that from which the table was drawn.</summary>
public class SizeTests : Shell
{
    [Theory]
    [InlineData("three-clusters.csv", 3)]
    [InlineData("integer-clusters.csv", 2)]
    [InlineData("integer-clusters.csv --covariance auto", 2)]
    [InlineData("one-regression.csv --response y --predictors X1,X2,X3", 1)]
    [InlineData("twelve-clusters.csv", 12)]
    [InlineData("rare-cluster.csv --se none", 3)]
    public void The_true_size_is_found(string words, int size) =>
        Assert.Equal(size, SizeOf(Succeed($"mixture data/{words} --json")));

    [Fact]
    public void A_given_range_and_a_given_size_are_kept()
    {
        Assert.Equal(9, SizeOf(Succeed("mixture data/twelve-clusters.csv --components 7-9 --json")));
        Assert.Equal(
            "full",
            (string)Succeed("mixture data/three-clusters.csv --components 3 --json").Json["criteria"]["covariance"]
        );
    }

    [Fact]
    public void Twenty_tight_rows_are_found_among_fifty_thousand()
    {
        var fit = Succeed("mixture data/rare-cluster.csv --components 2-4 --covariance full --json --se none");

        Assert.Equal(3, SizeOf(fit));
        Near(351_807, (double)fit.Json["criteria"]["bic"], 1);
    }

    [Theory]
    [InlineData("mixture", "--criterion bic", "components")]
    [InlineData("hmm", "--states 1-3", "states")]
    [InlineData("mixture", "--response x --components 1-3", "components")]
    public void An_outlier_is_set_apart_and_named(string command, string options, string size)
    {
        var fit = Succeed($"{command} data/one-outlier.csv {options} --json --save @fit.json");
        var rows = Cells(Succeed("predict @fit.json data/one-outlier.csv").Out);

        Assert.Equal(2, (int)fit.Json["criteria"][size]);
        Assert.Contains("The outlier on line 7 was set apart", fit.Error);
        Near(1, Number(rows[6][Array.IndexOf(rows[0], "probabilityNoise")]), 1e-9);
    }

    [Fact]
    public void The_library_makes_the_same_choices()
    {
        Assert.Equal(3, Mixture.Choose(Read("three-clusters"), Family.Normal()).OrThrow()[0].Size);

        var withOutlier = Mixture.Choose(Read("one-outlier"), Family.Normal()).OrThrow()[0];
        Assert.Equal(2, withOutlier.Size);
        Near(1.0 / 200, withOutlier.Fit.Parameters.Noise.Share, 1e-3);
    }

    [Fact]
    public void A_fit_that_broke_down_has_no_score()
    {
        var candidates = Succeed("mixture data/one-outlier.csv --covariance full --json").Json["candidates"].AsArray();
        var broken = candidates.Where(candidate => (string)candidate["status"] == "degenerate").ToArray();

        Assert.NotEmpty(broken);
        Assert.All(broken, candidate =>
            Assert.Equal([null, null, null], [candidate["logLikelihood"], candidate["aic"], candidate["bic"]])
        );
    }

    [Theory]
    [InlineData(0.2)]
    [InlineData(0.39)]
    [InlineData(0.41)]
    [InlineData(1.5)]
    public void The_total_of_a_density_on_a_grid_is_its_sum_over_the_points(double deviation)
    {
        const double Step = 0.25;
        var sigma = deviation * Step;
        var sum = Enumerable
            .Range(-50, 101)
            .Sum(point => Step * MathNet.Numerics.Distributions.Normal.PDF(0, sigma, point * Step));

        Near(sum, new Width("x", Step, sigma * sigma, sigma * sigma, OfColumn: 1).TotalOnGrid, 1e-5);
    }

    private static int SizeOf(Result fit) => (int)fit.Json["criteria"]["components"];
}
