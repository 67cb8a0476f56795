namespace EmFunctional;

/// <summary>The gradient of the objective, from the statistics of the same parameters.</summary>
internal static class Scores
{
    /// <summary>A vector whose product with any allowed change in the values is the objective's derivative along it.</summary>
    public static RealVector OfValues<TParams, TStats>(
        Model<TParams, TStats> model,
        TStats statistics,
        TParams parameters
    )
    {
        var given = model.Pieces.Score?.Invoke(statistics, parameters);
        if (given is not null && model.Prior is null)
            return given;

        Func<TParams, double> rest = given is null ? at => model.Q(statistics, at) : model.LogPrior;
        var chart = new FreeCoordinates<TParams>(
            model.Coordinates,
            parameters,
            model.Movable(parameters, []),
            entrywise: true
        );
        double Height(double[] x) => rest.ValueAt(chart.MoveLinearly(x));
        var height = rest(parameters);
        var slopes = Differences.Gradient(
            Height,
            Differences.StepSizes(
                Height,
                height,
                Differences.TargetDrop(height),
                [.. chart.Axes.Select(axis => axis.LongestStep / 8)]
            )
        );
        var score = given?.ToArray() ?? new double[chart.Values.Count];
        foreach (var (axis, slope) in chart.Axes.Select((axis, a) => (axis, slopes[a])))
            score[axis.ValueIndex] += slope / axis.Change[0].Rate;
        return new(score);
    }
}
