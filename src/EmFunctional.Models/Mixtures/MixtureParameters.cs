namespace EmFunctional.Models;

/// <summary>The weights and components of a finite mixture.</summary>
/// <param name="Weights">The share of each component.</param>
/// <param name="Components">As many components.</param>
public sealed record MixtureParameters<TComponent>(Simplex Weights, ValueList<TComponent> Components)
{
    /// <summary>The share of each component.</summary>
    public Simplex Weights
    {
        get;
        init => field = Matching(value, Components).Weights;
    } = Matching(Weights, Components).Weights;

    /// <summary>The components.</summary>
    public ValueList<TComponent> Components
    {
        get;
        init => field = Matching(Weights, value).Components;
    } = Components;

    /// <summary>Draws a component in proportion to the weights.</summary>
    internal TComponent DrawComponent(Random random) =>
        Components[Counts.DrawIndex(random, Weights.Probabilities.AsSpan())];

    /// <summary>The same mixture with its components in another order, given by their present indices.</summary>
    internal MixtureParameters<TComponent> Permute(int[] order) =>
        new([.. order.Select(k => Weights[k])], [.. order.Select(k => Components[k])]);

    /// <summary>Both arguments, if there is a weight for each component.</summary>
    private static (Simplex Weights, ValueList<TComponent> Components) Matching(
        Simplex weights,
        ValueList<TComponent> components
    )
    {
        if (weights.Count != components.Count)
            throw new ArgumentException($"There are {weights.Count} weights but {components.Count} components.");
        return (weights, components);
    }
}

/// <summary>The expected statistics of a mixture.</summary>
/// <param name="Counts">The expected number of rows in each component.</param>
/// <param name="Components">The moments of each component's sufficient statistics, weighted by membership.</param>
public sealed record MixtureStatistics(RealVector Counts, ValueList<Moments> Components);
