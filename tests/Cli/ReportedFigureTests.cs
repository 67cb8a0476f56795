namespace EmFunctional.Tests;

/// <summary>Options and data reach the figures that depend on them.</summary>
public class ReportedFigureTests : Shell
{
    [Fact]
    public void A_posterior_interval_has_equal_tails_at_the_level_asked_for()
    {
        var result = Succeed("linkage --counts 34,18,20,0 --sample 2000 --level 0.8 --json");

        // With nothing missing, the posterior is Beta(35, 39). Its quantiles are from SciPy.
        var lambda = result.Json["posterior"][0];
        double[] quantiles = [(double)lambda["lower"], (double)lambda["median"], (double)lambda["upper"]];
        Near([0.39892, 0.47273, 0.54735], quantiles, 0.005);
    }

    [Fact]
    public void The_bic_of_weighted_rows_counts_their_weights()
    {
        var result = Succeed(
            "mixture data/death-notices.csv --columns count --weights frequency --family poisson --components 2 --json"
        );

        // Three parameters, on 1,096 days.
        Near(2 * 1989.9458599 + 3 * Log(1096), (double)result.Json["criteria"]["bic"], 1e-5);
    }

    [Fact]
    public void The_seed_decides_the_bootstrap()
    {
        double Error(int seed)
        {
            var result = Succeed($"linkage --counts 34,18,20,125 --se bootstrap --replicates 20 --seed {seed} --json");
            return (double)result["lambda"]["standardError"];
        }

        Assert.Equal(Error(1), Error(1));
        Assert.NotEqual(Error(1), Error(2));
    }

    [Fact]
    public void A_quote_in_a_name_is_doubled_when_it_is_written()
    {
        const string Header = "\"size 5\"\" disc\",y";
        Write("discs.csv", $"{Header}\n1,2\n2,\n3,7\n5,3\n6,9\n8,8\n");
        Succeed("normal @discs.csv --save @fit.json");

        Assert.StartsWith($"{Header},row\n", Succeed("predict @fit.json @discs.csv").Out);
    }
}
