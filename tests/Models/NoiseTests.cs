using static EmFunctional.Models.CovarianceStructure;

namespace EmFunctional.Tests;

/// <summary>The noise component. Volumes are those of mclust's hypvol, and fits those of its me.</summary>
public class NoiseTests
{
    /// <summary>A fifth is noise, on a square of side 20 that is far from the one component.</summary>
    private static MixtureParameters<NormalParameters> Truth =>
        new(
            [1],
            [new([-50, -50], Covariance.FromDiagonal([1, 1]))],
            new MixtureNoise(0.2, [0, 0], RealMatrix.FromDiagonal([20, 20]))
        );

    [Theory]
    [InlineData("chevron", 16021.8071078)]
    [InlineData("faithful", 131.868801004)]
    [InlineData("diabetes", 120689699.205)]
    public void The_volume_is_that_of_the_smaller_box(string file, double expected)
    {
        var noise = Model(Read(file), VVV).Start().OrThrow().Noise;

        Near(Log(expected), noise.LogVolume, 1e-10);
    }

    [Theory]
    [InlineData(VVV, -1125.7512322, 0.0917059)]
    [InlineData(EEE, -1138.1351813, 0.0890500)]
    public void Old_Faithful_has_the_fit_of_mclust(CovarianceStructure structure, double expected, double share)
    {
        var fit = Model(Read("faithful"), structure).Fit().Converged();

        Near(expected, fit.LogLikelihood, 1e-6);
        Near(share, fit.Parameters.Noise.Share, 1e-5);
    }

    [Fact]
    public void A_row_is_noise_by_its_observed_columns_even_outside_the_box()
    {
        double[][] rows =
        [
            [-50, -50],
            [10, 10],
            [900, 900],
            [NaN, 10],
        ];

        var prediction = Mixture.Predict(Truth, rows, Family.Normal()).OrThrow();

        Assert.Equal([0, 1, 1, 1], prediction.Labels);
        Near(
            [Log(0.8 / (2 * PI) + 0.2 / 400), Log(0.2 / 400), Log(0.2 / 400), Log(0.2 / 20)],
            prediction.LogDensities,
            1e-12
        );
    }

    [Fact]
    public void A_sample_has_its_share_of_noise_inside_the_box()
    {
        var sample = Mixture.Sample(Truth, 10_000, Family.Normal(), seed: 1);

        var noise = Enumerable.Range(0, sample.RowCount).Select(sample.Row).Where(row => row[0] > -25).ToArray();

        // Four standard errors of a binomial share, and of a uniform mean.
        Near(0.2, noise.Length / 10_000.0, 4 * 0.004);
        Near(10, noise.Average(row => row[1]), 4 * 0.13);
        Assert.All(noise.SelectMany(row => row), value => Assert.InRange(value, 0, 20));
    }

    [Fact]
    public void The_posterior_of_the_share_agrees_with_its_standard_error()
    {
        var model = Model(Read("chevron"), VVV);
        var fit = model.Fit().Converged();
        var expected = model.StandardErrors(fit).OrThrow()["noise"];

        var posterior = model.WithPrior(model.DefaultPrior).SamplePosterior([fit.Parameters], 600, 100).OrThrow();

        Near(expected.Value, posterior["noise"].Mean, 2 * expected.StandardError.Value);
    }

    [Fact]
    public void Mismatches_are_refused_by_name()
    {
        var plain = Mixture.Create(Read("faithful"), Family.Normal(), 2).OrThrow();
        var constant = Dataset.FromColumns([
            [1.0, 2, 3],
            [4.0, 4, 4],
        ]);

        Assert.Contains(
            "0 noise components",
            Failure(Model(Read("faithful"), VVV).Fit(plain.Start().OrThrow())).Message
        );
        Assert.StartsWith(
            "Noise needs a box",
            Failure(Mixture.Create(constant, Family.Normal().WithMinVariance(0.1).WithNoise(), 1)).Message
        );
    }

    private static Mixture<NormalParameters> Model(Dataset data, CovarianceStructure structure) =>
        Mixture.Create(data, Family.Normal(structure).WithNoise(), 2).OrThrow();
}
