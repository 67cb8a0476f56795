namespace EmFunctional;

// The rule that allows for Monte Carlo noise.
public sealed partial class Stop
{
    /// <summary>
    /// For Monte Carlo schedules: converged when what moves the run is noise and no longer drift. The objective's mean
    /// over the last third of the run must exceed that over the third before by less than the tolerance, or than half
    /// its standard deviation. Without a log-likelihood, each parameter's two means must differ by less than two
    /// standard deviations (steady drift gives 3.5), or than the tolerance times its scale. Ascent-based Monte Carlo EM
    /// signals its own end.
    /// </summary>
    /// <param name="window">The fewest iterations in a third.</param>
    /// <param name="tolerance">The drift that is too small to matter.</param>
    public static Stop Settled(int window = Drift.DefaultWindow, double tolerance = Drift.DefaultTolerance)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(window, 2);

        var text = $"settled over {window} to {ToleranceText(tolerance)}";
        return ConvergenceRules.Settled(text, window, tolerance).NeedingSomethingToWatch();
    }
}
