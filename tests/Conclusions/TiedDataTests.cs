namespace EmFunctional.Tests;

/// <summary>Mixtures on values that lie on a grid.</summary>
public class TiedDataTests : Shell
{
    [Fact]
    public void A_rounded_normal_sample_is_one_component() =>
        Assert.Contains("1 component was chosen", Succeed("mixture data/rounded.csv").Error);

    /// <summary>The items are whole numbers, so a far smaller variance can belong only to a tie.</summary>
    [Theory]
    [InlineData("EVE")]
    [InlineData("EVI")]
    [InlineData("EVV")]
    [InlineData("VVE")]
    public void No_start_converges_on_a_tie(string structure)
    {
        const string Command = "mixture data/two-items.csv --components 5 --starts 2 --se none --json";
        var fits = Enumerable.Range(1, 8).Select(seed => Run($"{Command} --covariance {structure} --seed {seed}"));

        var converged = fits.Where(fit => fit.Exit == 0);

        Assert.All(converged, fit => Assert.InRange(fit.Estimates.Max(), 0, 1e4));
        Assert.All(fits, fit => Assert.InRange(fit.Exit, 0, 1));
    }

    [Fact]
    public void A_collapse_that_shares_its_volume_is_degenerate()
    {
        var model = Mixture.Create(Read("two-items"), Family.Normal(CovarianceStructure.EVI), 2).OrThrow();
        NormalParameters Normal(double mean, double variance) =>
            new([mean, 3], Covariance.FromDiagonal([variance, 1 / variance]));

        var fit = model
            .Fit(new MixtureParameters<NormalParameters>([0.2, 0.8], [Normal(1, 0.01), Normal(3.5, 1)]))
            .OrThrow();

        Assert.Equal(Status.Degenerate, fit.Status);
        Assert.Contains("N1", fit.Failure.Message);
    }

    [Fact]
    public void An_exception_of_MathNet_becomes_a_failure()
    {
        var model = Model.Create(
            estep: (double p) => p,
            mstep: double (_, _) => throw new MathNet.Numerics.NonConvergenceException()
        );
        var warned = ThreeLambdas.WithWarnings(_ => throw new MathNet.Numerics.NonConvergenceException());

        Assert.Equal(Status.Degenerate, model.Fit(start: 1.0).OrThrow().Status);
        Assert.Equal(Status.Degenerate, warned.Fit(start: 0.5).OrThrow().Status);
    }
}
