namespace EmFunctional;

/// <summary>
/// One iterate. Its log-likelihood belongs to its own parameters, and it holds nothing of the data's size.
/// </summary>
public sealed record State<TParams> : IState
{
    // NaN stands for null, which halves what each iteration writes and reads back.
    private readonly double likelihood = double.NaN;
    private readonly double posterior = double.NaN;

    internal State(TParams parameters, RunInfo<TParams> run)
    {
        Run = run;
        Parameters = parameters;
    }

    /// <summary>The number of completed cycles; the start is 0.</summary>
    public int Iteration { get; internal init; }

    /// <summary>The parameters.</summary>
    public TParams Parameters
    {
        get;
        internal init => field = Run.Annotate is { } annotate ? annotate(value) : Contents<TParams>.Copy(value);
    }

    /// <summary>The observed log-likelihood, or null if the model has none.</summary>
    public double? LogLikelihood
    {
        get => Run.IsLowerBound ? null : Known(likelihood);
        internal init => likelihood = value ?? double.NaN;
    }

    /// <summary>The log-likelihood plus the log-prior, or null without a prior.</summary>
    public double? LogPosterior
    {
        get => Run.IsLowerBound ? null : Known(posterior);
        internal init => posterior = value ?? double.NaN;
    }

    /// <summary>
    /// Under variational EM, the lower bound plus any log-prior, in place of those two. Otherwise null.
    /// </summary>
    public double? LowerBound => Run.IsLowerBound ? Objective : null;

    /// <summary>
    /// What the run maximises: the lower bound, or else the log-posterior, or else the log-likelihood.
    /// </summary>
    public double? Objective => Known(ObjectiveOrNaN);

    /// <summary>The passes over the data so far, scoring and rejected proposals included.</summary>
    public int ESteps { get; internal init; }

    /// <summary>The parameter updates so far.</summary>
    public int MSteps { get; internal init; }

    /// <summary>
    /// Why the run ended, on its last state; null before. A run that breaks down repeats its last good state with this
    /// set.
    /// </summary>
    public Status? Status { get; internal init; }

    /// <summary>The cause, when the run broke down.</summary>
    public EmError? Failure { get; internal init; }

    internal RunInfo<TParams> Run { get; }

    internal Findings Findings { get; init; } = Findings.None;

    /// <summary>The objective, or NaN without one.</summary>
    internal double ObjectiveOrNaN => double.IsNaN(posterior) ? likelihood : posterior;

    /// <summary>What the steps that led here say about how to judge it.</summary>
    internal CycleTraits Traits { get; init; }

    /// <summary>The likely rounding error of the objective.</summary>
    public double RoundingError { get; internal init; }

    /// <summary>The error that an approximate E-step states for the objective; zero for an exact one.</summary>
    public double ApproximationError { get; internal init; }

    private (int, double?, double?, int, int, Status?, EmError?) Key =>
        (Iteration, LogLikelihood, Objective, ESteps, MSteps, Status, Failure);

    CycleTraits IState.Traits => Traits;

    IReadOnlyList<Block> IState.Blocks =>
        Run.Coordinates?.Blocks(Parameters)
        ?? throw new EmException(Piece.Coordinates.Missing("A rule on the parameters"));

    /// <summary>Compares what is public, so that a state that was saved and read back is equal.</summary>
    public bool Equals(State<TParams>? other) =>
        other is not null && Key.Equals(other.Key) && Contents<TParams>.AreEqual(Parameters, other.Parameters);

    /// <inheritdoc/>
    public override int GetHashCode() => Key.GetHashCode();

    /// <inheritdoc/>
    public override string ToString()
    {
        var ending = Status is null ? "" : $" ({Status})";
        return Invariant($"{Iteration}: {Summary()}{ending}");
    }

    /// <summary>The same state as the last of a run that has broken down.</summary>
    internal State<TParams> EndedAs(EmError failure) =>
        EndedAs(
            failure switch
            {
                EmError.NonFinite => EmFunctional.Status.NonFinite,
                EmError.Decreased => EmFunctional.Status.Decreased,
                EmError.Cancelled => EmFunctional.Status.Cancelled,
                EmError.Diverged => EmFunctional.Status.Diverged,
                EmError.Stalled => EmFunctional.Status.Stalled,
                EmError.Unavailable => EmFunctional.Status.Unavailable,
                _ => EmFunctional.Status.Degenerate,
            },
            failure
        );

    internal State<TParams> EndedAs(Status? status, EmError? failure) =>
        this with
        {
            Status = status,
            Failure = failure,
        };

    /// <summary>The parameters and their log-likelihood.</summary>
    internal string Summary()
    {
        var name = Run.IsLowerBound ? "lower bound" : "log-likelihood";
        var score = (LowerBound ?? LogLikelihood) is { } value ? $", {name} {Text.Number(value)}" : "";
        return Invariant($"{Parameters}{score}");
    }

    private static double? Known(double value) => double.IsNaN(value) ? null : value;
}
