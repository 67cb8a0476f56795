namespace EmFunctional.Cli;

/// <summary>
/// Observed against fitted values, and the residuals. A value known only within bounds is a bar.
/// </summary>
internal static class AgreementPlot
{
    /// <summary>Fewer than in other plots, because a bar takes more room in the page than a dot.</summary>
    private const int MostRows = 1500;

    /// <summary>A bar with no end goes this share of the values' range beyond them.</summary>
    private const double OpenEnd = 0.1;

    public static Figure[] Of(string name, IEnumerable<Row> rows)
    {
        Row[] all =
        [
            .. rows.Where(row => double.IsFinite(row.Fitted) && !(double.IsNaN(row.Lower) && double.IsNaN(row.Upper))),
        ];
        var shown = Array.ConvertAll(Plot.RowsToDraw(all.Length, MostRows), i => all[i]);
        if (shown is [])
            return [];

        var legend = shown.Any(row => row.Lower != row.Upper) ? "; a bar spans the bounds of a censored value" : "";
        var agreement = new Plot($"fitted {name}", $"observed {name}");
        double[] ends = [shown.Min(row => row.Fitted), shown.Max(row => row.Fitted)];
        agreement.AddLine(ends.Zip(ends), Plot.Pale);
        AddRows(agreement, shown);

        var residuals = new Plot($"fitted {name}", "residual");
        residuals.AddLevel(0);
        AddRows(
            residuals,
            Array.ConvertAll(shown, row => new Row(row.Fitted, row.Lower - row.Fitted, row.Upper - row.Fitted))
        );
        return
        [
            agreement.ToFigure($"Observed against fitted {name}{legend}"),
            residuals.ToFigure($"Residuals of {name}, which should show no curve or funnel"),
        ];
    }

    private static void AddRows(Plot plot, Row[] rows)
    {
        double[] finite =
        [
            .. rows.SelectMany(row => new[] { row.Lower, row.Upper }).Where(double.IsFinite).DefaultIfEmpty(),
        ];
        var (low, high) = (finite.Min(), finite.Max());
        var margin = OpenEnd * (high - low);

        var censored = rows.Where(row => row.Lower != row.Upper);
        plot.AddLine(censored.SelectMany(row => Bar(row, low - margin, high + margin)), Plot.Colour(1), thickness: 1);
        plot.AddDots(
            rows.Where(row => row.Lower == row.Upper).Select(row => (row.Fitted, row.Lower)),
            Plot.Colour(0),
            size: 3
        );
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
