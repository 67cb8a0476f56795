namespace EmFunctional;

/// <summary>
/// Finds an estimate that runs to infinity, as a coefficient does under separation. The objective then converges while
/// the parameters do not: late in the run, some value is still moving outwards. This goes much further the same way,
/// and lets a short run mend the other values. At a maximum that costs likelihood or leads back, and here it does not.
/// </summary>
internal sealed class Divergence<TParams, TStats>
{
    /// <summary>A value is still moving when it made this share of its whole journey late in the run.</summary>
    private const double LateShare = 0.02;

    /// <summary>
    /// That late move must also be this share of the value's scale, or it is only the last digits settling.
    /// </summary>
    private const double NotableMove = 0.02;

    /// <summary>A run that was cut off sooner than this may just be on its way to a distant maximum.</summary>
    private const int FewestIterationsAtLimit = 1000;

    /// <summary>The second trial goes this many whole journeys further, to pass any distant maximum.</summary>
    private const double FarJourneys = 4;

    /// <summary>The other values converge fast, if this is a divergence.</summary>
    private const int TrialIterations = 30;

    /// <summary>A trial that comes this near the fit's objective has lost nothing that matters.</summary>
    private const double NegligibleLoss = 1e-5;

    private readonly Fitter<TParams, TStats> fitter;
    private readonly RunEnd<TParams, TStats> end;

    /// <summary>The values at the end, each on the scale on which it can run to infinity.</summary>
    private readonly RealVector final;

    private readonly RealVector lateMove;
    private readonly RealVector journey;
    private readonly int[] undeclared;
    private int passes;

    private Divergence(Fitter<TParams, TStats> fitter, RunEnd<TParams, TStats> end, RealVector lateValues)
    {
        this.fitter = fitter;
        this.end = end;
        undeclared = [.. end.Blocks.UndeclaredIndices()];
        final = Unbounded(end.Values);
        lateMove = final - Unbounded(lateValues);
        journey = final - Unbounded(end.StartValues);
    }

    /// <summary>The attempt, ended as diverged if it is.</summary>
    public static Attempt<TParams> EndIfDiverged(Fitter<TParams, TStats> fitter, Attempt<TParams> attempt)
    {
        var fit = attempt.Fit;
        var ranLong = fit.Status == Status.IterationLimit && fit.Iterations >= FewestIterationsAtLimit;
        var soughtMaximum = fitter.Stop.AllowedGain > 0 && (fit.Converged || ranLong);
        if (!soughtMaximum || RunEnd<TParams, TStats>.Of(fitter.Model, attempt) is not { } end)
            return attempt;

        var lateBlocks = fitter.Model.Coordinates.Blocks(attempt.LatePoint);
        if (!lateBlocks.HasShapeOf(end.Blocks))
            return attempt;

        var divergence = new Divergence<TParams, TStats>(fitter, end, lateBlocks.Values());
        var failure = divergence.Find(fit.Warnings);
        var ended = failure is null ? fit : fit.EndedAs(Status.Diverged, failure);
        return attempt with { Fit = ended.ChargedWith(divergence.passes) };
    }

    private EmError.Diverged? Find(ValueList<Warning> warnings)
    {
        // A model may know that a limit at infinity is a model too, as the normal is for the t.
        // One that names no parameters says so of them all, as a log-linear model does of a fitted count of zero.
        Warning[] onBoundary = [.. warnings.Where(warning => warning.Kind == WarningKind.Boundary)];
        if (onBoundary.Any(warning => warning.Parameters.Count == 0))
            return null;

        var excused = end.Blocks.Selected(onBoundary.SelectMany(warning => warning.Parameters));
        var magnitudes = end.Blocks.Magnitudes();
        int[] moving = [.. end.FreeIndices.Where(index => !excused[index] && IsMovingOut(index, magnitudes[index]))];
        if (moving.Length == 0)
            return null;

        var leader = moving.MaxBy(index => lateMove[index] / journey[index]);
        var diverges =
            IsAsHighFurtherOut(leader, journeys: 1)
            && IsAsHighFurtherOut(leader, FarJourneys)
            && !IsAsHighNearTheStart(leader);
        return diverges ? Failure(moving) : null;
    }

