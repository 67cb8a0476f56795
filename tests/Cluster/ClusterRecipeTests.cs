using static EmFunctional.Tests.ShardData;

namespace EmFunctional.Tests;

/// <summary>The model of shards is the model of the table that they make up. No worker runs here.</summary>
public class ClusterRecipeTests
{
    private static Dataset Air => Read("airquality", "Ozone", "Solar.R", "Wind", "Temp");

    [Fact]
    public void Faithful_in_shards_has_the_maximum_that_mclust_finds()
    {
        var model = TwoNormals.Create(Split(Read("faithful", "eruptions", "waiting"), 5)).OrThrow();

        Near(-1130.263960, model.Fit().Converged().LogLikelihood, 1e-6);
        Assert.Equal((272, 272), (model.RowCount, model.SampleSize));
    }

    [Fact]
    public void Shards_larger_than_the_sample_give_the_fit_and_errors_of_the_whole()
    {
        var whole = Mixture.Create(Join(TwoClusters), Family.Normal(), 2).OrThrow();
        var sharded = TwoNormals.Create(TwoClusters).OrThrow();

        Assert.InRange(sharded.Subsample.RowCount, 20_000, 20_000 + TwoClusters.Length);
        AgreeInFitAndErrors(whole, sharded);
        AgreeInFitAndErrors(whole.WithPrior(whole.DefaultPrior), sharded.WithPrior(whole.DefaultPrior));
    }

    [Fact]
    public void The_other_ready_models_agree_with_those_of_the_whole()
    {
        var complete = Air.Select("Wind", "Temp");
        var weighted = Air.WithWeights(Enumerable.Range(0, Air.RowCount).Select(i => (double)(i % 3)));

        AgreeInFitAndErrors(MultivariateNormal.Create(Air).OrThrow(), Sharded(ShardRecipe.Normal(), Air));
        AgreeInFitAndErrors(
            MultivariateNormal.Create(Air).OrThrow().Holding("mean[Ozone]", 40),
            Sharded(ShardRecipe.Normal(), Air).Holding("mean[Ozone]", 40)
        );
        AgreeInFitAndErrors(MultivariateNormal.Create(weighted).OrThrow(), Sharded(ShardRecipe.Normal(), weighted));
        AgreeInFitAndErrors(MultivariateStudent.Create(Air).OrThrow(), Sharded(ShardRecipe.Student(), Air));
        AgreeInFitAndErrors(
            NormalRegression.Create(Air.Select("Ozone", "Solar.R"), complete).OrThrow(),
            Sharded(ShardRecipe.Regression(2), Air)
        );
    }

    [Theory]
    [InlineData("E-M")]
    [InlineData("E-M1-E-M2")]
    [InlineData("squarem(E-M)")]
    [InlineData("anderson(E-M)")]
    [InlineData("quasinewton(E-M)")]
    public void Schedules_reach_the_maximum_of_the_whole(string schedule)
    {
        var expected = MultivariateNormal.Create(Air).OrThrow().Fit().Converged();
        var model = Sharded(ShardRecipe.Normal(), Air);

        Near(
            expected.LogLikelihood.Value,
            model.Fit(model.Steps.Parse(schedule).OrThrow()).Converged().LogLikelihood,
            1e-8
        );
    }

    [Fact]
    public void A_users_model_reaches_its_closed_form()
    {
        var model = Lifetimes.Create(LifetimeShards).OrThrow();
        var fit = model.Fit().Converged();

        // The estimate is the deaths over the total time, and its standard error is that over the root of the deaths.
        Near(5 / 40.0, fit.Parameters, 1e-6);
        Near(5 / 40.0 / Sqrt(5), model.StandardErrors(fit).OrThrow().Estimates[0].StandardError, 1e-6);
    }

    [Fact]
    public void A_shard_may_be_empty_or_lack_a_column_far_from_zero()
    {
        var rows = Gaussian(300, 2, seed: 1, (_, j) => 1e8 * j);
        foreach (var row in rows[..100])
            row[1] = double.NaN;
        var table = Dataset.FromRows(rows);

        var sharded = ShardRecipe.Normal().Create([.. Split(table, 3), table.Take([])]).OrThrow().Fit().Converged();

        var whole = MultivariateNormal.Create(table).OrThrow().Fit().Converged();
        Near(whole.Parameters.Covariance[1, 1], sharded.Parameters.Covariance[1, 1], 1e-5);
    }

