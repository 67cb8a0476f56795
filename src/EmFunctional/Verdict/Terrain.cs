namespace EmFunctional;

/// <summary>Parameters, and the objective there.</summary>
internal sealed record Spot<TParams>(TParams Parameters, double Height)
{
    /// <summary>The rounding error that the model reports there.</summary>
    public double Blur { get; init; }

    public bool IsDefined => double.IsFinite(Height);
}

/// <summary>The objective around the end of a run, with a count of the passes that looking at it has cost.</summary>
/// <param name="model">The model.</param>
/// <param name="schedule">The cycle of the run.</param>
/// <param name="end">The last state of the run.</param>
/// <param name="allowedGain">What its stopping rule may have left.</param>
/// <param name="cancellation">Checked before each pass.</param>
internal sealed class Terrain<TParams, TStats>(
    Model<TParams, TStats> model,
    EmSchedule<TParams, TStats> schedule,
    State<TParams> end,
    double allowedGain,
    CancellationToken cancellation
)
{
    /// <summary>A stopping rule's estimate of the gain, and the likely rounding, may be short by this factor.</summary>
    private const double SafetyFactor = 10;

    /// <summary>After one value has been moved, the others follow it within this many cycles.</summary>
    private const int TrialIterations = 30;

    public Model<TParams, TStats> Model => model;

    public Coordinates<TParams> Coordinates => model.Coordinates;

    public Spot<TParams> End { get; } = new(end.Parameters, end.ObjectiveOrNaN);

    /// <summary>Two heights that differ by less than this count as equal.</summary>
    public double Noise { get; } = Rounding.ErrorBound(end.ObjectiveOrNaN, end.RoundingError) / SafetyFactor;

    /// <summary>The least gain that is worth a closer look.</summary>
    public double FaintGain => Math.Max(Gains.Faint, SafetyFactor * allowedGain) + Noise;

    /// <summary>The least gain that shows the run to have stopped short.</summary>
    public double ClearGain => Math.Max(Gains.Negligible + SafetyFactor * Noise, SafetyFactor * allowedGain);

    public int Passes { get; private set; }

    /// <summary>The other spot if it is more than faintly higher, and otherwise the first.</summary>
    public Spot<TParams> Higher(Spot<TParams> from, Spot<TParams> other) =>
        other.Height > from.Height + FaintGain ? other : from;

    /// <summary>The spot at some parameters. Its height is −∞ if they are not valid, or it is not defined.</summary>
    public Spot<TParams> At(Either<EmError, TParams> parameters) => Visit(parameters).Spot;

    /// <summary>The same, with the E-step there if it could be made.</summary>
    public (Spot<TParams> Spot, Expectation<TStats>? Estep) Visit(Either<EmError, TParams> parameters)
    {
        var nowhere = End with { Height = double.NegativeInfinity };
        if (!parameters.TryGet(out var point, out _))
            return (nowhere, null);

        EmResult.ThrowIfCancelled(cancellation);
        Passes++;
        if (!EmResult.TryOffPath(() => model.Estep(point)).TryGet(out var expectation, out _))
            return (nowhere, null);

        var height = model.Objective(point, expectation);
        return double.IsFinite(height)
            ? (new(point, height) { Blur = expectation.Rounding }, expectation)
            : (nowhere, null);
    }

    /// <summary>Where an M-step leads from a visit; null if it fails or changes the shape. It is not scored.</summary>
    public Spot<TParams>? AfterMstep((Spot<TParams> Spot, Expectation<TStats>? Estep) visit) =>
        visit.Estep is { } estep
        && EmResult.TryOffPath(() => model.Mstep(estep.Statistics, visit.Spot.Parameters)).TryGet(out var next, out _)
        && HasShape(next)
            ? new(next, double.NaN)
            : null;

    /// <summary>A few values are searched in full, and more for a twentieth of what the run has cost.</summary>
    public int MostNudges(int dimension) =>
        Math.Max(dimension <= Survey<TParams, TStats>.MostTests ? dimension : 1, end.ESteps / 20);

    /// <summary>Q from the E-step at a point, which costs one pass in all; or where Q fails, the objective.</summary>
    public Func<TParams, double> CheapestAround(TParams point, Expectation<TStats>? known = null)
    {
        if (
            model.Has(Piece.Q)
            && (known ?? Visit(point).Estep) is { } estep
            && double.IsFinite(model.Q(estep.Statistics, point))
        )
            return parameters =>
                EmResult.TryOffPath<double>(() => model.Q(estep.Statistics, parameters)).IfLeft(double.NaN);
        return parameters => At(parameters).Height;
    }

    /// <summary>Where a short side run, which no observer sees, comes up to a height; null if it does not.</summary>
    public Spot<TParams>? Trial(Either<EmError, TParams> start, double target, int iterations = TrialIterations)
    {
        var stop =
            Stop.When<TParams>(state => state.Objective >= target)
            | Stop.RemainingGain(FaintGain)
            | Stop.After(iterations);
        var run = start.Bind(point => model.CreateRun(point, schedule, default, cancellation));
        if (
            !run.Bind(states => EmResult.TryOffPath<State<TParams>>(() => states.Until(stop).Last()))
                .TryGet(out var last, out _)
        )
            return null;

        Passes += last.ESteps;
        return HasShape(last.Parameters) && last.Objective >= target ? new(last.Parameters, last.ObjectiveOrNaN) : null;
    }

    private bool HasShape(TParams parameters) =>
        Coordinates.Blocks(parameters).HasShapeOf(Coordinates.Blocks(End.Parameters));
}
