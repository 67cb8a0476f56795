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

    internal TComponent Pick(Random random) => Components[Counts.Pick(random, Weights.Probabilities.AsSpan())];

    internal MixtureParameters<TComponent> Permute(int[] order) =>
        new([.. order.Select(k => Weights[k])], [.. order.Select(k => Components[k])]);

    private static (Simplex Weights, ValueList<TComponent> Components) Matching(
        Simplex weights,
        ValueList<TComponent> components
    ) =>
        weights.Count == components.Count
            ? (weights, components)
            : throw new ArgumentException($"There are {weights.Count} weights but {components.Count} components.");
}

/// <summary>The expected statistics of a mixture.</summary>
/// <param name="Counts">The expected number of rows in each component.</param>
/// <param name="Components">The moments of each component's sufficient statistics, weighted by membership.</param>
public sealed record MixtureStatistics(RealVector Counts, ValueList<Moments> Components);
