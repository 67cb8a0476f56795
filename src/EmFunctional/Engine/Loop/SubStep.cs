namespace EmFunctional;

/// <summary>One step of a traced run.</summary>
public sealed record SubStep<TParams, TStats>
{
    internal SubStep(
        int iteration,
        string name,
        StepKind kind,
        ValueList<string> updates,
        TParams before,
        TParams after,
        TStats statistics
    )
    {
        Iteration = iteration;
        Name = name;
        Kind = kind;
        Updates = updates;
        Before = before;
        Parameters = after;
        Statistics = statistics;
    }

    /// <summary>The cycle that it belongs to, from 1.</summary>
    public int Iteration { get; }

    /// <summary>The step's name.</summary>
    public string Name { get; }

    /// <summary>What it promises.</summary>
    public StepKind Kind { get; }

    /// <summary>The parameters that it may change; empty for all.</summary>
    public ValueList<string> Updates { get; }

    /// <summary>The parameters before it.</summary>
    public TParams Before { get; }

    /// <summary>The parameters after it.</summary>
    public TParams Parameters { get; }

    /// <summary>The statistics of the latest E-step.</summary>
    public TStats Statistics { get; }

    /// <summary>For a cycle with an augmentation of its own, its Q plus any log-prior; otherwise null.</summary>
    public Func<TParams, double>? OwnQ { get; internal init; }

    /// <summary>The log-likelihood after it, or null if the model has none.</summary>
    public double? LogLikelihood { get; internal init; }

    /// <summary>The log-likelihood plus any log-prior.</summary>
    public double? Objective { get; internal init; }

    /// <summary>Why it failed, if it did.</summary>
    public EmError? Failure { get; internal init; }

    /// <summary>The likely error of the objective, from rounding and any approximation in the E-step.</summary>
    public double RoundingError { get; internal init; }

    /// <inheritdoc/>
    public override string ToString()
    {
        var outcome = Failure?.Message ?? Invariant($"{Parameters}");
        var score = Objective is { } value ? $", objective {Text.Number(value)}" : "";
        return Invariant($"{Iteration} {Name}: {outcome}{score}");
    }
}
