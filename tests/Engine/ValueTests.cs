namespace EmFunctional.Tests;

public class ValueTests
{
    [Fact]
    public void Values_are_copied_in_and_out_and_compare_by_content()
    {
        double[] array = [1, 2];
        RealVector vector = array;
        Dataset data = array;
        array[0] = 9;
        vector.ToArray()[1] = 9;
        vector.ToMathNet()[1] = 9;

        Assert.Equal(("[1, 2]", 1.0), (vector.ToString(), data[0, 0]));

        var fromDiagonal = Covariance.FromDiagonal([3, 4]);
        var fromMatrix = Covariance
            .FromMatrix(
                new double[,]
                {
                    { 3, 0 },
                    { 0, 4 },
                }
            )
            .OrThrow();
        Assert.Equal(
            new MixtureParameters<NormalParameters>([1], [new([1, 2], fromDiagonal)]),
            new MixtureParameters<NormalParameters>([1], [new(vector, fromMatrix)])
        );
    }

    [Fact]
    public void With_cannot_bypass_validation()
    {
        Assert.ThrowsAny<ArgumentException>(() => new NormalParameters(0, 1) with { Mean = [1, 2] });
        Assert.ThrowsAny<ArgumentException>(() => new NormalParameters(0, 1) with { Mean = [NaN] });
        Assert.ThrowsAny<ArgumentException>(() => SlowStart with { Weights = [1] });
        Assert.ThrowsAny<ArgumentException>(() => SlowStart with { Weights = [0.5, 0.6] });
        Assert.ThrowsAny<ArgumentException>(() => new StudentParameters(0, 1, 5) with { DegreesOfFreedom = 0 });
        Assert.IsType<EmError.InvalidParameters>(Failure(DeathNotices.Estep(SlowStart with { Components = [1, -1] })));
    }

    [Fact]
    public void A_singular_covariance_names_only_the_columns_involved()
    {
        double[,] singular =
        {
            { 1, 0, 2e9 },
            { 0, 5, 0 },
            { 2e9, 0, 4e18 },
        };

        var failure = Failure(Covariance.FromMatrix(singular, ["a", "b", "c"]));

        Assert.Equal(["a", "c"], Assert.IsType<EmError.Degenerate>(failure).Columns);
    }

    [Fact]
    public void A_record_gets_its_coordinates_from_its_type()
    {
        var coordinates = Coordinates.FromType<Everything>();
        var value = new Everything(0.2, [3, 4], [0.5, 0.5], Covariance.FromDiagonal([1, 2]), [new(7), new(8)]);

        Assert.Equal(
            [
                "share",
                "slopes[1]",
                "slopes[2]",
                "weights[1]",
                "weights[2]",
                "spread[1,1]",
                "spread[2,1]",
                "spread[2,2]",
                "parts.rate[1]",
                "parts.rate[2]",
            ],
            coordinates.Names(value)
        );

        var changed = value with { Share = 0.9, Parts = [new(7), new(1)] };
        Assert.Equal(changed, coordinates.FromValues(value, [0.9, 3, 4, 0.5, 0.5, 1, 0, 2, 7, 1]).OrThrow());

        var negativeRate = coordinates.FromValues(value, [0.9, 3, 4, 0.5, 0.5, 1, 0, 2, 7, -1]);
        Assert.Contains("rate[2] is -1", Failure(negativeRate).Message);
        Assert.Null(Coordinates.FromType<string[]>());
    }

    /// <summary>The first output of SplitMix64 from state 0 is 0xE220A8397B1DCDAF.</summary>
    [Fact]
    public void The_generator_is_SplitMix64() =>
        Assert.Equal((0xE220A8397B1DCDAF >> 11) / Pow(2, 53), new Seed(0).CreateRandom().NextDouble());

    [Fact]
    public void Binomial_draws_have_the_right_mean_and_variance()
    {
        var random = new Seed(1).CreateRandom();
        var draws = Enumerable.Range(0, 20_000).Select(_ => Draw.Binomial(random, 1e9, 0.3) - 3e8).ToArray();
        Near(0, draws.Average(), 4 * Sqrt(2.1e8 / 20_000));
        Near(1, draws.Average(x => x * x) / 2.1e8, 4 * Sqrt(2.0 / 20_000));
    }

