using MathNet.Numerics.Statistics;

namespace EmFunctional;

// The rule that allows for Monte Carlo noise.
public sealed partial class Stop
{
    /// <summary>The drift in the objective that passes for noise, in standard deviations.</summary>
    private const double ObjectiveNoiseDrift = 0.5;

    /// <summary>The same for a parameter. Every one must pass, and a steady trend would give √12, about 3.5.</summary>
    private const double ParameterNoiseDrift = 2;

    /// <summary>
    /// For Monte Carlo schedules: converged when what moves the run is noise and no longer drift. The objective's mean
    /// over the last third of the run must exceed that over the third before by less than the tolerance, or than half
    /// its standard deviation. Without a log-likelihood, each parameter's two means must differ by less than two
    /// standard deviations (steady drift gives 3.5), or than the tolerance times its scale. Ascent-based Monte Carlo EM
    /// signals its own end.
    /// </summary>
    /// <param name="window">The fewest iterations in a third.</param>
    /// <param name="tolerance">The drift that is too small to matter.</param>
    public static Stop Settled(int window = 30, double tolerance = 1e-3)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(window, 2);

        var text = $"settled over {window} to {ToleranceText(tolerance)}";
        return new(text, [Need.LogLikelihoodOrCoordinates], () => JudgeDrift(window, tolerance));
    }

    private static Judge JudgeDrift(int window, double tolerance)
    {
        var history = new List<RealVector>();
        return state =>
        {
            if (state.Traits.HasFlag(CycleTraits.Exhausted))
                return Status.Converged;
            if (state.Traits.HasFlag(CycleTraits.Provisional))
                return null;

            history.Add(state.Objective is { } objective ? [objective] : state.Blocks.Values());
            var isDue = history.Count >= 3 * window && history.Count % window == 0;
            return isDue && HasSettled(state) ? Status.Converged : null;
        };

        bool HasSettled(IState state)
        {
            if (state.Objective is not null)
                return IsStill(index: 0, ObjectiveNoiseDrift, tolerance);

            var scales = state.Blocks.Magnitudes();
            return scales.Index().All(scale => IsStill(scale.Index, ParameterNoiseDrift, tolerance * scale.Item));
        }

        bool IsStill(int index, double deviationsAllowed, double negligibleDrift)
        {
            var third = history.Count / 3;
            var (lastMean, deviation) = history[^third..].Select(values => values[index]).MeanStandardDeviation();
            var middleMean = history[^(2 * third)..^third].Average(values => values[index]);
            return Math.Abs(lastMean - middleMean) <= Math.Max(deviationsAllowed * deviation, negligibleDrift);
        }
    }
}
