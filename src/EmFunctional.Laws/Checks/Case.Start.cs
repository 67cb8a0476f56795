namespace EmFunctional;

// Where a case starts.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>Consecutive seeds take turns among the model's first four starts.</summary>
    private const int StartIndexMask = 0b11;

    /// <summary>
    /// The width of the interval in which each free coordinate of a model's own start is moved. It makes the cases
    /// differ, and keeps them near a start that the model thinks sensible.
    /// </summary>
    private const double NudgeWidth = 0.6;

    /// <summary>
    /// A value with no scale of its own moves by at most three standard errors, which bends Q by this much.
    /// </summary>
    private const double LargestBendOfNudge = 9;

    /// <summary>The move from the model's own start, once it has been drawn.</summary>
    private double[]? nudge;

    /// <summary>
    /// The case's start. It is made anew for each use, so that a step that mutates it cannot spoil the next.
    /// </summary>
    private TParams NewStart()
    {
        var startSeed = seed.Split(SeedStream.Start);
        if (recipe.Starts is { } starts)
            return WithHeldValues(Generators.One(starts, startSeed));

        var index = (int)(seed.Value & StartIndexMask);
        var given = recipe.GivenStarts;
        var start =
            given.Length > 0 ? WithHeldValues(given[index % given.Length]) : model.Start(index, startSeed).OrThrow();
        return Nudge(start);
    }

    private TParams WithHeldValues(TParams parameters) => model.WithHeldValues(parameters).OrThrow();

    /// <summary>
    /// Moves the parameters at random, since a model's own start may be too special to show a mistake.
    /// </summary>
    private TParams Nudge(TParams parameters)
    {
        if (!model.Has(Piece.Coordinates))
            return parameters;

        var free = FreeCoordinatesAround(parameters);
        var random = seed.Split(SeedStream.Nudge).CreateRandom();
        nudge ??= [.. LongestNudges(free).Select(longest => longest * (2 * random.NextDouble() - 1))];
        return free.Move(nudge).IfLeft(parameters);
    }

    /// <summary>
    /// A share of a value that is far from zero, or of one that is zero, may be far outside the data.
    /// </summary>
    private double[] LongestNudges(FreeCoordinates<TParams> free)
    {
        double[] usual = [.. free.Axes.Select(_ => NudgeWidth / 2)];
        var canMeasure = model.Has(Piece.Q) || (IsExact && model.Has(Piece.LogLikelihood));
        if (!canMeasure || !free.Axes.Any(axis => axis.Block.IsUndeclared))
            return usual;

        var function = model.Has(Piece.Q) ? QOf(StatisticsAt(free.Origin)) : ObjectiveOrNaN;
        return Differences
            .StepSizes(x => function.ValueAt(free.Move(x)), function(free.Origin), LargestBendOfNudge, usual)
            .Select((fitted, axis) => free.Axes[axis].Block.IsUndeclared ? fitted : usual[axis])
            .ToArray();
    }
}
