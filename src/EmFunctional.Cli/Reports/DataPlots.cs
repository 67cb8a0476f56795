namespace EmFunctional.Cli;

/// <summary>Pictures of a fit over its data that several models share.</summary>
internal static class DataPlots
{
    /// <summary>A histogram of the first column under curves: the sum of the parts in black, and each part in its colour.</summary>
    /// <param name="data">The rows.</param>
    /// <param name="whole">Whether the values are counts.</param>
    /// <param name="parts">Some values → for each part, its density at each.</param>
    public static Figure Densities(Dataset data, bool whole, Func<double[], double[][]> parts)
    {
        var rows = Plot.Some(data.RowCount, 200_000)
            .Where(i => !double.IsNaN(data[i, 0]) && (data.Weights?[i] ?? 1) > 0)
            .Select(i => (X: data[i, 0], W: data.Weights?[i] ?? 1))
            .ToArray();
        var (low, high, total) = (rows.Min(row => row.X), rows.Max(row => row.X), rows.Sum(row => row.W));
        var width = (high - low) / Math.Clamp(Math.Round(2 * Math.Cbrt(total)), 8, 80);
        (low, width) = whole ? (low - 0.5, Math.Max(1, Math.Round(width))) : (low, Math.Max(width * 1.000001, 1e-300));
        var bars = rows.GroupBy(row => Math.Floor((row.X - low) / width))
            .Select(bin =>
                (low + bin.Key * width, 0.0, low + (bin.Key + 1) * width, bin.Sum(row => row.W) / (total * width))
            );
        var grid = Enumerable
            .Range(0, 301)
            .Select(i => low + (high - low) * i / 300)
            .Select(x => whole ? Math.Ceiling(x) + 0.0 : x)
            .Distinct()
            .ToArray();
        var (plot, curves) = (new Plot(data.Names[0], "density").Boxes(bars, Plot.Pale), parts(grid));
        foreach (var (curve, k) in curves.Select((curve, k) => (curve, k)))
            plot.Line(grid.Select((x, i) => (x, curve[i])), Plot.Colour(k));
        if (curves.Length > 1)
            plot.Line(grid.Select((x, i) => (x, curves.Sum(curve => curve[i]))), Plot.Ink, 1.2);
        return plot.ToFigure($"The fitted density over a histogram of {data.Names[0]}");
    }

    /// <summary>The first two columns, each row in the colour of its group, under the contour at distance² <paramref name="reach"/> of each shape.</summary>
    public static Figure Ellipses(
        Dataset data,
        Func<Dataset, IReadOnlyList<int>> groups,
        IEnumerable<(RealVector Centre, Covariance Shape)> shapes,
        double reach = 5.991
    )
    {
        var sample = Dataset.FromRows(Plot.Some(data.RowCount).Select(data.Row));
        var (plot, labels) = (new Plot(data.Names[0], data.Names[1]), groups(sample));
        foreach (var group in Enumerable.Range(0, sample.RowCount).GroupBy(i => labels[i]))
            plot.Dots(group.Select(i => (sample[i, 0], sample[i, 1])), Plot.Colour(group.Key));
        foreach (var ((centre, shape), k) in shapes.Select((shape, k) => (shape, k)))
        {
            var circle = Enumerable
                .Range(0, 101)
                .Select(i => Math.SinCos(2 * Math.PI * i / 100))
                .Select(at => (X: Math.Sqrt(reach) * at.Cos, Y: Math.Sqrt(reach) * at.Sin));
            plot.Line(
                circle.Select(z =>
                    (
                        centre[0] + shape.Cholesky[0, 0] * z.X,
                        centre[1] + shape.Cholesky[1, 0] * z.X + shape.Cholesky[1, 1] * z.Y
                    )
                ),
                Plot.Colour(k)
            );
        }
        return plot.ToFigure($"{data.Names[1]} against {data.Names[0]}, with ellipses that hold 95%");
    }

    /// <summary>The commonest patterns of missing values, with the number of rows that have each.</summary>
    public static Figure Missingness(Dataset data)
    {
        var patterns = Enumerable
            .Range(0, data.RowCount)
            .CountBy(i => string.Concat(data.Row(i).Select(value => double.IsNaN(value) ? '1' : '0')))
            .OrderByDescending(pattern => pattern.Value)
            .Take(15)
            .Reverse()
            .ToArray();
        IEnumerable<(double, double, double, double)> Cells(char kind) =>
            patterns.SelectMany(
                (pattern, p) =>
                    Enumerable
                        .Range(0, data.ColumnCount)
                        .Where(j => pattern.Key[j] == kind)
                        .Select(j => (j - 0.48, p - 0.46, j + 0.48, p + 0.46))
            );
        return new Plot("", "rows", data.Names, [.. patterns.Select(pattern => $"{pattern.Value}")])
            .Boxes(Cells('0'), Plot.Pale)
            .Boxes(Cells('1'), Plot.Colour(1))
            .ToFigure("The commonest patterns of missing values, which are orange");
    }

    /// <summary>Observed against fitted values, with the line of equality. A value known only within bounds is a bar.</summary>
    public static Figure Agreement(string name, IReadOnlyList<(double Fitted, double Lower, double Upper)> all)
    {
        var rows = Plot.Some(all.Count, 1500).Select(i => all[i]).ToArray();
        var finite = rows.SelectMany(row => new[] { row.Fitted, row.Lower, row.Upper })
            .Where(double.IsFinite)
            .ToArray();
        var (low, high) = (finite.Min(), finite.Max());
        var plot = new Plot($"fitted {name}", $"observed {name}").Line([(low, low), (high, high)], Plot.Pale);
        var bars = rows.Where(row => !row.Lower.Equals(row.Upper)).ToArray();
        plot.Line(
            bars.SelectMany(row =>
                new[]
                {
                    (row.Fitted, double.IsFinite(row.Lower) ? row.Lower : low),
                    (row.Fitted, double.IsFinite(row.Upper) ? row.Upper : high),
                    (double.NaN, double.NaN),
                }
            ),
            Plot.Colour(1),
            1
        );
        return plot.Dots(
                rows.Where(row => row.Lower == row.Upper).Select(row => (row.Fitted, row.Lower)),
                Plot.Colour(0),
                3
            )
            .ToFigure(
                $"Observed against fitted {name}{(bars.Length > 0 ? "; a bar spans the bounds of a censored value" : "")}"
            );
    }
}
