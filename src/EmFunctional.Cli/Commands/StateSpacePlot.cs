namespace EmFunctional.Cli;

/// <summary>The pictures of emfit statespace.</summary>
internal static class StateSpacePlot
{
    /// <summary>More steps than this could not be told apart across a plot.</summary>
    private const int MostSteps = 1000;

    private const int MostColumns = 4;

    /// <summary>The end of each of the first columns with its smoothed signal and its innovations; or nothing if there is none.</summary>
    public static IEnumerable<Figure> Of(StateSpaceParameters parameters, Dataset series)
    {
        if (!StateSpace.Predict(parameters, series).TryGet(out var smoothed, out _))
            return [];

        var shown = Math.Min(series.RowCount, MostSteps);
        var steps = Enumerable.Range(series.RowCount - shown, shown);

        Figure OfColumn(string name, int j)
        {
            double Signal(int t, double deviations) =>
                smoothed.Signals[t, j] + deviations * Math.Sqrt(smoothed.SignalVariances[t, j]);

            var plot = new Plot("step", name);
            plot.AddBand(
                steps.Select(t => (t + 1.0, Signal(t, -Plot.IntervalReach), Signal(t, Plot.IntervalReach))),
                Plot.Pale
            );
            plot.AddDots(steps.Select(t => (t + 1.0, series[t, j])), Plot.Ink, size: 1.5);
            plot.AddLine(steps.Select(t => (t + 1.0, smoothed.Signals[t, j])), Plot.Colour(0));
            return plot.ToFigure($"The last {shown} steps of {name}, with the smoothed signal and its 95% interval");
        }

        var innovations = StateSpace.Innovations(parameters, series).Successes();
        return series
            .Names.Take(Math.Min(parameters.Offset.Count, MostColumns))
            .SelectMany(
                (name, j) =>
                    innovations
                        .Select(all => OfInnovations(name, all.Column(j), series.RowCount))
                        .Prepend(OfColumn(name, j))
            );
    }

    private static Figure OfInnovations(string name, RealVector innovations, int lastStep)
    {
        var shown = innovations.TakeLast(MostSteps).ToArray();
        var plot = new Plot("step", "innovation");
        plot.AddLevel(0);
        plot.AddLevel(-Plot.IntervalReach, isDashed: true);
        plot.AddLevel(Plot.IntervalReach, isDashed: true);
        plot.AddDots(shown.Select((innovation, i) => (lastStep - shown.Length + i + 1.0, innovation)), Plot.Colour(0));
        return plot.ToFigure(
            $"The errors of prediction of {name} in standard deviations, of which 95% should lie between the dashes"
        );
    }
}
