using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

public class MixtureTests
{
    /// <summary>mclust 6.0.0 gives these with the opposite sign.</summary>
    [Fact]
    public void Criteria_agree_with_mclust_and_choose_two_components()
    {
        var best = Mixture.Choose(Read("faithful"), Family.Normal(CovarianceStructure.Full), [1, 2, 3, 4]).OrThrow()[0];

        Assert.Equal(2, best.Model.Components);
        Near(2 * 1130.2639602 + 22, best[Criterion.Aic], 1e-3);
        Near(2322.192, best[Criterion.Bic], 1e-3);
        Near(2322.705, best[Criterion.Icl], 1e-3);
    }

    [Fact]
    public void New_rows_get_memberships_and_densities()
    {
        var mixture = new MixtureParameters<double>(Weights: [0.25, 0.75], Components: [1, 3]);
        var onlyZeros = new MixtureParameters<double>(Weights: [1], Components: [0]);
        var densityOfZero = 0.25 * Exp(-1) + 0.75 * Exp(-3);

        var rows = Mixture.Predict(mixture, Column(0, NaN), Family.Poisson()).OrThrow();
        var failure = Failure(Mixture.Predict(onlyZeros, Column(0, 2), Family.Poisson()));

        Near([0.25 * Exp(-1) / densityOfZero, 0.25], [rows.Memberships[0, 0], rows.Memberships[1, 0]], 1e-14);
        Near([Log(densityOfZero), 0], rows.LogDensities, 1e-14);
        Assert.Equal([0, 1], rows.Labels);
        Assert.Contains("impossible", failure.Message);
    }

    [Fact]
    public void Each_family_recovers_what_it_sampled()
    {
        Simplex weights = [0.3, 0.7];

        var covariance = Covariance.FromMatrix(RealMatrix.Of(2, 2, [1, 0.5, 0.5, 2])).OrThrow();
        var correlated = new NormalParameters([0, 0], covariance);
        var uncorrelated = new NormalParameters([3, 1], Covariance.FromDiagonal([1, 1]));
        Recovers(Family.Normal(), new(weights, [correlated, uncorrelated]));

        Recovers(Family.Poisson(), new(weights, [2, 9]));
        Recovers(Family.Exponential(), new(weights, [0.1, 2]));

        double[] successes = [1, 2];
        double[] trials = [8, 20];
        Recovers(Family.Binomial(), new(weights, [0.2, 0.6]), like: Dataset.FromColumns(successes, trials));

        ValueList<Simplex> firstClass = [Simplex.Of(0.1, 0.9), Simplex.Of(0.8, 0.2), Simplex.Of(0.7, 0.2, 0.1)];
        ValueList<Simplex> secondClass = [Simplex.Of(0.8, 0.2), Simplex.Of(0.3, 0.7), Simplex.Of(0.1, 0.3, 0.6)];
        Recovers(Family.Categorical(), new(weights, [firstClass, secondClass]));
    }

    [Fact]
    public void A_users_family_gives_the_supplied_ones_answer()
    {
        var poisson = Family.Create(
            "mine",
            logDensity: (RealVector row, Rate rate) => Poisson.PMFLn(rate.Value, (int)row[0]),
            statistics: row => row,
            estimate: moments => new Rate(moments.Mean[0]),
            q: (moments, rate) => moments.Weight * (moments.Mean[0] * Log(rate.Value) - rate.Value)
        );
        var data = Read("death-notices", "count").WithWeights(Numbers("death-notices", "frequency"));
        var model = Mixture.Create(data, poisson, 2).OrThrow();

        var fit = model.Fit().Converged();
        var errors = model.StandardErrors(fit, ErrorMethod.Louis).OrThrow();

        Near(-1989.9458599, fit.LogLikelihood, 1e-6);
        Near(0.35002971278, errors["value[1]"].StandardError, 1e-4);
    }

    [Fact]
    public void A_stream_gives_the_fit_of_the_whole()
    {
        var rows = Enumerable.Range(0, 272).Select(Read("faithful").Row);
        var stream = Mixture.FromChunks(rows.Chunk(100).Select(Dataset.FromRows), Family.Normal(), 2).OrThrow();
        var withBadChunk = Mixture.FromChunks([Column(1, 2), Column(0.5)], Family.Poisson(), 1).OrThrow();

        Near(-1130.2639602, stream.Fit().Converged().LogLikelihood, 1e-6);
        Assert.Contains("In chunk 2", Failure(withBadChunk.Fit()).Message);
    }

    [Fact]
    public void One_component_with_missing_values_is_the_normal_model()
    {
        var model = Mixture.Create(Read("airquality"), Family.Normal(), 1).OrThrow();

        Near(-2326.6973828, model.Fit().Converged().LogLikelihood, 1e-6);
    }

    [Fact]
    public void Starts_do_not_depend_on_units()
    {
        var eruptionsInOtherUnits = Numbers("faithful", "eruptions").Select(x => 1000 * x - 7);
        var inOtherUnits = Dataset.FromColumns(eruptionsInOtherUnits, Numbers("faithful", "waiting"));
        var original = Mixture.Create(Read("faithful"), Family.Normal(), 2).OrThrow();
        var rescaled = Mixture.Create(inOtherUnits, Family.Normal(), 2).OrThrow();

        Assert.All(Enumerable.Range(0, 6), index =>
            Near(original.Start(index).OrThrow().Weights, rescaled.Start(index).OrThrow().Weights, 1e-12)
        );
    }

    [Fact]
    public void Iris_reaches_the_same_maximum_from_any_seed()
    {
        var iris = Read("iris", "Sepal.Length", "Sepal.Width", "Petal.Length", "Petal.Width");
        var model = Mixture.Create(iris, Family.Normal(), 3).OrThrow();

        Assert.All(Enumerable.Range(1, 12), seed =>
            Near(-180.18547713, model.Fit(seed: seed).Converged().LogLikelihood, 1e-6)
        );
    }

    [Fact]
    public void Large_data_compares_its_starts_on_a_sample_and_fits_all_rows()
    {
        var threeClusters = Gaussian(30_000, 2, 1, centre: (i, j) => i / 10_000 == j ? 6 : 0);
        var model = Mixture.Create(threeClusters, Family.Normal(), 3).OrThrow();

        var fit = model.Fit().Converged();

        Near([1 / 3.0, 1 / 3.0, 1 / 3.0], fit.Parameters.Weights, 1e-3);
        Assert.Equal(model.Estep(fit.Parameters).OrThrow().LogLikelihood, fit.LogLikelihood);
    }

    /// <summary>A fit to a sample from the truth has every estimate within four standard errors of it.</summary>
    private static void Recovers<T>(Family<T> family, MixtureParameters<T> truth, Dataset like = null)
    {
        var sample = Mixture.Sample(truth, 4000, family, seed: 1, like);
        var model = Mixture.Create(sample, family, 2).OrThrow();

        var estimates = model.StandardErrors(model.Fit().Converged()).OrThrow().Estimates;

        foreach (var (estimate, trueValue) in Enumerable.Zip(estimates, model.Coordinates.Values(truth)))
            Near(trueValue, estimate.Value, 4 * estimate.StandardError.Value);
    }

    private sealed record Rate([Positive] double Value);
}
