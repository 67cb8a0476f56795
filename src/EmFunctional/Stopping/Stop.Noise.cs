using MathNet.Numerics.Statistics;

namespace EmFunctional;

// The rule that allows for Monte Carlo noise.
public sealed partial class Stop
{
    /// <summary>
    /// For Monte Carlo schedules: converged when what moves the run is noise and no longer drift. The objective's mean over the last third
    /// of the run must exceed that over the third before by less than the tolerance, or than half its standard deviation. Without a
    /// log-likelihood, each parameter's two means must differ by less than two standard deviations (steady drift gives 3.5), or than the
    /// tolerance times its scale. Ascent-based Monte Carlo EM signals its own end.
    /// </summary>
    /// <param name="window">The fewest iterations in a third.</param>
    /// <param name="tolerance">The drift that is too small to matter.</param>
    public static Stop Settled(int window = 30, double tolerance = 1e-3)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(window, 2);
        return new($"settled over {window} to {Tolerance(tolerance)}", [EitherPiece], () =>
        {
            var history = new List<RealVector>();
            return state =>
            {
                if (state.Traits.HasFlag(CycleTraits.Exhausted))
                    return Status.Converged;
                if (state.Traits.HasFlag(CycleTraits.Provisional))
                    return null;
                history.Add(state.Objective is { } objective ? [objective] : state.Blocks.Values());
                if (history.Count < 3 * window || history.Count % window != 0)
                    return null;
                var third = history.Count / 3;
                bool Still(double scale, int i)
                {
                    var (mean, deviation) = history[^third..].Select(values => values[i]).MeanStandardDeviation();
                    var drift = mean - history[^(2 * third)..^third].Average(values => values[i]);
                    return state.Objective is null
                        ? Math.Abs(drift) <= Math.Max(2 * deviation, tolerance * scale)
                        : Math.Abs(drift) <= Math.Max(deviation / 2, tolerance);
                }

                return (state.Objective is null ? state.Blocks.Magnitudes() : [1]).Select(Still).All(still => still)
                    ? Status.Converged
                    : null;
            };
        });
    }
}
