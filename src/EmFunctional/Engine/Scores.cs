namespace EmFunctional;

/// <summary>
/// The gradient of the objective, from the statistics of the same parameters. By Fisher's identity it is the gradient
/// of Q, so differencing it costs no pass over the data.
/// </summary>
internal static class Scores
{
    /// <summary>The share of an axis's longest step that the differences may use, to keep them accurate.</summary>
    private const double ShareOfLongestStep = 1.0 / 8;

    /// <summary>A vector whose product with any allowed change in the values is the derivative along it.</summary>
    public static RealVector OfValues<TParams, TStats>(
        Model<TParams, TStats> model,
        TStats statistics,
        TParams parameters
    )
    {
        var supplied = (model.Pieces.Score ?? model.Pieces.GradientOfQ)?.Invoke(statistics, parameters);
        if (supplied is not null && model.Prior is null)
            return supplied;

        // A supplied score leaves out the prior, and then only that is differenced.
        Func<TParams, double> differenced = supplied is null ? at => model.Q(statistics, at) : model.LogPrior;
        var free = new FreeCoordinates<TParams>(
            model.Coordinates,
            parameters,
            model.Movable(parameters, []),
            entrywise: true
        );
        double ValueAt(double[] x) => differenced.ValueAt(free.MoveLinearly(x));

        var value = differenced(parameters);
        double[] longestSteps = [.. free.Axes.Select(axis => axis.LongestStep * ShareOfLongestStep)];
        var stepSizes = Differences.StepSizes(ValueAt, value, Differences.TargetDrop(value), longestSteps);
        var slopes = Differences.Gradient(ValueAt, stepSizes);

        var score = supplied?.ToArray() ?? new double[free.Values.Count];
        foreach (var (a, axis) in free.Axes.Index())
            score[axis.ValueIndex] += slopes[a] / axis.LeadingRate;
        return new(score);
    }
}
