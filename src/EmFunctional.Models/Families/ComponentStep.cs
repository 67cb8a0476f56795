namespace EmFunctional.Models;

/// <summary>What a step for the components works from.</summary>
/// <param name="Moments">Each component's expected statistics.</param>
/// <param name="Columns">The data's names, for messages.</param>
/// <param name="Noun">What messages call a component.</param>
/// <param name="Prior">Null, or a prior that is conjugate to the family.</param>
internal sealed record StepInputs(
    ValueList<Moments> Moments,
    ValueList<string> Columns,
    ComponentNoun Noun,
    Prior? Prior
);

/// <summary>A conditional step that a family offers, for one part of its components given the others.</summary>
/// <param name="Name">Its name in a schedule.</param>
/// <param name="Blocks">The parameters that it changes.</param>
/// <param name="Kind">What it promises.</param>
/// <param name="Update">The inputs and the current components → the next.</param>
internal sealed record ComponentStep<T>(
    string Name,
    string[] Blocks,
    StepKind Kind,
    Func<StepInputs, ValueList<T>, Either<EmError, ValueList<T>>> Update
);
