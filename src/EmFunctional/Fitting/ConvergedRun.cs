namespace EmFunctional;

/// <summary>A run that its rule called converged, seen as values that can be moved to test that claim.</summary>
internal sealed class ConvergedRun<TParams, TStats>
{
    private readonly Model<TParams, TStats> model;
    private readonly TParams estimate;
    private readonly bool[] movable;

    private ConvergedRun(Model<TParams, TStats> model, Attempt<TParams> attempt)
    {
        this.model = model;
        estimate = attempt.Fit.Parameters;
        movable = model.Movable(estimate, []);
        Objective = attempt.Fit.Last.ObjectiveOrNaN;
        Blocks = model.Coordinates.Blocks(estimate);
        Values = Blocks.Values();
        StartValues = model.Coordinates.Values(attempt.Start);
        Constraints = Blocks.Constraints();
    }

    public double Objective { get; }

    public IReadOnlyList<Block> Blocks { get; }

    public RealVector Values { get; }

    public RealVector StartValues { get; }

    /// <summary>The constraint on each value.</summary>
    public Constraint[] Constraints { get; }

    /// <summary>The indices of the values that are not held.</summary>
    public IEnumerable<int> FreeIndices => movable.IndicesOfTrue();

    /// <summary>Null unless the run converged, under a monotone schedule, with an objective and coordinates.</summary>
    public static ConvergedRun<TParams, TStats>? From(Model<TParams, TStats> model, Attempt<TParams> attempt)
    {
        var fit = attempt.Fit;
        var claimsMaximum = fit.Converged && fit.Objective is not null && fit.Last.Traits == CycleTraits.None;
        if (!claimsMaximum || !model.Has(Piece.Coordinates))
            return null;

        var run = new ConvergedRun<TParams, TStats>(model, attempt);
        return run.StartValues.Count == run.Values.Count ? run : null;
    }

    /// <summary>The estimate with one value changed. The free entries of its simplex, if any, make room.</summary>
    public Either<EmError, TParams> WithValue(int index, double value)
    {
        var values = Values.ToArray();
        values[index] = value;
        bool[] imposed = [.. movable.Select((isFree, other) => other == index || !isFree)];
        return Holds.Overwrite(model.Coordinates, estimate, values, imposed);
    }
}
