namespace EmFunctional.Tests;

public class CommandTests : Shell
{
    [Fact]
    public void Criteria_do_not_count_what_is_held() =>
        Near(
            2 * 1034.063 + 2 * 4,
            (double)
                Succeed("mixture data/faithful.csv --columns waiting --components 2 --hold weight[1]=0.65 --json").Json[
                    "criteria"
                ]["aic"],
            2e-3
        );

    [Fact]
    public void Help_shows_an_example_for_each_command() =>
        Assert.All(
            "linkage abo mixture normal regression t loglinear censored mixed hmm pet impute predict".Split(' '),
            name => Assert.Contains($"Example: emfit {name} ", Succeed($"{name} --help").Out)
        );

    [Fact]
    public void The_table_is_readable() =>
        Assert.Matches(@"lambda +0\.626821 +0\.0514673 ", Succeed("linkage --counts 34,18,20,125").Out);

    [Theory]
    [InlineData("fit", "fit is not a command")]
    [InlineData("mixture data/faithful.csv --component 2", "--component is not")]
    [InlineData("mixture @absent.csv", "There is no file")]
    [InlineData("linkage", "--counts is required")]
    [InlineData("linkage --counts 1,2,3", "4 counts")]
    [InlineData("abo --counts 1,2,-3,4", "count of AB is -3")]
    [InlineData("normal data/airquality.csv --columns Ozon", "its columns are Ozone, Solar.R")]
    [InlineData("normal data/airquality.csv --tol -1", "--tol takes")]
    [InlineData("normal data/airquality.csv --se exact", "--se takes one of")]
    [InlineData("normal data/airquality.csv --schedule E-M9", "character 3")]
    [InlineData("normal data/airquality.csv --schedule E-M1", "never updates")]
    [InlineData("mixture data/faithful.csv --family poisson", "one column")]
    [InlineData("hmm data/discoveries.csv --states 2 --se louis", "does not apply")]
    public void Bad_usage_is_one_message_and_status_two(string command, string cause) => Refused(command, cause);

    [Fact]
    public void Another_ending_is_status_one_with_the_last_good_state()
    {
        var limited = Run("linkage --counts 34,18,20,125 --accelerate none --tol 0 --max-iter 2 --json");
        Assert.Equal(
            (1, "iteration-limit", 2, 3),
            (limited.Exit, (string)limited.Json["status"], (int)limited.Json["iterations"], (int)limited.Json["eSteps"])
        );
        Near(0.624321050, limited.Estimates[0], 1e-9);

        var collapsed = Run("mixture - --components 2 --json", "x\n-1\n0\n1\n10\n10\n10\n");
        Assert.Equal((1, "degenerate"), (collapsed.Exit, (string)collapsed.Json["status"]));
        Assert.Contains("--prior", collapsed.Error);
        Near(
            10,
            (double)
                Succeed("mixture - --components 2 --prior --json", "x\n-1\n0\n1\n10\n10\n10\n")["mean[2,x]"][
                    "estimate"
                ],
            0.05
        );
    }

    [Fact]
    public void An_interrupt_prints_and_saves_the_last_good_state()
    {
        var result = Run("linkage --counts 34,18,20,125 --json --save @fit.json", cancellation: new(canceled: true));
        Assert.Equal((1, "cancelled", 0.5), (result.Exit, (string)result.Json["status"], result.Estimates[0]));
        Near(0.626821498, Succeed("linkage --counts 34,18,20,125 --json --start @fit.json").Estimates[0], 1e-7);
    }

    [Fact]
    public void A_missing_standard_error_is_null_with_a_warning()
    {
        var result = Succeed("abo --counts 10,0,0,10 --json");
        Assert.Null(result["frequency[B]"]["standardError"]);
        Assert.Contains("boundary", (string)result.Json["warnings"][0]);
    }

    [Fact]
    public void Options_reach_the_fit()
    {
        Assert.Equal(
            2,
            (int)Succeed("mixture data/faithful.csv --components 1-4 --json").Json["criteria"]["components"]
        );
        Near(0.6360637, Succeed("linkage --counts 34,18,20,125 --prior 5,2 --json").Estimates[0], 1e-7);
        Near(
            [0.5, 0.5, -1.942764, 2.007483, 1, 1],
            Succeed("mixture data/two-means.csv --components 2 --hold weight=0.5 --hold cov=1 --json").Estimates,
            1e-6
        );
        Near(
            0.1327787,
            (double)Succeed("linkage --counts 34,18,20,125 --diagnostics --json").Json["convergence"]["rate"],
            1e-7
        );
        Near(
            0.0514673,
            (double)
                Succeed("linkage --counts 34,18,20,125 --se bootstrap --replicates 800 --json")["lambda"][
                    "standardError"
                ],
            0.006
        );
        Near(
            0.214021,
            (double)Succeed("abo --counts 186,38,13,284 --sample 2000 --json").Json["posterior"][0]["mean"],
            4 * 0.0135 / Sqrt(6000)
        );
        Near(-29.974286, (double)Succeed("normal data/saddle.csv --json").Json["logLikelihood"], 1e-6);
    }

    [Theory]
    [InlineData("linkage --counts 34,18,20,125")]
    [InlineData("normal data/airquality.csv")]
    [InlineData("mixture data/faithful.csv --components 2")]
    [InlineData("hmm data/discoveries.csv --states 2 --family poisson")]
    public void Sampling_and_the_bootstrap_do_not_depend_on_threads(string command)
    {
        string With(int threads) =>
            Succeed($"{command} --sample 20 --burn-in 5 --se bootstrap --replicates 8 --json --threads {threads}").Out;
        Assert.Contains("effectiveSize", With(1));
        Assert.Equal(With(1), With(2));
    }

    [Fact]
    public void Latent_classes_and_sequences_come_from_text()
    {
        var rows =
            "id,answer\n"
            + string.Concat(Enumerable.Range(0, 40).Select(t => $"s{t % 2},{(t % 2 == 0 ? "no" : "yes")}\n"));
        Near(
            [0.5, 0.5],
            Succeed("hmm - --states 2 --family categorical --sequence id --json", rows).Estimates[..2],
            1e-6
        );
        Near(
            40 * Log(0.5),
            (double)Succeed("mixture - --components 2 --family categorical --json", rows).Json["logLikelihood"],
            1e-6
        );
    }

    [Fact]
    public void A_fixed_number_of_tomography_iterations_is_success()
    {
        Assert.Equal(
            "iteration-limit",
            (string)Succeed("pet data/sinogram.csv --out @image.csv --max-iter 30 --json").Json["status"]
        );
        var image = File.ReadLines(At("image.csv")).Select(line => line.Split(',').Select(Number).ToArray()).ToArray();
        Near([4, 2.5, 1, 1], [image[22][22], image[40][43], image[22][43], image[40][22]], 0.4);

        Succeed("pet data/sinogram.csv --out @image.png --max-iter 3 --subsets 4 --smoothness 0.1 --background 0.01");
        using var png = File.OpenRead(At("image.png"));
        Assert.Equal(64, BigGustave.Png.Open(png).Width);
    }
}
