namespace EmFunctional;

/// <summary>Something that the reader can do about a failure or a warning.</summary>
/// <param name="Action">What to do, as it would stand in the middle of a sentence: "use fewer columns".</param>
public sealed record Remedy(string Action)
{
    /// <summary>Find a posterior mode in place of the maximum likelihood.</summary>
    public static Remedy UsePrior { get; } = new("use a prior");

    /// <summary>Run the laws, to learn which piece of a derivation is wrong.</summary>
    public static Remedy CheckLaws { get; } = new("run Laws.Check to find the step at fault");

    /// <summary>Say in the parameters' type what only the M-step knows of them.</summary>
    public static Remedy DeclareTies { get; } =
        new(
            "declare any tie or bound: shares that sum to one as a Simplex, and others by an attribute or WithCoordinates"
        );
}
