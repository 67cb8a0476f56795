namespace EmFunctional.Tests;

/// <summary>
/// The weights of two known densities, as plain numbers that sum to one only because the M-step makes them. Each row
/// is the ratio of the second density to the first. Raising both weights would raise the likelihood without limit.
/// </summary>
public class HiddenTieTests
{
    /// <summary>
    /// With each ratio's reciprocal the weights are equal, and with ratios below one the second vanishes.
    /// </summary>
    [Theory]
    [InlineData(new[] { 2, 0.5, 5, 0.2 }, 0.5, 0.5)]
    [InlineData(new[] { 0.5, 0.9, 0.7 }, 0.5, 0)]
    [InlineData(new[] { 0.5, 0.9, 0.7 }, 0.999, 0)]
    [InlineData(new[] { 0.5, 0.9, 0.7 }, 1e-6, 0)]
    public void A_tie_that_is_not_declared_is_refused_with_its_remedy(double[] ratios, double start, double second)
    {
        double Estep(RealVector w) => ratios.Average(ratio => w[1] * ratio / (w[0] + w[1] * ratio));
        double LogLikelihood(RealVector w) => ratios.Sum(ratio => Log(w[0] + w[1] * ratio));
        var hidden = Model.Create<RealVector, double>(
            Estep,
            (share, _) => RealVector.Of(1 - share, share),
            LogLikelihood
        );
        var declared = Model.Create(
            (Simplex w) => Estep(w.Probabilities),
            (share, _) => Simplex.Of(1 - share, share),
            w => LogLikelihood(w.Probabilities)
        );

        var refused = hidden.Fit(RealVector.Of(1 - start, start)).OrThrow();

        Assert.False(refused.Converged);
        Assert.Contains("Simplex", Failure(hidden.StandardErrors(refused)).Message);
        Near(second, declared.Fit(Simplex.Of(1 - start, start)).Converged().Parameters[1], 1e-6);
    }
}
