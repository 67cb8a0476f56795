namespace EmFunctional.Cli;

/// <summary>The pictures of emfit mixed.</summary>
/// <param name="data">The rows.</param>
/// <param name="coefficients">β.</param>
/// <param name="effects">For each factor, its groups' effects.</param>
internal sealed class MixedPlots(MixedData data, RealVector coefficients, ValueList<GroupEffects<string>>[] effects)
{
    /// <summary>More lines than this would hide each other.</summary>
    private const int MostLines = 20;

    /// <summary>More intervals than this would run together.</summary>
    private const int MostIntervals = 200;

    /// <summary>Up to this many groups are named along the axis.</summary>
    private const int MostNamedGroups = 25;

    private const int MostPlotsOfEffects = 4;

    public IEnumerable<Figure> Figures()
    {
        var fitted = data.Fitted(coefficients, MixedData.Means(effects));
        var ofEffects =
            from k in Enumerable.Range(0, effects.Length)
            from a in Enumerable.Range(0, data.Z.ColumnCount + 1)
            select OfEffect(k, a);
        var rows = fitted.Select((value, i) => AgreementPlot.Row.Exact(value, data.Y[i, 0]));
        return [.. Lines(fitted), .. ofEffects.Take(MostPlotsOfEffects), .. AgreementPlot.Of(data.Y.Names[0], rows)];
    }

    /// <summary>Each group's fitted values along the first predictor that is no indicator, a random one if possible.</summary>
    private Figure[] Lines(double[] fitted)
    {
        var predictors = new[] { data.Z, data.X }.SelectMany(table =>
            table.Names.Select((name, j) => (Name: name, Values: table.Column(j)))
        );
        if (predictors.FirstOrDefault(own => own.Values.Distinct().Skip(2).Any()) is not ({ } predictor, var x))
            return [];

        var (factor, labels) = data.Factors[^1];
        var plot = new Plot(predictor, data.Y.Names[0]);
        var groups = Enumerable.Range(0, labels.Length).GroupBy(row => labels[row]).Take(MostLines).ToArray();
        foreach (var (index, group) in groups.Index())
        {
            var rows = group.ToArray();
            plot.AddDots(
                Plot.RowsToDraw(rows.Length, MostIntervals).Select(i => (x[rows[i]], data.Y[rows[i], 0])),
                Plot.Colour(index),
                size: 2
            );

            // Where other predictors vary too, the line is the trend of the group's fitted values.
            double[] across = [.. rows.Select(row => x[row])];
            var (intercept, slope) =
                across.Distinct().Count() > 1
                    ? MathNet.Numerics.Fit.Line(across, [.. rows.Select(row => fitted[row])])
                    : (double.NaN, double.NaN);
            plot.AddLine(
                new[] { across.Min(), across.Max() }.Select(at => (at, intercept + slope * at)),
                Plot.Colour(index),
                thickness: 1.2
            );
        }
        return [plot.ToFigure($"The fitted lines of {groups.Length} groups of {factor}")];
    }

    private Figure OfEffect(int factor, int effect)
    {
        var sorted = effects[factor].OrderBy(group => group.Mean[effect]).ToArray();
        var shown = Array.ConvertAll(Plot.RowsToDraw(sorted.Length, MostIntervals), i => sorted[i]);
        var name = effect == 0 ? "intercept" : $"slope of {data.Z.Names[effect - 1]}";
        (double, double)[] Interval(GroupEffects<string> group, int place)
        {
            var reach = Plot.IntervalReach * Math.Sqrt(Math.Max(group.Covariance[effect, effect], 0));
            return [(place, group.Mean[effect] - reach), (place, group.Mean[effect] + reach), (double.NaN, double.NaN)];
        }

        var plot = new Plot(
            data.Factors[factor].Name,
            name,
            [.. shown.Select(group => shown.Length <= MostNamedGroups ? group.Group : "")]
        );
        plot.AddLevel(0);
        plot.AddLine(shown.SelectMany(Interval), Plot.Grey, thickness: 1.5);
        plot.AddDots(shown.Select((group, place) => ((double)place, group.Mean[effect])), Plot.Colour(0), size: 3);
        return plot.ToFigure($"The effects of {data.Factors[factor].Name} on the {name}, with 95% intervals");
    }
}
