namespace EmFunctional.Examples;

/// <summary>The known answer for <see cref="Samples.DeathNotices"/>, on which new algorithms are tried.</summary>
public static class SlowMixture
{
    /// <summary>The log-likelihood, from direct maximisation.</summary>
    public const double Maximum = -1989.9458599;

    /// <summary>Prints what a fit cost, and claims that it reached the maximum.</summary>
    public static void Report<TParams, TStats>(EmSchedule<TParams, TStats> schedule, Fit<TParams> fit)
    {
        var logLikelihood = fit.LogLikelihood.GetValueOrDefault();
        Console.WriteLine($"{schedule, -20}{fit.ESteps, 5} passes   log-likelihood {logLikelihood:F6}");
        Claim.That(fit.Converged && Abs(logLikelihood - Maximum) < 1e-6, $"{schedule} reaches the maximum");
    }
}
