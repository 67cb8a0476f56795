namespace EmFunctional.Cli;

/// <summary>The commonest patterns of missing values, with the number of rows that have each.</summary>
internal static class MissingnessPlot
{
    /// <summary>Few enough that each pattern has room for its label.</summary>
    private const int MostPatterns = 15;

    // A cell is a little smaller than its place, which leaves a gap between neighbours.
    private const double HalfCellWidth = 0.48;
    private const double HalfCellHeight = 0.46;

    // A pattern is written with one of these characters for each column.
    private const char Observed = '0';
    private const char Missing = '1';

    public static Figure Of(Dataset data)
    {
        var counts = Enumerable.Range(0, data.RowCount).CountBy(i => Pattern(data.Row(i)));
        var commonest = counts.OrderByDescending(count => count.Value).Take(MostPatterns);

        // The vertical axis counts upwards, and the commonest pattern goes at the top.
        var bottomUp = commonest.Reverse().ToArray();
        var patterns = Array.ConvertAll(bottomUp, count => count.Key);
        var rowCounts = Array.ConvertAll(bottomUp, count => $"{count.Value}");

        var plot = new Plot("", "rows", data.Names, rowCounts);
        plot.AddBoxes(Cells(patterns, Observed), Plot.Pale);
        plot.AddBoxes(Cells(patterns, Missing), Plot.Colour(1));
        return plot.ToFigure("The commonest patterns of missing values, which are orange");
    }

    private static string Pattern(RealVector row) =>
        string.Concat(row.Select(value => double.IsNaN(value) ? Missing : Observed));

    private static IEnumerable<Plot.Box> Cells(string[] patterns, char kind)
    {
        for (var y = 0; y < patterns.Length; y++)
        {
            for (var x = 0; x < patterns[y].Length; x++)
            {
                if (patterns[y][x] == kind)
                    yield return new(x - HalfCellWidth, y - HalfCellHeight, x + HalfCellWidth, y + HalfCellHeight);
            }
        }
    }
}
