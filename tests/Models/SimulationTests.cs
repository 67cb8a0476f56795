namespace EmFunctional.Tests;

public class SimulationTests
{
    private static readonly Covariance Spread = Covariance
        .FromMatrix(
            new[,]
            {
                { 2, 0.8 },
                { 0.8, 1 },
            }
        )
        .OrThrow();

    [Fact]
    public void Each_model_recovers_what_it_sampled()
    {
        static void Recovers<T, TStats>(T truth, Func<T, Model<T, TStats>> simulate)
        {
            var model = simulate(truth);
            var estimates = model.StandardErrors(model.Fit().Converged()).OrThrow().Estimates;
            Assert.All(Enumerable.Zip(estimates, model.Coordinates.Values(truth)), pair =>
                Near(pair.Second, pair.First.Value, 4 * pair.First.StandardError.Value)
            );
        }

        Dataset x = Gaussian(3000, 1, 7);
        Recovers(new NormalParameters([1, -2], Spread), p =>
            MultivariateNormal.Create(MultivariateNormal.Sample(p, 3000, 1)).OrThrow()
        );
        Recovers(new StudentParameters([1, -2], Spread, 4), p =>
            MultivariateStudent.Create(MultivariateStudent.Sample(p, 3000, 1)).OrThrow()
        );
        Recovers(new RegressionParameters([1, 2, 3, 4], Spread), p =>
            NormalRegression.Create(NormalRegression.Sample(p, x, 1), x).OrThrow()
        );
    }

    [Fact]
    public void What_cannot_be_sampled_says_why()
    {
        static void Refuses(string cause, Action sample) =>
            Assert.Contains(cause, Assert.Throws<EmException>(sample).Message);

        var noTrials = Assert.Throws<ArgumentException>(() => Mixture.Sample(new([1], [0.5]), 3, Family.Binomial()));
        Assert.Contains("trials", noTrials.Message);

        Refuses("coefficients", () => NormalRegression.Sample(new([1, 2], Spread), Column(1, 2)));
        Refuses("coefficients", () => CensoredRegression.Sample(new([1, 2], 1), 3, y => (y, y)));
        Refuses("random effects", () => LinearMixed.Sample(new([1], Spread, 1), null, null, [1, 1, 2]));
        Refuses("activity", () => Tomography.Sample([1, -1, 1, 1], LinearOperator.ParallelBeam(2, 2)));
    }

    [Fact]
    public void A_models_steps_keep_their_names_under_a_hold_or_a_prior()
    {
        var normal = MultivariateNormal.Create(Read("airquality")).OrThrow().Holding("mean[Temp]").Steps;
        Assert.Equal("M1-M2", $"{normal.Mean >> normal.Covariance}");

        var discoveries = HiddenMarkov.Create([Read("discoveries")], Family.Poisson(), 2).OrThrow();
        var chain = discoveries.WithPrior(new GammaPrior("rate", 2, 1)).Steps;
        Assert.Equal("M1-M2", $"{chain.Transitions >> chain.States}");

        var censored = CensoredRegression.Create(Read("motorettes", "lower", "upper")).OrThrow().Steps;
        Assert.Equal("M1-M2-L", $"{censored.Coefficients >> censored.Variance >> censored.Likelihood}");
    }

    [Fact]
    public void A_table_gives_its_columns_by_name()
    {
        var whole = Dataset.FromRows([
            [1, 2, 3],
            [4, 5, 6],
        ]);

        var table = whole.WithNames("a", "b", "c").WithWeights([2, 1]).Select("c", "a");

        Assert.Equal(RealVector.Of(3, 6), table.Column(0));
        Assert.Equal(RealVector.Of(6, 4), table.Row(1));
        Assert.Equal(RealVector.Of(2, 1), table.Weights);
        Assert.Equal(ValueList.Of("c", "a"), table.Names);
        Assert.Contains("no column b", Assert.Throws<ArgumentException>(() => table.Select("b")).Message);
    }
}