    [Fact]
    public void The_sample_shows_what_only_one_row_has()
    {
        const int Rows = 200_000;
        const int Rare = 123_457;
        var levels = Dataset.Generate(Rows, 1, (i, _) => i == Rare ? 7 : i % 2);
        var indicator = Dataset.Generate(Rows, 2, (i, j) => j == 0 ? Sin(i) : Convert.ToDouble(i == Rare));
        var seldomBoth = Dataset.Generate(Rows, 2, (i, j) => i % 2 == j || i == Rare ? Sin(i + j) : double.NaN);

        var classes = Sharded(ShardRecipe.Mixture(Family.Categorical(), 1), levels).Fit().Converged();
        var regression = Sharded(ShardRecipe.Regression(), indicator).Fit().Converged();
        var sample = Sharded(ShardRecipe.Normal(), seldomBoth).Subsample;

        Near(1.0 / Rows, classes.Parameters.Components[0][0][2], 1e-12);
        Near(Sin(Rare), regression.Parameters.Coefficients.Sum(), 1e-8);
        Assert.Contains(Enumerable.Range(0, sample.RowCount), i => sample.Row(i).All(double.IsFinite));
    }

    [Theory]
    [InlineData(6)]
    [InlineData(90_000)]
    public void A_bad_value_is_named_by_its_shard_and_row_whether_or_not_it_was_sampled(int rows)
    {
        var counts = Dataset.Generate(rows, 1, (i, _) => i == rows / 2 + 1 ? -1 : i % 5).WithNames("n");

        var fault = Failure(ShardRecipe.Mixture(Family.Poisson(), 2).Create(Split(counts, 2)));

        Assert.StartsWith("In shard 2: The value in row 2 of column n is -1", fault.Message);
    }

    [Fact]
    public void Nothing_is_answered_from_the_sample_alone()
    {
        var model = TwoNormals.Create(TwoClusters).OrThrow();
        var underPrior = model.WithPrior(Mixture.Create(model.Subsample, Family.Normal(), 2).OrThrow().DefaultPrior);

        Piece[] onRows =
        [
            Piece.Rows,
            Piece.Resampling,
            Piece.Simulation,
            Piece.Sampler,
            Piece.Batches,
            Piece.Tempering,
        ];
        Assert.DoesNotContain(onRows, model.Has);
        Assert.True(model.Steps.Parse("C-M").IsLeft);
        Assert.True(underPrior.Steps.Parse("C-M").IsLeft);

        var own = Lifetimes.Create(LifetimeShards).OrThrow();
        Assert.IsType<EmError.MissingPiece>(Failure(own.StandardErrors(own.Fit().Converged(), ErrorMethod.Sandwich)));
    }

    [Fact]
    public void Losing_the_rows_at_any_pass_is_reported_and_never_as_convergence()
    {
        var whole = DeathNotices;
        var passes = 0;
        Model<MixtureParameters<double>, LatentStatistics> LosingPass(int lost)
        {
            passes = 0;
            var outage = new EmException(new EmError.Unavailable("Lost."));
            return whole.OverShards(parameters => ++passes == lost ? throw outage : whole.Estep(parameters).OrThrow());
        }

        var sound = LosingPass(0);
        var fit = sound.Fit(starts: 2).Converged();
        var passesOfFit = passes;
        LosingPass(0).StandardErrors(fit).OrThrow();
        var passesOfErrors = passes;

        foreach (var lost in Enumerable.Range(1, passesOfFit))
            Assert.Equal(Status.Unavailable, LosingPass(lost).Fit(starts: 2).OrThrow().Status);
        foreach (var lost in Enumerable.Range(1, passesOfErrors))
            Assert.IsType<EmError.Unavailable>(Failure(LosingPass(lost).StandardErrors(fit)));
    }

    private static Dataset Join(Dataset[] shards) =>
        Dataset.FromColumns(shards[0].Names.Select((_, j) => shards.SelectMany(shard => shard.Column(j))));

    private static ShardedModel<TParams, TStats> Sharded<TParams, TStats>(
        ShardRecipe<TParams, TStats> recipe,
        Dataset table
    ) => recipe.Create(Split(table, 4)).OrThrow();

    /// <summary>Both stop within 1e-10 of the maximum, and so within about 1e-5 standard errors of it.</summary>
    private static void AgreeInFitAndErrors<TParams, TStats>(
        Model<TParams, TStats> whole,
        Model<TParams, TStats> sharded
    )
    {
        var expected = whole.Fit(starts: 1).Converged();
        var actual = sharded.Fit(starts: 1).Converged();
        Near(expected.Objective.Value, actual.Objective, 1e-7);

        var expectedEstimates = whole.StandardErrors(expected).OrThrow().Estimates;
        var actualEstimates = sharded.StandardErrors(actual).OrThrow().Estimates;
        foreach (var (ofWhole, ofShards) in Enumerable.Zip(expectedEstimates, actualEstimates))
        {
            var error = ofWhole.StandardError ?? 0;
            Near(ofWhole.Value, ofShards.Value, 1e-3 * error);
            Near(error, ofShards.StandardError ?? 0, 1e-3 * error);
        }
    }
}
