namespace EmFunctional;

/// <summary>What is the same for all states of a run. It does not keep the model's data alive.</summary>
internal sealed record RunInfo<TParams>(
    Coordinates<TParams>? Coordinates,
    bool HasLikelihood,
    ValueList<Warning> Warnings
)
{
    /// <summary>Whether the objective is only a lower bound on the log-likelihood.</summary>
    public bool IsLowerBound { get; init; }

    /// <summary>What the log-likelihood is of, if the model says.</summary>
    public Observations? Observations { get; init; }

    /// <summary>Adds to a state's parameters what the model attaches to them.</summary>
    public Func<TParams, TParams>? Annotate { get; init; }
}
