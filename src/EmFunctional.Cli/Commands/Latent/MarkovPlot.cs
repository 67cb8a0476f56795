namespace EmFunctional.Cli;

/// <summary>The picture of a hidden Markov model.</summary>
internal static class MarkovPlot
{
    /// <summary>More steps than this could not be told apart across a plot.</summary>
    private const int MostPlottedSteps = 1000;

    /// <summary>The start of the first sequence, which has so many steps, coloured by the states from 1.</summary>
    public static Figure Of(Dataset sequence, RealVector states, int length)
    {
        var steps = Enumerable.Range(0, Math.Min(length, MostPlottedSteps)).ToArray();
        (double X, double Y) Point(int t) => (t + 1, sequence[t, 0]);

        var plot = new Plot("step", sequence.Names[0]);
        plot.AddLine(steps.Select(Point), Plot.Pale, thickness: 1);
        foreach (var state in steps.GroupBy(t => (int)states[t] - 1))
            plot.AddDots(state.Select(Point), Plot.Colour(state.Key), size: 3);

        return plot.ToFigure($"The first {steps.Length} steps, coloured by the likeliest path of states");
    }
}
