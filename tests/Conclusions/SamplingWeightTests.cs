namespace EmFunctional.Tests;

/// <summary>Weights that are not whole numbers are sampling weights, unless they are said to be counts.</summary>
public class SamplingWeightTests : Shell
{
    /// <summary>That of the mean, from svymean in R's survey.</summary>
    private const double SurveyError = 0.7632;

    private static Dataset Values => Read("sampling-weights", "x");

    private static RealVector Weights => Numbers("sampling-weights", "w");

    [Theory]
    [InlineData("normal", "mean[x]")]
    [InlineData("normal --se sandwich", "mean[x]")]
    [InlineData("mixture", "mean[1,x]")]
    [InlineData("censored --lower x --upper x", "beta[intercept]")]
    public void The_error_of_a_mean_is_by_linearisation(string command, string mean)
    {
        var fit = Succeed($"{command} data/sampling-weights.csv --weights w --json");

        Near(SurveyError, (double)fit[mean]["standardError"], 1e-4);
        Assert.Contains("taken as sampling weights", fit.Error);
    }

    [Fact]
    public void One_normal_population_is_one_component() =>
        Assert.Contains("1 component was chosen", Succeed("mixture data/sampling-weights.csv --weights w").Error);

    [Theory]
    [InlineData("mixture --columns x --components 1-3")]
    [InlineData("normal --columns x")]
    [InlineData("t --columns x --df 5")]
    [InlineData("regression --responses x --predictors n")]
    [InlineData("mixed --response x --group g")]
    public void Their_scale_changes_nothing(string command)
    {
        string Line(double[] row, int i) =>
            FormattableString.Invariant(
                $"{row[0] + i / 6 % 3},{row[1]},{i / 6},{Exp(row[2] / 2)},{1000 * Exp(row[2] / 2)}"
            );
        Write("rows.csv", string.Join('\n', Gaussian(90, 3, seed: 1).Select(Line).Prepend("x,n,g,small,large")));

        var small = Succeed($"{command} @rows.csv --weights small --json");
        var large = Succeed($"{command} @rows.csv --weights large --json");

        static IEnumerable<double> Errors(Result fit) =>
            fit.Parameters.Select(own => (double?)own["standardError"] ?? 0);
        Near(small.LogLikelihood, large.LogLikelihood, 1e-6);
        Near(Errors(small), Errors(large), 1e-5);
    }

    /// <summary>The log-likelihood of a normal sample of size n is −n (1 + log 2πσ²)/2.</summary>
    [Fact]
    public void The_likelihood_is_that_of_the_effective_size()
    {
        var size = Pow(Weights.Sum(), 2) / Weights.Dot(Weights);

        var fit = MultivariateNormal.Create(Values.WithWeights(Weights)).OrThrow().Fit().Converged();

        Near(-size * (1 + Log(2 * PI * fit.Parameters.Covariance[0, 0])) / 2, fit.LogLikelihood, 1e-8);
    }

    [Fact]
    public void Fractions_may_be_called_counts()
    {
        var fit = Succeed("normal data/sampling-weights.csv --weights w --weights-are counts --json");

        Near(Sqrt(fit.Estimate("cov[x,x]") / Weights.Sum()), (double)fit["mean[x]"]["standardError"], 1e-6);
        Refused("normal data/hist.csv --columns x --weights p --weights-are counts", "shares");
    }

    [Fact]
    public void Whole_numbers_may_be_called_sampling_weights()
    {
        var whole = Weights.Select(weight => Round(100 * weight));
        var model = MultivariateNormal.Create(Values.WithWeights(whole, WeightKind.Sampling)).OrThrow();

        Near(SurveyError, model.StandardErrors(model.Fit().Converged()).OrThrow()["mean[x]"].StandardError, 1e-4);
    }

    [Fact]
    public void A_users_model_of_rows_is_linearised_too()
    {
        var model = Model.FromRows(
            Values.Column(0),
            estep: (double x, double mean) => Expectation.Of(Moments.Of([x]), -0.5 * Pow(x - mean, 2)),
            mstep: (moments, _) => moments.Mean[0],
            weights: Weights
        );

        Near(
            SurveyError,
            model.StandardErrors(model.Fit(start: 0.0).Converged()).OrThrow().Estimates[0].StandardError,
            1e-4
        );
    }

    [Fact]
    public void Chunks_share_one_scale()
    {
        var chunks = Enumerable.Zip(Values.Column(0).Chunk(70), Weights.Chunk(70), (x, w) => Column(x).WithWeights(w));
        var whole = MultivariateNormal.Create(Values.WithWeights(Weights)).OrThrow().Fit().Converged();

        var fit = Mixture.FromChunks(chunks, Family.Normal(), 1).OrThrow().Fit().Converged();

        Near(whole.LogLikelihood.Value, fit.LogLikelihood, 1e-8);
    }

    [Fact]
    public void Shards_share_one_scale()
    {
        var lines = File.ReadAllLines(DataPath("sampling-weights.csv"));
        Directory.CreateDirectory(At("shards"));
        foreach (var (index, rows) in lines[1..].Chunk(70).Index())
            Write($"shards/{index}.csv", string.Join('\n', [lines[0], .. rows]));

        var fit = Succeed("normal @shards --cluster local --weights w --json");

        Near(Succeed("normal data/sampling-weights.csv --weights w --json").LogLikelihood, fit.LogLikelihood, 1e-8);
        Near(SurveyError, (double)fit["mean[x]"]["standardError"], 1e-4);
    }

    [Fact]
    public void A_table_of_shares_has_estimates_and_no_errors()
    {
        var fit = Succeed("linkage --counts 0.17,0.09,0.1,0.64 --json");

        Assert.Null(fit["lambda"]["standardError"]);
        Assert.Contains("as shares do", fit.Error);
        Assert.Contains("as shares do", Run("loglinear - --margins g --count n", "g,n\na,0.3\nb,0.7\n").Error);
    }
}
