namespace EmFunctional.Cli;

/// <summary>The pictures of a fitted mixture, which depend on its family and on the number of columns.</summary>
internal static class MixturePlot
{
    public static IEnumerable<Figure> Of<T>(Mixture<T> model, MixtureParameters<T> parameters, LatentTable table)
    {
        MixturePrediction? PredictInFull(Dataset rows) =>
            model.Spec.PredictInFull(parameters, rows).TryGet(out var found, out _) ? found : null;

        var shown = Dataset
            .FromRows(Plot.RowsToDraw(table.Rows.Count).Select(table.Data.Row))
            .WithNames(table.Data.Names);
        if (PredictInFull(shown) is not { } prediction)
            return [];

        var covariates = new CovariatePlots(table, shown, prediction, PredictInFull);
        if (table.Response is not null)
            return
            [
                .. covariates.Regressions(),
                .. covariates.Weights(),
                .. covariates.Agreement(),
                .. Uncertainty(prediction),
            ];

        // With covariates, the components are drawn with their mean weights.
        var shares = RealVector.Generate(model.Components, k => prediction.Weights.Column(k).Sum());
        var plain = new MixtureParameters<T>([.. shares / shares.Sum()], parameters.Components, parameters.Noise);
        string[] columns = [.. table.Settings.Many("columns").Distinct()];

        IEnumerable<Figure> own = (table.Settings.One("family"), columns.Length) switch
        {
            ("normal", > 1) when plain is MixtureParameters<NormalParameters> normal => new MixtureViews(
                normal,
                shown.Select(columns),
                prediction.Labels
            ).Figures(),
            ("categorical", _) or ("binomial", > 1) => [Profiles(model.Family, plain, shown.Select(columns))],
            (Families.Censored or Families.Independent, 1) => [],
            (_, 1) => [Densities(model.Family, plain, table.Data.Select(columns))],
            _ => [Scatter(shown.Select(columns), prediction.Labels, model.Components)],
        };
        return own.Concat(covariates.Weights()).Concat(Uncertainty(prediction));
    }

    /// <summary>The rows from the surest to the least sure.</summary>
    private static Figure[] Uncertainty(MixturePrediction prediction)
    {
        if (prediction.Memberships.ColumnCount == 1)
            return [];

        var rows = prediction
            .Labels.Select((label, i) => (Label: label, Doubt: 1 - prediction.Memberships[i, label]))
            .OrderBy(row => row.Doubt)
            .ToArray();
        var plot = new Plot("share of the rows", "chance of another component");
        plot.AddClasses(
            rows.Select((row, i) => ((i + 0.5) / rows.Length, row.Doubt)),
            [.. rows.Select(row => row.Label)],
            prediction.Weights.ColumnCount,
            "component"
        );
        return [plot.ToFigure("The uncertainty of each row's likeliest component")];
    }

    private static Figure Scatter(Dataset rows, ValueList<int> labels, int components)
    {
        var plot = new Plot(rows.Names[0], rows.Names[1]);
        plot.AddClasses(rows.Column(0).Zip(rows.Column(1)), labels, components, "component");
        return plot.ToFigure("The first two columns, coloured by the likeliest component");
    }

    private static Figure Densities<T>(Family<T> family, MixtureParameters<T> parameters, Dataset data)
    {
        // The density of a component is that of a mixture which has no other. It is zero outside the support.
        double WeightedDensity(int k, double x)
        {
            var alone = new MixtureParameters<T>([1], [parameters.Components[k]]);
            if (!Mixture.Predict(alone, new[] { x }, family).TryGet(out var prediction, out _))
                return 0;

            return (1 - (parameters.Noise?.Share ?? 0)) * parameters.Weights[k] * Math.Exp(prediction.LogDensities[0]);
        }

        (string, Func<double, double>) Part(int k) => ($"component {k + 1}", x => WeightedDensity(k, x));

        var parts = Enumerable.Range(0, parameters.Components.Count).Select(Part);
        if (parameters.Noise is { } noise)
            parts = parts.Append(("noise", _ => noise.Share * Math.Exp(-noise.LogVolume)));

        return DensityPlot.Of(
            data,
            areCounts: family is Family<NegativeBinomialParameters> or { Name: "poisson" or "binomial" },
            [.. parts]
        );
    }

    /// <summary>A line for each component, through its probability in each column.</summary>
    private static Figure Profiles<T>(Family<T> family, MixtureParameters<T> parameters, Dataset data)
    {
        var profiles = parameters.Components.Select(Probabilities).ToArray();
        var plot = new Plot("", "probability", [.. data.Names.Take(profiles[0].Length)]);
        for (var k = 0; k < profiles.Length; k++)
        {
            var points = profiles[k].Select((probability, j) => ((double)j, probability)).ToArray();
            plot.AddLine(points, Plot.Colour(k), name: $"component {k + 1}");
            plot.AddDots(points, Plot.Colour(k), size: 4);
        }

        if (family.Name == "categorical")
            return plot.ToFigure("Each class's probability of each column's last level");

        return plot.ToFigure("Each component's probability of success");
    }

    private static double[] Probabilities<T>(T component) =>
        component switch
        {
            ValueList<Simplex> columns => [.. columns.Select(levels => levels[^1])],
            double success => [success],
            _ => [0],
        };
}
