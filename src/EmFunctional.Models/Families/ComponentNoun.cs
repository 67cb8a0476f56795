namespace EmFunctional.Models;

/// <summary>
/// What a model's messages call its components: a mixture has components, and a Markov chain has states.
/// </summary>
internal sealed class ComponentNoun(string capitalised, string plural)
{
    public static ComponentNoun Component { get; } = new("Component", "components");

    public static ComponentNoun State { get; } = new("State", "states");

    /// <summary>"components".</summary>
    public string Plural => plural;

    /// <summary>"use fewer components".</summary>
    public Remedy UseFewer => new($"use fewer {plural}");

    /// <summary>"Component 1" for index 0, to begin a sentence.</summary>
    public string Numbered(int index) => $"{capitalised} {index + 1}";
}
