namespace EmFunctional.Cli;

/// <summary>The values that were drawn for a column, in a strip for each imputation, beside those that were observed.</summary>
internal static class ImputationPlot
{
    /// <summary>The strips that a plot has room for.</summary>
    public const int MostTables = 5;

    private const int MostColumns = 6;

    /// <summary>Enough to show the shape of a strip.</summary>
    private const int MostDots = 400;

    /// <summary>The share of its place that a strip fills.</summary>
    private const double StripWidth = 0.6;

    /// <summary>A plot for each of the columns that lack the most values.</summary>
    public static IEnumerable<Figure> Of(Dataset data, IReadOnlyList<Dataset> completed) =>
        data
            .Names.Select((name, j) => (Index: j, Gaps: data.Column(j).Count(double.IsNaN)))
            .Where(column => column.Gaps > 0)
            .OrderByDescending(column => column.Gaps)
            .Take(MostColumns)
            .Select(column => OfColumn(data, completed, column.Index));

    private static Figure OfColumn(Dataset data, IReadOnlyList<Dataset> completed, int j)
    {
        var plot = new Plot("imputation", data.Names[j], ["observed", .. completed.Select((_, m) => $"{m + 1}")]);
        var isMissing = Enumerable.Range(0, data.RowCount).ToLookup(row => double.IsNaN(data[row, j]));

        plot.AddDots(Strip(0, [.. isMissing[false].Select(row => data[row, j])]), Plot.Colour(0), name: "observed");
        plot.AddDots(
            completed.SelectMany((table, m) => Strip(m + 1, [.. isMissing[true].Select(row => table[row, j])])),
            Plot.Colour(1),
            name: "drawn"
        );
        return plot.ToFigure($"The drawn values of {data.Names[j]}, beside the observed ones");
    }

    /// <summary>Multiples of the golden ratio spread the dots evenly across, with no pattern and no randomness.</summary>
    private static IEnumerable<(double X, double Y)> Strip(int place, double[] values) =>
        Plot.RowsToDraw(values.Length, MostDots)
            .Select(
                (row, i) => (place + StripWidth * (i * MathNet.Numerics.Constants.GoldenRatio % 1 - 0.5), values[row])
            );
}
