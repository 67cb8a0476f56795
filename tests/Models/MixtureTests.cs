namespace EmFunctional.Tests;

public class MixtureTests
{
    private static readonly Mixture<NormalParameters> Faithful = Mixture
        .Create(Read("faithful"), Family.Normal(), 2)
        .OrThrow();

    /// <summary>mclust 6.0.0 gives these with the opposite sign.</summary>
    [Fact]
    public void Criteria_agree_with_mclust_and_choose_two_components()
    {
        var best = Mixture.Choose(Read("faithful"), Family.Normal(), [1, 2, 3, 4]).OrThrow()[0];
        Assert.Equal(2, best.Model.Components);
        Near(
            [2 * 1130.2639602 + 22, 2322.192, 2322.705],
            [best[Criterion.Aic], best[Criterion.Bic], best[Criterion.Icl]],
            1e-3
        );
    }

    [Fact]
    public void New_rows_get_memberships_and_densities()
    {
        var rows = Mixture.Predict(new([0.25, 0.75], [1, 3]), Column(0, NaN), Family.Poisson()).OrThrow();
        var density = 0.25 * Exp(-1) + 0.75 * Exp(-3);
        Near(
            [0.25 * Exp(-1) / density, 0.25, Log(density), 0],
            [rows.Memberships[0, 0], rows.Memberships[1, 0], .. rows.LogDensities],
            1e-14
        );
        Assert.Equal([0, 1], rows.Labels);
        Assert.Contains("impossible", Failure(Mixture.Predict(new([1], [0]), Column(0, 2), Family.Poisson())).Message);
    }

    [Fact]
    public void Each_family_recovers_what_it_sampled()
    {
        static void Recovers<T>(Family<T> family, MixtureParameters<T> truth, Dataset like = null)
        {
            var model = Mixture.Create(Mixture.Sample(truth, 4000, family, 1, like), family, 2).OrThrow();
            var estimates = model.StandardErrors(model.Fit().Converged()).OrThrow().Estimates;
            Assert.All(Enumerable.Zip(estimates, model.Coordinates.Values(truth)), pair =>
                Near(pair.Second, pair.First.Value, 4 * pair.First.StandardError.Value)
            );
        }

        Recovers(
            Family.Normal(),
            new(
                [0.3, 0.7],
                [
                    new(
                        [0, 0],
                        Covariance
                            .FromMatrix(
                                new double[,]
                                {
                                    { 1, 0.5 },
                                    { 0.5, 2 },
                                }
                            )
                            .OrThrow()
                    ),
                    new([3, 1], Covariance.FromDiagonal([1, 1])),
                ]
            )
        );
        Recovers(Family.Poisson(), new([0.3, 0.7], [2, 9]));
        Recovers(Family.Exponential(), new([0.3, 0.7], [0.1, 2]));
        Recovers(
            Family.Binomial(),
            new([0.3, 0.7], [0.2, 0.6]),
            Dataset.FromRows([
                [1, 8],
                [2, 20],
            ])
        );
        Recovers(
            Family.Categorical(),
            new(
                [0.3, 0.7],
                [
                    [
                        [0.1, 0.9],
                        [0.8, 0.2],
                        [0.7, 0.2, 0.1],
                    ],
                    [
                        [0.8, 0.2],
                        [0.3, 0.7],
                        [0.1, 0.3, 0.6],
                    ],
                ]
            )
        );
    }

    [Fact]
    public void A_users_family_gives_the_supplied_ones_answer()
    {
        var poisson = Family.Create(
            "mine",
            (RealVector row, Rate c) => MathNet.Numerics.Distributions.Poisson.PMFLn(c.Value, (int)row[0]),
            row => row,
            moments => new Rate(moments.Mean[0]),
            q: (moments, c) => moments.Weight * (moments.Mean[0] * Log(c.Value) - c.Value)
        );
        var model = Mixture
            .Create(Read("death-notices", "count").WithWeights(Numbers("death-notices", "frequency")), poisson, 2)
            .OrThrow();
        var fit = model.Fit().Converged();

        Near(-1989.9458599, fit.LogLikelihood, 1e-6);
        Near(0.35002971278, model.StandardErrors(fit, ErrorMethod.Louis).OrThrow()["value[1]"].StandardError, 1e-4);
    }

    [Fact]
    public void A_stream_gives_the_fit_of_the_whole()
    {
        var chunks = Enumerable.Range(0, 272).Select(Read("faithful").Row).Chunk(100).Select(Dataset.FromRows);
        Near(
            -1130.2639602,
            Mixture.FromChunks(chunks, Family.Normal(), 2).OrThrow().Fit().Converged().LogLikelihood,
            1e-6
        );
        Assert.Contains(
            "In chunk 2",
            Failure(Mixture.FromChunks([Column(1, 2), Column(0.5)], Family.Poisson(), 1).OrThrow().Fit()).Message
        );
    }

    [Fact]
    public void One_component_with_missing_values_is_the_normal_model() =>
        Near(
            -2326.6973828,
            Mixture.Create(Read("airquality"), Family.Normal(), 1).OrThrow().Fit().Converged().LogLikelihood,
            1e-6
        );

    [Fact]
    public void Starts_do_not_depend_on_units()
    {
        var scaled = Mixture
            .Create(
                Dataset.FromColumns(
                    Numbers("faithful", "eruptions").Select(x => 1000 * x - 7),
                    Numbers("faithful", "waiting")
                ),
                Family.Normal(),
                2
            )
            .OrThrow();
        Assert.All(Enumerable.Range(0, 6), index =>
            Near(Faithful.Start(index).OrThrow().Weights, scaled.Start(index).OrThrow().Weights, 1e-12)
        );
    }

    [Fact]
    public void Iris_reaches_the_same_maximum_from_any_seed()
    {
        var model = Mixture
            .Create(Read("iris", "Sepal.Length", "Sepal.Width", "Petal.Length", "Petal.Width"), Family.Normal(), 3)
            .OrThrow();
        Assert.All(Enumerable.Range(1, 12), seed =>
            Near(-180.18547713, model.Fit(seed: seed).Converged().LogLikelihood, 1e-6)
        );
    }

    [Fact]
    public void Large_data_compares_its_starts_on_a_sample_and_fits_all_rows()
    {
        var model = Mixture
            .Create(Gaussian(30_000, 2, 1, (i, j) => i / 10_000 == j ? 6 : 0), Family.Normal(), 3)
            .OrThrow();
        var fit = model.Fit().Converged();
        Near([1 / 3.0, 1 / 3.0, 1 / 3.0], fit.Parameters.Weights, 1e-3);
        Assert.Equal(model.Estep(fit.Parameters).OrThrow().LogLikelihood, fit.LogLikelihood);
    }

    private sealed record Rate([Positive] double Value);
}
