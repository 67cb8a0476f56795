namespace EmFunctional.Cli;

/// <summary>
/// A histogram of the first column under the fitted density: each part in its colour, and their sum in black.
/// </summary>
internal static class DensityPlot
{
    /// <summary>More rows than this would not visibly change the histogram.</summary>
    private const int MostRows = 200_000;

    /// <summary>Fewer bins would show no shape.</summary>
    private const int FewestBins = 8;

    /// <summary>More bins would be too thin to see.</summary>
    private const int MostBins = 80;

    /// <summary>Bins are a hair wider than their share, so that the largest value falls in the last of them.</summary>
    private const double BinStretch = 1.000001;

    /// <summary>Keeps the width above zero when all values are equal.</summary>
    private const double NarrowestBin = 1e-300;

    /// <summary>Enough straight pieces for a curve to look smooth.</summary>
    private const int CurveSegments = 300;

    /// <param name="data">The rows.</param>
    /// <param name="areCounts">Whether the values are whole numbers.</param>
    /// <param name="parts">The density of each part, times its weight.</param>
    public static Figure Of(Dataset data, bool areCounts, params (string Name, Func<double, double> Density)[] parts)
    {
        var rows = ObservedRows(data);
        var smallest = rows.Min(row => row.Value);
        var largest = rows.Max(row => row.Value);
        var totalWeight = rows.Sum(row => row.Weight);

        // The bins of counts have their edges halfway between whole numbers.
        var left = areCounts ? smallest - 0.5 : smallest;
        var binWidth = BinWidth(largest - smallest, totalWeight, areCounts);

        var plot = new Plot(data.Names[0], "density");
        plot.AddBoxes(Histogram(rows, left, binWidth, totalWeight), Plot.Pale);
        AddCurves(plot, Grid(left, largest, areCounts), parts);
        return plot.ToFigure($"The fitted density over a histogram of {data.Names[0]}");
    }

    private static (double Value, double Weight)[] ObservedRows(Dataset data)
    {
        var rows = Plot.RowsToDraw(data.RowCount, MostRows)
            .Select(i => (Value: data[i, 0], Weight: data.Weights?[i] ?? 1));
        return [.. rows.Where(row => !double.IsNaN(row.Value) && row.Weight > 0)];
    }

    /// <summary>The width that gives about 2∛n bins.</summary>
    private static double BinWidth(double range, double totalWeight, bool areCounts)
    {
        var bins = Math.Clamp(Math.Round(2 * Math.Cbrt(totalWeight)), FewestBins, MostBins);
        var width = range / bins;
        return areCounts ? Math.Max(1, Math.Round(width)) : Math.Max(width * BinStretch, NarrowestBin);
    }

    /// <summary>Bars whose areas sum to one.</summary>
    private static IEnumerable<Plot.Box> Histogram(
        (double Value, double Weight)[] rows,
        double left,
        double width,
        double totalWeight
    )
    {
        foreach (var bin in rows.GroupBy(row => Math.Floor((row.Value - left) / width)))
        {
            var density = bin.Sum(row => row.Weight) / (totalWeight * width);
            yield return new(Left: left + bin.Key * width, Bottom: 0, Right: left + (bin.Key + 1) * width, density);
        }
    }

    /// <summary>The places at which the curves are computed.</summary>
    private static double[] Grid(double left, double right, bool areCounts)
    {
        var places = Enumerable.Range(0, CurveSegments + 1).Select(i => left + (right - left) * i / CurveSegments);

        // Adding zero turns the ceiling of −½, which is −0, into 0.
        if (areCounts)
            places = places.Select(x => Math.Ceiling(x) + 0.0);

        return [.. places.Distinct()];
    }

    private static void AddCurves(Plot plot, double[] grid, (string Name, Func<double, double> Density)[] parts)
    {
        var curves = parts.Select(part => grid.Select(part.Density).ToArray()).ToArray();
        for (var k = 0; k < curves.Length; k++)
            plot.AddLine(grid.Zip(curves[k]), Plot.Colour(k), name: curves.Length > 1 ? parts[k].Name : null);

        if (curves.Length > 1)
        {
            var sum = grid.Select((x, i) => (x, curves.Sum(curve => curve[i])));
            plot.AddLine(sum, Plot.Ink, thickness: 1.2);
        }
    }
}
