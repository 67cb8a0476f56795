namespace EmFunctional.Tests;

/// <summary>
/// The weights of two known densities, as plain numbers that sum to one only because the M-step makes them. Each row
/// is the ratio of the second density to the first. Raising both weights would raise the likelihood without limit.
/// </summary>
public class HiddenTieTests
{
    /// <summary>Each ratio comes with its reciprocal, so the maximum is at equal weights.</summary>
    [Fact]
    public void Equal_weights_are_not_taken_for_a_saddle()
    {
        double[] ratios = [2, 0.5, 5, 0.2];
        var fit = Mixing(ratios).Fit(new Weights(0.5, 0.5)).OrThrow();

        Assert.Equal(Status.Converged, fit.Status);
        Assert.Equal(0.5, fit.Parameters.First, 1e-6);
        Assert.Equal(0.5, fit.Parameters.Second, 1e-6);
    }

    /// <summary>Every ratio is below one, so the second weight vanishes and the log-likelihood is zero.</summary>
    [Theory]
    [InlineData(0.5)]
    [InlineData(0.999)]
    [InlineData(1e-6)]
    public void A_vanishing_weight_is_not_raised_on_its_own(double second)
    {
        double[] ratios = [0.5, 0.9, 0.7];
        var fit = Mixing(ratios).Fit(new Weights(1 - second, second)).OrThrow();

        Assert.Equal(Status.Converged, fit.Status);
        Assert.Equal(1, fit.Parameters.First, 1e-6);
        Assert.Equal(0, fit.LogLikelihood.Value, 1e-6);
    }

    private static Model<Weights, double> Mixing(double[] ratios) =>
        Model.Create(
            estep: (Weights w) => ratios.Average(ratio => w.Second * ratio / (w.First + w.Second * ratio)),
            mstep: (second, _) => new Weights(1 - second, second),
            logLikelihood: w => ratios.Sum(ratio => Log(w.First + w.Second * ratio))
        );

    private sealed record Weights(double First, double Second);
}