    [Theory]
    [InlineData(2000, 0.0005)]
    [InlineData(17, 0.9)]
    [InlineData(100, 0.3)]
    [InlineData(2_000_000_000, 5e-9)]
    public void Binomial_draws_of_few_successes_have_the_right_probabilities(int trials, double probability)
    {
        const int Draws = 40_000;
        var random = new Seed(1).CreateRandom();

        var counts = Enumerable
            .Range(0, Draws)
            .CountBy(_ => (int)Draw.Binomial(random, trials, probability))
            .ToDictionary();

        for (var successes = 0; successes <= Min(trials, 60); successes++)
        {
            var expected = Draws * MathNet.Numerics.Distributions.Binomial.PMF(probability, trials, successes);
            Near(expected, counts.GetValueOrDefault(successes), 4 * Sqrt(expected) + 1);
        }
    }

    [Fact]
    public void Lists_and_vectors_are_mapped_joined_and_kept_short()
    {
        var squares = ValueList.Generate(4, i => i * i);

        Assert.Equal([1, 2, 5, 10], squares.Map(square => square + 1));
        Assert.Equal([0, 0, 2, 6], squares.Map((square, i) => square - i));
        Assert.Equal([4, 9, 7], squares.LastAnd(2, 7));
        Assert.Equal([0, 1, 4, 9, 7], squares.LastAnd(10, 7));
        Assert.Equal(RealVector.Of(1, 2, 3), RealVector.Join(RealVector.Of(1), RealVector.Of(), RealVector.Of(2, 3)));
        Assert.Equal(RealVector.Of(7, 10), RealVector.Of(1, 2).Plus(2, [3, 4]));
    }

    [Fact]
    public void Rows_make_a_model_with_weights_threads_and_streams()
    {
        static Expectation<Moments> Row(double x, NormalParameters p) =>
            Expectation.Of(Moments.Of([x]), p.Covariance.LogDensity([x - p.Mean[0]]));
        static NormalParameters Estimate(Moments s, NormalParameters _) => new(s.Mean[0], s.Scatter[0, 0] / s.Weight);
        var start = new NormalParameters(0, 1);
        var many = Gaussian(20_000, 1, 1).Select(row => row[0]).ToArray();

        var weighted = Model.FromRows<double, NormalParameters, Moments>([0, 1, 5], Row, Estimate, [2, 1, 0]);
        var estimate = weighted.Fit(start).Converged().Parameters;
        Near([1 / 3.0, 2 / 9.0], Coordinates.FromType<NormalParameters>().Values(estimate), 1e-14);

        var oneThread = Model.FromRows<double, NormalParameters, Moments>(many, Row, Estimate, threads: 1);
        var twoThreads = Model.FromRows<double, NormalParameters, Moments>(many, Row, Estimate, threads: 2);
        Assert.Equal(oneThread.Estep(start).OrThrow(), twoThreads.Estep(start).OrThrow());

        var streamed = Model.FromChunks<double, NormalParameters, Moments>(many.Chunk(777), Row, Estimate);
        Near(many.Average(), streamed.Fit(start).Converged().Parameters.Mean[0], 1e-14);

        var empty = Model.FromChunks<double, NormalParameters, Moments>([], Row, Estimate);
        Assert.Contains("no rows", Failure(empty.Fit(start)).Message);
    }

    [Fact]
    public void A_saved_fit_round_trips_whole()
    {
        var model = Mixture.Create(Column(-1, 0, 1, 10, 10, 10), Family.Normal(), 2).OrThrow();
        var fit = model.Fit(starts: 2).OrThrow();

        var settings = new Dictionary<string, ValueList<string>> { ["Columns"] = ["é"] };
        var json = SavedFit.Of(model, fit, settings).ToJson();
        var read = SavedFit.FromJson<MixtureParameters<NormalParameters>>(json).OrThrow();

        Assert.IsType<EmError.Degenerate>(fit.Failure);
        Assert.Equal(fit.Parameters, read.Fit.Parameters);
        Assert.Equal(fit.LogLikelihood, read.Fit.LogLikelihood);
        Assert.Equal(fit.Status, read.Fit.Status);
        Assert.Equal(fit.ESteps, read.Fit.ESteps);
        Assert.Equal(fit.Failure, read.Fit.Failure);
        Assert.Equal(fit.Starts[1].Parameters, read.Fit.Starts[1].Parameters);
        Assert.Equal(("mixture", "é"), (read.Model, read.Settings["Columns"][0]));
    }

    private sealed record Part([Positive] double Rate);

    private sealed record Everything(
        [Probability] double Share,
        RealVector Slopes,
        Simplex Weights,
        Covariance Spread,
        ValueList<Part> Parts
    );
}