    private bool IsMovingOut(int index, double magnitude)
    {
        var isPositive = end.Constraints[index] == Constraint.Positive;
        var move = lateMove[index];

        // A plain number on its way to zero may be a weight or a variance, whose space ends there.
        if (move * final[index] <= 0 && undeclared.Contains(index))
            return false;

        var isOutward = move * journey[index] > 0 && (move > 0 || !isPositive);
        var isNotable = Math.Abs(move) > NotableMove * (isPositive ? 1 : magnitude);
        return isOutward && isNotable && Math.Abs(move) > LateShare * Math.Abs(journey[index]);
    }

    /// <summary>
    /// Whether the objective is as high further along the late move, where the leading value has gone so many whole
    /// journeys more, and a short run from there does not lead back.
    /// </summary>
    private bool IsAsHighFurtherOut(int leader, double journeys) => JourneysAfterTrial(leader, journeys) > journeys / 2;

    /// <summary>Along a ridge of unidentified parameters, the way back costs nothing either.</summary>
    private bool IsAsHighNearTheStart(int leader)
    {
        var atLatePoint = -lateMove[leader] / journey[leader];
        var halfWayBack = (Math.Max(atLatePoint, -1) - 1) / 2;
        return JourneysAfterTrial(leader, journeys: -1) <= halfWayBack;
    }

    /// <summary>
    /// Moves along the late move, until the leading value is so many whole journeys past the estimate, and runs from
    /// there. The result is where that value is, in the same terms, once the objective is as high as the fit's; null if
    /// it never is.
    /// </summary>
    private double? JourneysAfterTrial(int leader, double journeys)
    {
        var moved = Bounded(final + journeys * journey[leader] / lateMove[leader] * lateMove);
        var target = end.Objective - NegligibleLoss - end.Noise;
        var stop = Stop.When<TParams>(state => state.Objective >= target) | Stop.After(TrialIterations);

        var coordinates = fitter.Model.Coordinates;
        if (!coordinates.FromValues(end.Estimate, moved).TryGet(out var point, out _))
            return null;
        if (fitter.TrialRun(end, point, stop) is not { } trial)
            return null;
        passes += trial.ESteps;

        var trialBlocks = coordinates.Blocks(trial.Parameters);
        if (!trialBlocks.HasShapeOf(end.Blocks))
            return null;

        var reached = Unbounded(trialBlocks.Values())[leader];
        return trial.Objective >= target ? (reached - final[leader]) / journey[leader] : null;
    }

    /// <summary>Real values as they are, and positive ones as logs. The rest cannot diverge, and are zero.</summary>
    private RealVector Unbounded(RealVector values) =>
        RealVector.Generate(values.Count, index => end.Constraints[index] switch
            {
                Constraint.Real => values[index],
                Constraint.Positive when values[index] > 0 => Math.Log(values[index]),
                _ => 0,
            });

    /// <summary>The inverse of <see cref="Unbounded"/>, with the rest as they are in the fit.</summary>
    private RealVector Bounded(RealVector unbounded) =>
        RealVector.Generate(unbounded.Count, index => end.Constraints[index] switch
            {
                _ when lateMove[index] == 0 => end.Values[index],
                Constraint.Real => unbounded[index],
                _ => end.Values[index] > 0 ? Math.Exp(unbounded[index]) : 0,
            });

    private EmError.Diverged Failure(int[] moving)
    {
        var allNames = fitter.Model.Coordinates.Names(end.Estimate);
        ValueList<string> names = [.. moving.Select(index => allNames[index])];
        var limits = moving.Select(index =>
            $"{allNames[index]} runs to {(lateMove[index] > 0 ? "" : "minus ")}infinity"
        );
        var cause = $"The likelihood has no maximum: it goes on rising as {Text.Words(limits)}.";
        var failure = new EmError.Diverged(cause) { Parameters = names };
        return (EmError.Diverged)failure.WithRemedies(Remedy.UsePrior, new("hold such a value fixed"));
    }
}
