namespace EmFunctional.Models;

/// <summary>What a step for the components works from.</summary>
/// <param name="Statistics">The family's expected statistics.</param>
/// <param name="Noun">What messages call a component.</param>
internal sealed record StepInputs(PartStatistics Statistics, ComponentNoun Noun)
{
    /// <summary>Null, or a prior that is conjugate to the family.</summary>
    public Prior? Prior { get; init; }

    /// <summary>If it is given, the step draws from the posterior under that prior.</summary>
    public Random? Random { get; init; }

    /// <summary>Whether the family's rows are all that is fitted, so that they can explain a collapse.</summary>
    public bool TracesCollapse { get; init; }

    /// <summary>The statistics of a <see cref="MomentFamily{T}"/>.</summary>
    public ValueList<Moments> Moments => Statistics.As<ValueList<Moments>>();
}

/// <summary>The inputs and the current components → the next.</summary>
internal delegate Either<EmError, ValueList<T>> FamilyStep<T>(StepInputs inputs, ValueList<T> current);

/// <summary>A conditional step that a family offers, for one part of its components given the others.</summary>
/// <param name="Name">Its name in a schedule.</param>
/// <param name="Blocks">The parameters that it changes.</param>
/// <param name="Kind">What it promises.</param>
/// <param name="Update">The step.</param>
internal sealed record ComponentStep<T>(string Name, string[] Blocks, StepKind Kind, FamilyStep<T> Update);
