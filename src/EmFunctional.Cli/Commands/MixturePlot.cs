namespace EmFunctional.Cli;

/// <summary>The pictures of a fitted mixture, which depend on its family and on the number of columns.</summary>
internal static class MixturePlot
{
    public static IEnumerable<Figure> Of<T>(Family<T> family, MixtureParameters<T> parameters, Dataset data)
    {
        if (
            family is Family<NormalParameters> normal
            && parameters is MixtureParameters<NormalParameters> fitted
            && data.ColumnCount > 1
        )
            return new MixtureViews(normal, fitted, data).Figures();

        if (data.ColumnCount == 1 && family.Name != "categorical")
            return [Densities(family, parameters, data)];

        return [Profiles(family, parameters, data)];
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

        Func<double, double> Part(int k) => x => WeightedDensity(k, x);

        var parts = Enumerable.Range(0, parameters.Components.Count).Select(Part);
        if (parameters.Noise is { } noise)
            parts = parts.Append(_ => noise.Share * Math.Exp(-noise.LogVolume));

        return DensityPlot.Of(data, areCounts: family.Name is "poisson" or "binomial", parts);
    }

    /// <summary>A line for each component, through its probability in each column.</summary>
    private static Figure Profiles<T>(Family<T> family, MixtureParameters<T> parameters, Dataset data)
    {
        var profiles = parameters.Components.Select(Probabilities).ToArray();
        var plot = new Plot("", "probability", [.. data.Names.Take(profiles[0].Length)]);
        for (var k = 0; k < profiles.Length; k++)
        {
            var points = profiles[k].Select((probability, j) => ((double)j, probability)).ToArray();
            plot.AddLine(points, Plot.Colour(k));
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
