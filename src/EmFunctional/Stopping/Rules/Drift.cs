using System.Collections.Immutable;
using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>Tells drift from noise in a random run, by comparing its last third with the third before.</summary>
/// <param name="History">The objective of each state, or without one its values.</param>
internal sealed record Drift(ImmutableList<RealVector> History)
{
    public static readonly Drift Empty = new(History: []);

    /// <summary>The fewest iterations in a third, which are enough for a mean and a standard deviation.</summary>
    public const int DefaultWindow = 30;

    /// <summary>A smaller drift in a log-likelihood is a twentieth of a standard error.</summary>
    public const double DefaultTolerance = 1e-3;

    /// <summary>The drift in the objective that passes for noise, in standard deviations.</summary>
    private const double ObjectiveNoiseDrift = 0.5;

    /// <summary>The same for a parameter. Every one must pass, and a steady trend would give √12, about 3.5.</summary>
    private const double ParameterNoiseDrift = 2;

    public Drift With(StateSummary state) =>
        new(History.Add(state.Objective is { } objective ? [objective] : state.Values));

    public bool HasSettled(StateSummary latest, int window, double tolerance) =>
        IsDue(window) && Drifting(latest, tolerance).Length == 0;

    /// <summary>Whether it is time for another look, which comes once in a window.</summary>
    public bool IsDue(int window) => History.Count >= 3 * window && History.Count % window == 0;

    /// <summary>The indices of the values that still drift; with an objective, 0 if that does.</summary>
    public int[] Drifting(StateSummary latest, double tolerance) =>
        latest.Objective is null
            ?
            [
                .. Enumerable
                    .Range(0, latest.Scales.Count)
                    .Where(i => !IsStill(i, ParameterNoiseDrift, tolerance * latest.Scales[i])),
            ]
        : IsStill(index: 0, ObjectiveNoiseDrift, tolerance) ? []
        : [0];

    /// <summary>
    /// About how many iterations the slowest value takes to forget where it was. For an autoregression with the
    /// coefficient r, twice the variance over the mean squared step is 1/(1 − r).
    /// </summary>
    public double Memory()
    {
        double Of(int index)
        {
            double[] series = [.. History.Skip(History.Count / 2).Select(values => values[index])];
            var squaredStep = series.Skip(1).Select((value, t) => Math.Pow(value - series[t], 2)).Average();
            return squaredStep > 0 ? 2 * series.Variance() / squaredStep : 0;
        }
        return Enumerable.Range(0, History[^1].Count).Max(Of);
    }

    private bool IsStill(int index, double deviationsAllowed, double negligibleDrift)
    {
        var third = History.Count / 3;
        double[] series = [.. History.Select(values => values[index])];
        var (lastMean, deviation) = series[^third..].MeanStandardDeviation();
        var middleMean = series[^(2 * third)..^third].Average();
        return Math.Abs(lastMean - middleMean) <= Math.Max(deviationsAllowed * deviation, negligibleDrift);
    }
}
