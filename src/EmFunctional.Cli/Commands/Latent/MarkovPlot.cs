namespace EmFunctional.Cli;

/// <summary>The pictures of a hidden Markov model.</summary>
internal static class MarkovPlot
{
    /// <summary>More steps than this could not be told apart across a plot.</summary>
    private const int MostPlottedSteps = 1000;

    /// <param name="data">The steps.</param>
    /// <param name="decoded">For each, its state from 1, the states' probabilities, and any fitted value.</param>
    /// <param name="states">The number of states.</param>
    /// <param name="length">The steps of the first sequence, whose start is drawn.</param>
    public static Figure[] Of(Dataset data, Dataset decoded, int states, int length)
    {
        var steps = Enumerable.Range(0, Math.Min(length, MostPlottedSteps)).ToArray();
        var points = Array.ConvertAll(steps, t => (t + 1.0, data[t, 0]));

        var path = new Plot("step", data.Names[0]);
        path.AddLine(points, Plot.Pale, thickness: 1);
        path.AddClasses(points, Array.ConvertAll(steps, t => (int)decoded[t, 0] - 1), states, "state");

        var chances = new Plot("step", "probability");
        double Below(int t, int state) => Enumerable.Range(1, state).Sum(k => decoded[t, k]);
        for (var k = 0; k < states; k++)
            chances.AddBand(
                steps.Select(t => (t + 1.0, Below(t, k), Below(t, k + 1))),
                Plot.Colour(k),
                $"state {k + 1}"
            );

        return
        [
            path.ToFigure($"The first {steps.Length} steps, coloured by the likeliest path of states"),
            chances.ToFigure("The probability of each state, given the whole sequence"),
        ];
    }
}
