namespace EmFunctional;

/// <summary>The end of a run: why it ended, and the last good state.</summary>
public sealed record Fit<TParams>
{
    internal Fit(State<TParams> last) => Last = last;

    /// <summary>Why the run ended.</summary>
    public Status Status => Last.Status ?? Status.IterationLimit;

    /// <summary>True only for <see cref="Status.Converged"/>.</summary>
    public bool Converged => Status == Status.Converged;

    /// <summary>Whether the run could go on: it came to its limit, or was abandoned.</summary>
    public bool IsUnfinished => Status is Status.IterationLimit or Status.Abandoned;

    /// <summary>The last good parameters.</summary>
    public TParams Parameters => Last.Parameters;

    /// <summary>Their log-likelihood, or null if the model has none.</summary>
    public double? LogLikelihood => Last.LogLikelihood;

    /// <summary>The likely error of that, where it is found by quadrature or by sampling; otherwise zero.</summary>
    public double ApproximationError => Last.ApproximationError;

    /// <summary>Their log-posterior, or null without a prior.</summary>
    public double? LogPosterior => Last.LogPosterior;

    /// <summary>
    /// Under variational EM, the lower bound plus any log-prior, in place of those two. Otherwise null.
    /// </summary>
    public double? LowerBound => Last.LowerBound;

    /// <summary>
    /// What the run maximised: the lower bound, or else the log-posterior, or else the log-likelihood.
    /// </summary>
    public double? Objective => Last.Objective;

    /// <summary>The cycles that led to them.</summary>
    public int Iterations => Last.Iteration;

    /// <summary>Every pass over the data, those of other starts included.</summary>
    public int ESteps => Last.ESteps;

    /// <summary>Every parameter update, those of other starts included.</summary>
    public int MSteps => Last.MSteps;

    /// <summary>The cause, when the run broke down.</summary>
    public EmError? Failure => Last.Failure;

    /// <summary>What to know before trusting the estimate.</summary>
    public ValueList<Warning> Warnings { get; internal init; } = [];

    /// <summary>
    /// The values on the boundary of their space or at the kink of a penalty, which have no standard errors. In a
    /// covariance they are the variances that the rest of it explains, so each takes one from its rank.
    /// </summary>
    public ValueList<string> Boundary => WithEdges(Last.Findings.Edges ?? []);

    /// <summary>
    /// The values of which the data say nothing. They have no standard errors, and criteria do not count them. A ridge
    /// among several values shows only in the standard errors.
    /// </summary>
    public ValueList<string> Unidentified => [.. NamedBy(WarningKind.Unidentified)];

    /// <summary>
    /// The outcome of each start, when there were several. A short run that was not continued is
    /// <see cref="Status.Abandoned"/>.
    /// </summary>
    public ValueList<Fit<TParams>> Starts { get; internal init; } = [];

    /// <summary>
    /// How many of several starts led to this maximum by themselves. It is zero if only the model's moves did, and null
    /// after a single start. One or none suggests that more starts could find a higher maximum.
    /// </summary>
    public int? StartsAtBest { get; internal init; }

    internal State<TParams> Last { get; init; }

    internal object? LastEstepState { get; init; }

    /// <summary>Where the E-step had got to: the chain's last state, or the final variational approximation.</summary>
    /// <exception cref="InvalidOperationException">
    /// There is none of this type. Only <c>Model.Fit</c> keeps it; a sequence of states and a saved fit do not.
    /// </exception>
    public TState EstepState<TState>() =>
        LastEstepState is TState state
            ? state
            : throw new InvalidOperationException(
                $"The fit holds no state of an E-step of type {typeof(TState).Name}."
            );

    /// <summary>This fit if it converged, otherwise the reason why not.</summary>
    public Either<EmError, Fit<TParams>> RequireConverged()
    {
        if (Converged)
            return this;

        var message = $"The fit ended as {Status} after {Iterations} iterations. {Failure}";
        return new EmError.NotConverged(message.TrimEnd(), Status);
    }

    /// <inheritdoc/>
    public override string ToString() => Invariant($"{Status} after {Iterations} iterations: {Last.Summary()}");

    /// <summary>A failure if the data were shares, which say nothing of how sure an estimate is.</summary>
    internal EmError? RequireSampleSize() =>
        Warnings.FirstOrDefault(warning => warning.Kind == WarningKind.Weights) is { } shares
            ? new EmError.InvalidData(shares.Message)
            : null;

    /// <summary>
    /// The same fit as the leader of a choice among models that was cancelled, and so is not its result.
    /// </summary>
    public Fit<TParams> AsCancelled() =>
        EndedAs(
            Status.Cancelled,
            new EmError.Cancelled
            {
                Message = "The choice among models was cut short. This is only the best fit so far.",
            }
        );

    /// <summary>The same for a fit that was one of several, when the rows were lost before the others were done.</summary>
    public Fit<TParams> WithOutage(EmError.Unavailable outage) => EndedAs(Status.Unavailable, outage);

    /// <summary>The same fit, with another reason for its end.</summary>
    internal Fit<TParams> EndedAs(Status status, EmError? failure = null) =>
        this with
        {
            Last = Last.EndedAs(status, failure),
        };

    /// <summary>A warning that names a whole covariance adds nothing to the variances that are known in it.</summary>
    private ValueList<string> WithEdges(ValueList<string> edges) =>
        [
            .. edges,
            .. NamedBy(WarningKind.Boundary).Except(edges).Where(name => !edges.Any(edge => Block.Matches(name, edge))),
        ];

    private IEnumerable<string> NamedBy(WarningKind kind) =>
        Warnings.Where(warning => warning.Kind == kind).SelectMany(warning => warning.Parameters);
}
