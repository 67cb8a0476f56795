using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>The weights and components of a finite mixture.</summary>
/// <param name="Weights">The share of each component.</param>
/// <param name="Components">As many components.</param>
[method: JsonConstructor]
public sealed record MixtureParameters<TComponent>(Simplex Weights, ValueList<TComponent> Components)
    : IKeepsNames<MixtureParameters<TComponent>>
{
    /// <summary>The parameters of a mixture that may have a noise component.</summary>
    public MixtureParameters(Simplex weights, ValueList<TComponent> components, MixtureNoise? noise)
        : this(weights, components) => Noise = noise;

    /// <summary>The share of each component, among the rows that are not noise.</summary>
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

    /// <summary>The noise component, in a mixture of a family <see cref="Family.WithNoise"/>; otherwise null.</summary>
    public MixtureNoise? Noise { get; init; }

    /// <summary>The number of places that a row can come from: the components, and last any noise.</summary>
    internal int SourceCount => Weights.Count + (Noise is null ? 0 : 1);

    /// <summary>Each component's share of all the rows.</summary>
    internal RealVector Proportions => (1 - (Noise?.Share ?? 0)) * Weights.Probabilities;

    /// <summary>The members, with the noise only where there is some.</summary>
    public override string ToString()
    {
        var noise = Noise is null ? "" : $", Noise = {Noise}";
        return Invariant($"MixtureParameters {{ Weights = {Weights}, Components = {Components}{noise} }}");
    }

    /// <summary>Draws a row, whose trials or covariates come from <paramref name="like"/>.</summary>
    internal RealVector DrawRow(Family<TComponent> family, RealVector like, Random random)
    {
        if (Noise is not null && random.NextDouble() < Noise.Share)
            return Noise.Draw(random);
        return family.Draw(DrawComponent(random), like, random);
    }

    /// <summary>Draws a component in proportion to the weights.</summary>
    internal TComponent DrawComponent(Random random) =>
        Components[Counts.DrawIndex(random, Weights.Probabilities.AsSpan())];

    /// <summary>The same mixture with its components in another order, given by their present indices.</summary>
    internal MixtureParameters<TComponent> Permute(int[] order) =>
        new([.. order.Select(k => Weights[k])], [.. order.Select(k => Components[k])], Noise);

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

    /// <summary>The names of the columns that were fitted, if they had any.</summary>
    [field: Annotation]
    [JsonInclude, JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal FittedColumns? Columns { get; init; }

    MixtureParameters<TComponent> IKeepsNames<MixtureParameters<TComponent>>.Named(FittedColumns columns) =>
        this with
        {
            Columns = columns,
        };
}

/// <summary>The expected statistics of a mixture.</summary>
/// <param name="Counts">The expected number of rows in each component, and last in any noise.</param>
/// <param name="Components">The moments of each component's sufficient statistics, weighted by membership.</param>
public sealed record MixtureStatistics(RealVector Counts, ValueList<Moments> Components);
