namespace EmFunctional;

/// <summary>One schedule, run from one start of a comparison.</summary>
public sealed record ComparedRun<TParams>
{
    /// <summary>A log-likelihood this far below its maximum is a twentieth of a standard error from it.</summary>
    private const double NegligibleShortfall = 1e-3;

    /// <summary>Half of a standard error.</summary>
    private const double NoisyShortfall = 0.125;

    internal ComparedRun(EmError refusal) => Failure = refusal;

    internal ComparedRun(Fit<TParams> fit, TimeSpan? time, ValueList<(int Passes, double Value)> recorded)
    {
        Fit = fit;
        Failure = fit.Failure;
        Time = time;
        Recorded = recorded;
    }

    /// <summary>The end of the run, with its passes and its objective. Null if it could not be begun.</summary>
    public Fit<TParams>? Fit { get; }

    /// <summary>Why the run could not be begun, or broke down.</summary>
    public EmError? Failure { get; }

    /// <summary>How long it took; null without a clock, or if it could not be begun.</summary>
    public TimeSpan? Time { get; }

    /// <summary>
    /// Whether it ended within 0.001 of the best objective of the whole comparison, without breaking down. For a
    /// sampled model that is 0.125, and if the model has no objective, whether it converged.
    /// </summary>
    public bool Reached { get; private init; }

    /// <summary>
    /// The distance from that best objective against the passes spent, at a thinned set of iterations. If the model has
    /// no objective, the distance is the Euclidean length of the step.
    /// </summary>
    public ValueList<(int Passes, double Distance)> Curve { get; private init; } = [];

    /// <summary>Only such a run has an objective worth comparing: one that collapses can rise without bound.</summary>
    internal bool IsIntact => Fit?.Status is Status.Converged or Status.IterationLimit;

    internal bool HasFailed => !IsIntact && Failure is not EmError.Cancelled;

    /// <summary>The objectives, or without them the lengths of the steps.</summary>
    private ValueList<(int Passes, double Value)> Recorded { get; init; } = [];

    /// <inheritdoc/>
    public override string ToString() => Fit?.ToString() ?? $"Not run: {Failure}";

    /// <summary>The same run, judged by the best intact fit of the comparison, if there is one.</summary>
    internal ComparedRun<TParams> MeasuredAgainst(Fit<TParams>? best)
    {
        if (Fit?.Objective is not { } objective)
            return this with { Reached = Fit is { Converged: true }, Curve = Recorded };
        if (best?.Objective is not { } highest)
            return this;

        var errors = best.Last.ApproximationError + Fit.Last.ApproximationError;
        var allowed = Rounding.ErrorBound(highest, best.Last.RoundingError) + errors;

        // A sampled model is scored only at its end, and ends within its noise.
        if (!Fit.Last.Run.HasLikelihood)
            return this with
            {
                Reached = IsIntact && highest - objective <= allowed + NoisyShortfall,
                Curve = Recorded,
            };
        return this with
        {
            Reached = IsIntact && highest - objective <= allowed + NegligibleShortfall,
            Curve = [.. Recorded.Select(point => (point.Passes, Math.Abs(highest - point.Value)))],
            Recorded = [],
        };
    }
}
