namespace EmFunctional.Cli;

/// <summary>The plots that every fit has: its objective, and how fast that closed in on its last value.</summary>
internal static class RunPlots
{
    /// <summary>More dots than this would run together and hide the line.</summary>
    private const int MostDots = 100;

    public static IEnumerable<Figure> Of(IReadOnlyList<(int Iteration, double Objective)> run, bool hasPrior)
    {
        if (run.Count == 0)
            yield break;

        var shown = Plot.RowsToDraw(run.Count).Select(t => run[t]).ToArray();

        var name = hasPrior ? "log-posterior" : "log-likelihood";
        var objectives = shown.Select(state => ((double)state.Iteration, state.Objective));
        yield return Draw(name, $"The {name} in each iteration", [.. objectives]);

        var last = run[^1].Objective;
        var logGains = shown
            .Where(state => state.Objective < last)
            .Select(state => ((double)state.Iteration, Math.Log10(last - state.Objective)));
        const string Caption = "Convergence: a straight line is a constant rate";
        if (logGains.Any())
            yield return Draw("log₁₀ of the gain still to come", Caption, [.. logGains]);
    }

    private static Figure Draw(string yTitle, string caption, (double X, double Y)[] points)
    {
        var plot = new Plot("iteration", yTitle);
        plot.AddLine(points, Plot.Colour(0));
        plot.AddDots(points.Length <= MostDots ? points : [], Plot.Colour(0));
        return plot.ToFigure(caption);
    }
}
