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

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_first_start_of_a_large_table_has_each_of_many_clusters(int seed)
    {
        var table = AtCorners(rows: 5000, columns: 32, seed, row => row % 16, reach: 3.5);

        var start = Mixture.Of(Family.Normal(CovarianceStructure.Full), 16).Bind(table).OrThrow().Start().OrThrow();

        Assert.Equal(Enumerable.Range(0, 16), CornersOf(start));
    }

    [Fact]
    public void A_cluster_too_rare_for_the_sample_is_found_in_all_the_rows()
    {
        // The sample has about 15 of the rare cluster's rows, and a covariance needs 21.
        var table = AtCorners(rows: 40_000, columns: 20, seed: 1, row => row < 120 ? 6 : row % 6, reach: 12);

        var fit = Mixture.Of(Family.Normal(CovarianceStructure.Full), 7).Bind(table).OrThrow().Fit().Converged();

        Assert.Equal(Enumerable.Range(0, 7), CornersOf(fit.Parameters));
        Near(120.0 / 40_000, fit.Parameters.Proportions.Min(), 1e-5);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Clusters_are_counted_rightly_under_factors_that_all_the_columns_share(int seed)
    {
        var clusters = AtCorners(rows: 12_000, columns: 12, seed, row => row % 7, reach: 4.5);
        var factors = AtCorners(rows: 12_000, columns: 2, seed + 10, _ => 0, reach: 0);
        var table = Dataset.Generate(12_000, 12, (row, j) =>
            clusters[row, j] + 8 * (factors[row, 0] * Sin(j + 1) + factors[row, 1] * Cos(2 * j))
        );
        var sizes = Enumerable.Range(1, 9).Select(size => Mixture.Of(Family.Normal(CovarianceStructure.Full), size));

        var best = Choose.Among(sizes, table).OrThrow()[0];

        Assert.Equal(7, best.Size);
        Assert.All(best.Fit.Parameters.Proportions, share => Near(1.0 / 7, share, 0.01));
    }

    [Fact]
    public void The_report_says_how_many_starts_led_to_the_maximum()
    {
        var json = Succeed("mixture - --components 2 --starts 4 --json", "x\n1\n2\n3\n4\n5\n91\n92\n94\n97\n98\n").Json;

        Assert.Equal(4, (int)json["starts"]);
        Assert.Equal(4, (int)json["startsAtBest"]);
    }

    /// <summary>Standard normal rows, each moved along the axis of its cluster.</summary>
    private static Dataset AtCorners(int rows, int columns, int seed, Func<int, int> clusterOf, double reach)
    {
        var random = new Seed(seed).CreateRandom();
        return Dataset.Generate(rows, columns, (row, j) =>
            MathNet.Numerics.Distributions.Normal.Sample(random, j == clusterOf(row) ? reach : 0, 1)
        );
    }

    private static IEnumerable<int> CornersOf(MixtureParameters<NormalParameters> mixture) =>
        mixture.Components.Select(own => own.Mean.Index().MaxBy(value => value.Item).Index).Order();
}
