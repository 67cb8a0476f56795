namespace EmFunctional.Cli;

/// <summary>The plots that every fit has.</summary>
internal static class RunPlots
{
    public static IEnumerable<Figure> Of(IReadOnlyList<(int Iteration, double Objective)> run, bool posterior)
    {
        if (run.Count == 0)
            yield break;
        var name = posterior ? "log-posterior" : "log-likelihood";
        Figure Draw(string axis, string caption, (double, double)[] points) =>
            new Plot("iteration", axis)
                .Line(points, Plot.Colour(0))
                .Dots(points.Length <= 100 ? points : [], Plot.Colour(0))
                .ToFigure(caption);
        var shown = Plot.Some(run.Count).Select(t => run[t]).ToArray();
        yield return Draw(
            name,
            $"The {name} in each iteration",
            [.. shown.Select(state => ((double)state.Iteration, state.Objective))]
        );
        yield return Draw(
            "log₁₀ of the gain still to come",
            "Convergence: a straight line is a constant rate",
            [
                .. shown
                    .Where(state => state.Objective < run[^1].Objective)
                    .Select(state => ((double)state.Iteration, Math.Log10(run[^1].Objective - state.Objective))),
            ]
        );
    }
}
