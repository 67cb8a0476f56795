namespace EmFunctional;

/// <summary>The end of a monotone run, seen as values that can be moved to test whether it is a maximum.</summary>
internal sealed class RunEnd<TParams, TStats>
{
    /// <summary>A smaller gain is about a thousandth of a standard error.</summary>
    private const double WorthwhileGain = 1e-6;

    /// <summary>A gain counts when it is this many times what rounding or the stopping rule could have left.</summary>
    private const double SafetyFactor = 10;

    private readonly Model<TParams, TStats> model;
    private readonly double roundingBound;

    private RunEnd(Model<TParams, TStats> model, Attempt<TParams> attempt)
    {
        this.model = model;
        Estimate = attempt.Fit.Parameters;
        Movable = model.Movable(Estimate, []);
        Objective = attempt.Fit.Last.ObjectiveOrNaN;
        roundingBound = Rounding.ErrorBound(Objective, attempt.Fit.Last.RoundingError);

        Blocks = model.Coordinates.Blocks(Estimate);
        Values = Blocks.Values();
        Constraints = Blocks.Constraints();
        StartBlocks = model.Coordinates.Blocks(attempt.Start);
        StartValues = StartBlocks.Values();
    }

    public TParams Estimate { get; }

    public double Objective { get; }

    /// <summary>Two values of the objective that differ by less than this count as equal.</summary>
    public double Noise => roundingBound / SafetyFactor;

    public IReadOnlyList<Block> Blocks { get; }

    public RealVector Values { get; }

    public IReadOnlyList<Block> StartBlocks { get; }

    public RealVector StartValues { get; }

    /// <summary>The constraint on each value.</summary>
    public Constraint[] Constraints { get; }

    /// <summary>For each value, whether it is not held.</summary>
    public bool[] Movable { get; }

    public IEnumerable<int> FreeIndices => Movable.IndicesOfTrue();

    /// <summary>
    /// Whether some values are plain numbers, which may be tied in a way that only the M-step knows, as shares are by
    /// their sum. A point that breaks such a tie can seem better than the maximum.
    /// </summary>
    public bool MayHideTies => Blocks.UndeclaredIndices().Any();

    /// <summary>Null unless the schedule was monotone, and the model has a log-likelihood and coordinates.</summary>
    public static RunEnd<TParams, TStats>? Of(Model<TParams, TStats> model, Attempt<TParams> attempt)
    {
        var fit = attempt.Fit;
        var wasMonotone = (fit.Last.Traits & (CycleTraits.Unguarded | CycleTraits.Noisy)) == 0;
        if (fit.LogLikelihood is null || !wasMonotone || !model.Has(Piece.Coordinates))
            return null;

        var end = new RunEnd<TParams, TStats>(model, attempt);
        return end.StartBlocks.HasShapeOf(end.Blocks) ? end : null;
    }

    /// <summary>The least gain that shows the run to have stopped short, under a rule that may leave so much.</summary>
    public double ClearGain(double allowedGain) => Math.Max(WorthwhileGain + roundingBound, SafetyFactor * allowedGain);

    /// <summary>The estimate with one value changed. The free entries of its simplex, if any, make room.</summary>
    public Either<EmError, TParams> WithValue(int index, double value)
    {
        var values = Values.ToArray();
        values[index] = value;
        bool[] imposed = [.. Movable.Select((isFree, other) => other == index || !isFree)];
        return Holds.Overwrite(model.Coordinates, Estimate, values, imposed);
    }
}
