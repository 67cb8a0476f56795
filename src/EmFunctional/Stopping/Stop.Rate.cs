namespace EmFunctional;

// The rules that allow for the rate of convergence.
public sealed partial class Stop
{
    /// <summary>
    /// Converged when Aitken's estimate of the gain still to come is below the tolerance (Böhning et al. 1994). With G
    /// and G′ the gains over the last two windows, the estimate is G / (1 − G/G′). A window is an eighth of the run,
    /// from 2 to 256 iterations, which lifts a slow run's gains above rounding. A gain g means a distance of √(2g)
    /// standard errors, whatever the units.
    /// </summary>
    /// <param name="tolerance">The gain that may be left. Zero never fires.</param>
    public static Stop RemainingGain(double tolerance) =>
        ConvergenceRules.RemainingGain($"remaining gain < {ToleranceText(tolerance)}", tolerance);

    /// <summary>
    /// The rule that suits the run: <see cref="RemainingGain"/>; without a log-likelihood, the same estimate of the
    /// remaining relative change in any parameter; and under Monte Carlo steps, <see cref="Settled"/>.
    /// </summary>
    /// <param name="tolerance">What may be left. Zero never fires.</param>
    public static Stop Converged(double tolerance = 1e-10) =>
        ConvergenceRules.Converged($"converged to {ToleranceText(tolerance)}", tolerance).NeedingSomethingToWatch();
}
