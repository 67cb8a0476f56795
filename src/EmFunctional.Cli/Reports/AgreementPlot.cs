namespace EmFunctional.Cli;

/// <summary>
/// Observed against fitted values, with the line of equality. A value known only within bounds is a bar.
/// </summary>
internal static class AgreementPlot
{
    /// <summary>Fewer than in other plots, because a bar takes more room in the page than a dot.</summary>
    private const int MostRows = 1500;

    public static Figure Of(string name, IEnumerable<Row> rows)
    {
        Row[] all = [.. rows];
        var shown = Array.ConvertAll(Plot.RowsToDraw(all.Length, MostRows), i => all[i]);
        var censored = shown.Where(row => !row.Lower.Equals(row.Upper)).ToArray();
        var exact = shown.Where(row => row.Lower == row.Upper);

        var values = shown.SelectMany(row => new[] { row.Fitted, row.Lower, row.Upper });
        var finite = values.Where(double.IsFinite).ToArray();
        var low = finite.Min();
        var high = finite.Max();

        var plot = new Plot($"fitted {name}", $"observed {name}");
        plot.AddLine([(low, low), (high, high)], Plot.Pale);
        plot.AddLine(censored.SelectMany(row => Bar(row, low, high)), Plot.Colour(1), thickness: 1);
        plot.AddDots(exact.Select(row => (row.Fitted, row.Lower)), Plot.Colour(0), size: 3);

        var legend = censored.Length > 0 ? "; a bar spans the bounds of a censored value" : "";
        return plot.ToFigure($"Observed against fitted {name}{legend}");
    }

    /// <summary>The two ends of a bar, and a gap before the next. An open end goes to the edge of the plot.</summary>
    private static (double X, double Y)[] Bar(Row row, double low, double high)
    {
        var bottom = double.IsFinite(row.Lower) ? row.Lower : low;
        var top = double.IsFinite(row.Upper) ? row.Upper : high;
        return [(row.Fitted, bottom), (row.Fitted, top), (double.NaN, double.NaN)];
    }

    /// <summary>A fitted value, and the bounds within which the observed one lies.</summary>
    public readonly record struct Row(double Fitted, double Lower, double Upper)
    {
        public static Row Exact(double fitted, double observed) => new(fitted, observed, observed);
    }
}
