namespace EmFunctional.Cli;

/// <summary>The pictures of emfit statespace.</summary>
internal static class StateSpacePlot
{
    /// <summary>More steps than this could not be told apart across a plot.</summary>
    private const int MostSteps = 1000;

    private const int MostColumns = 4;

    /// <summary>The standard deviations on each side of a 95% interval.</summary>
    private const double Reach = 1.96;

    /// <summary>The end of each of the first columns with its smoothed signal; or nothing if there is none.</summary>
    public static IEnumerable<Figure> Of(StateSpaceParameters parameters, Dataset series)
    {
        if (!StateSpace.Predict(parameters, series).TryGet(out var smoothed, out _))
            return [];

        var shown = Math.Min(series.RowCount, MostSteps);
        var steps = Enumerable.Range(series.RowCount - shown, shown);

        Figure OfColumn(string name, int j)
        {
            IEnumerable<(double X, double Y)> Line(double deviations) =>
                steps
                    .Select(t =>
                        (t + 1.0, smoothed.Signals[t, j] + deviations * Math.Sqrt(smoothed.SignalVariances[t, j]))
                    )
                    .Where(point => double.IsFinite(point.Item2));

            var plot = new Plot("step", name);
            plot.AddDots(steps.Select(t => (t + 1.0, series[t, j])), Plot.Grey);
            plot.AddLine(Line(-Reach), Plot.Colour(0), thickness: 1);
            plot.AddLine(Line(Reach), Plot.Colour(0), thickness: 1);
            plot.AddLine(Line(0), Plot.Colour(0));
            return plot.ToFigure($"The last {shown} steps of {name}, with the smoothed signal and its 95% interval");
        }

        return series.Names.Take(Math.Min(parameters.Offset.Count, MostColumns)).Select(OfColumn);
    }
}
