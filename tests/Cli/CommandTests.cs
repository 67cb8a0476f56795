namespace EmFunctional.Tests;

public class CommandTests : Shell
{
    [Fact]
    public void Criteria_do_not_count_what_is_held()
    {
        var result = Succeed("mixture data/faithful.csv --columns waiting --components 2 --hold weight[1]=0.65 --json");

        Near(2 * 1034.063 + 2 * 4, (double)result.Json["criteria"]["aic"], 2e-3);
    }

    [Fact]
    public void Help_shows_an_example_for_each_command()
    {
        var names = "linkage abo mixture normal regression t loglinear censored mixed hmm pet impute predict".Split(
            ' '
        );

        Assert.All(names, name => Assert.Contains($"Example: emfit {name} ", Succeed($"{name} --help").Out));
    }

    [Fact]
    public void The_table_is_readable() =>
        Assert.Matches(@"lambda +0\.627 +0\.051  ", Succeed("linkage --counts 34,18,20,125").Out);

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
        Assert.Equal((1, "iteration-limit"), (limited.Exit, limited.Status));
        Assert.Equal((2, 3), ((int)limited.Json["iterations"], (int)limited.Json["eSteps"]));
        Near(0.624321050, limited.Estimates[0], 1e-9);

        const string Ties = "x\n-1\n0\n1\n10\n10\n10\n";
        var collapsed = Run("mixture - --components 2 --json", Ties);
        Assert.Equal((1, "degenerate"), (collapsed.Exit, collapsed.Status));
        Assert.Contains("--prior", collapsed.Error);

        var withPrior = Succeed("mixture - --components 2 --prior --json", Ties);
        Near(10, withPrior.Estimate("mean[2,x]"), 0.05);
    }

    [Fact]
    public void An_interrupt_prints_and_saves_the_last_good_state()
    {
        var result = Run("linkage --counts 34,18,20,125 --json --save @fit.json", cancellation: new(canceled: true));
        Assert.Equal((1, "cancelled", 0.5), (result.Exit, result.Status, result.Estimates[0]));

        var resumed = Succeed("linkage --counts 34,18,20,125 --json --start @fit.json");
        Near(0.626821498, resumed.Estimates[0], 1e-7);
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
        var chosen = Succeed("mixture data/faithful.csv --components 1-4 --covariance full --json");
        Assert.Equal(2, (int)chosen.Json["criteria"]["components"]);

        var withPrior = Succeed("linkage --counts 34,18,20,125 --prior 5,2 --json");
        Near(0.6360637, withPrior.Estimates[0], 1e-7);

        var held = Succeed("mixture data/two-means.csv --components 2 --hold weight=0.5 --hold cov=1 --json");
        Near([0.5, 0.5, -1.942764, 2.007483, 1, 1], held.Estimates, 1e-6);

        var diagnosed = Succeed("linkage --counts 34,18,20,125 --diagnostics --json");
        Near(0.1327787, (double)diagnosed.Json["convergence"]["rate"], 1e-7);

        var bootstrapped = Succeed("linkage --counts 34,18,20,125 --se bootstrap --replicates 800 --json");
        Near(0.0514673, (double)bootstrapped["lambda"]["standardError"], 0.006);

        var sampled = Succeed("abo --counts 186,38,13,284 --sample 2000 --json");
        Near(0.214021, (double)sampled.Json["posterior"][0]["mean"], 4 * 0.0135 / Sqrt(6000));

        var pastSaddle = Succeed("normal data/saddle.csv --json");
        Near(-29.974286, pastSaddle.LogLikelihood, 1e-6);
    }

    [Theory]
    [InlineData("linkage --counts 34,18,20,125")]
    [InlineData("normal data/airquality.csv")]
    [InlineData("mixture data/faithful.csv --components 2")]
    [InlineData("hmm data/discoveries.csv --states 2 --family poisson")]
    public void Sampling_and_the_bootstrap_do_not_depend_on_threads(string command)
    {
        const string Random = "--sample 20 --burn-in 5 --se bootstrap --replicates 8";
        string OutputOn(int threads) => Succeed($"{command} {Random} --json --threads {threads}").Out;

        Assert.Contains("effectiveSize", OutputOn(threads: 1));
        Assert.Equal(OutputOn(threads: 1), OutputOn(threads: 2));
    }

    [Fact]
    public void Latent_classes_and_sequences_come_from_text()
    {
        var answers = Enumerable.Range(0, 40).Select(t => t % 2 == 0 ? "s0,no\n" : "s1,yes\n");
        var rows = "id,answer\n" + string.Concat(answers);

        var sequences = Succeed("hmm - --states 2 --family categorical --sequence id --json", rows);
        Near([0.5, 0.5], sequences.Estimates[..2], 1e-6);

        var classes = Succeed("mixture - --components 2 --family categorical --json", rows);
        Near(40 * Log(0.5), classes.LogLikelihood, 1e-6);
    }

    [Fact]
    public void A_fixed_number_of_tomography_iterations_is_success()
    {
        var result = Succeed("pet data/sinogram.csv --out @image.csv --max-iter 30 --json");
        Assert.Equal("iteration-limit", result.Status);

        var image = Cells(ReadBack("image.csv")).Select(row => Array.ConvertAll(row, Number)).ToArray();
        Near([4, 2.5, 1, 1], [image[22][22], image[40][43], image[22][43], image[40][22]], 0.4);

        Succeed("pet data/sinogram.csv --out @image.png --max-iter 3 --subsets 4 --smoothness 0.1 --background 0.01");
        Assert.Equal(64, PngDecoder.Greys(File.ReadAllBytes(At("image.png")))[0].Length);
    }
}
