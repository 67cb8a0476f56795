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

    public bool HasSettled(StateSummary latest, int window, double tolerance)
    {
        var isDue = History.Count >= 3 * window && History.Count % window == 0;
        if (!isDue)
            return false;
        if (latest.Objective is not null)
            return IsStill(index: 0, ObjectiveNoiseDrift, tolerance);
        return latest.Scales.Index().All(scale => IsStill(scale.Index, ParameterNoiseDrift, tolerance * scale.Item));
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
