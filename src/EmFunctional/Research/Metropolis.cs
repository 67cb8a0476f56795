using MathNet.Numerics.Distributions;

namespace EmFunctional;

/// <summary>
/// Adaptive Metropolis within Gibbs (Roberts and Rosenthal 2009). Each hidden value in turn takes a normal step, whose
/// size is tuned by how often it is accepted. The tuning fades, so the chain keeps its target.
/// </summary>
/// <param name="Hidden">Where the chain is.</param>
/// <param name="LogSteps">For each value, the log of the deviation of its step.</param>
/// <param name="Sweeps">The sweeps so far.</param>
internal sealed record Metropolis(RealVector Hidden, RealVector LogSteps, int Sweeps)
{
    /// <summary>The best rate of acceptance in one dimension.</summary>
    private const double WantedAcceptance = 0.44;

    /// <summary>The step, in standard deviations, that gives a normal target that rate.</summary>
    private const double FirstStep = 2.4;

    /// <summary>A chain at the mode.</summary>
    public static Metropolis Begin(Func<RealVector, double> logDensity, int dimensions)
    {
        var (mode, scale, _) = Laplace.From(logDensity, new double[dimensions]);
        return new(mode, [.. scale.Diagonal().Select(deviation => Math.Log(FirstStep * deviation))], Sweeps: 0);
    }

    public Metropolis Sweep(Func<RealVector, double> logDensity, Random random)
    {
        var hidden = Hidden;
        var height = logDensity(hidden);
        var logSteps = LogSteps.ToArray();
        for (var axis = 0; axis < hidden.Count; axis++)
        {
            var step = Normal.Sample(random, 0, Math.Exp(logSteps[axis]));
            var proposal = hidden + Differences.AxisStep(hidden.Count, axis, step);
            var proposed = logDensity(proposal);
            var isAccepted = Math.Log(random.NextDouble()) < proposed - height;
            if (isAccepted)
                (hidden, height) = (proposal, proposed);
            logSteps[axis] += ((isAccepted ? 1 : 0) - WantedAcceptance) / Math.Sqrt(Sweeps + 1);
        }
        return new(hidden, logSteps, Sweeps + 1);
    }
}
