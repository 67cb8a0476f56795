using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>The weights and components of a finite mixture.</summary>
/// <param name="Weights">The share of each component.</param>
/// <param name="Components">As many components.</param>
/// <param name="Noise">The noise, in a mixture of a family that has some.</param>
public sealed record MixtureParameters<TComponent>(
    Simplex Weights,
    ValueList<TComponent> Components,
    MixtureNoise? Noise = null
) : ILatentParameters<MixtureParameters<TComponent>, TComponent>
{
    private readonly Odds odds = Matching(new(Weights), Components);

    /// <summary>
    /// The share of each component, among the rows that are not noise. With <see cref="LogOdds"/>, it is that where
    /// every covariate is zero.
    /// </summary>
    public Simplex Weights
    {
        get => odds.Probabilities;
        init => odds = Matching(new(value), Components);
    }

    /// <summary>The components.</summary>
    public ValueList<TComponent> Components
    {
        get;
        init => (field, odds) = (value, Matching(odds, value));
    } = Components;

    /// <summary>
    /// Where the weights depend on covariates, the coefficients of log(πₖ / π₁) for each component after the first: the
    /// intercept, and then a slope for each covariate. Otherwise null.
    /// </summary>
    public ValueList<RealVector>? LogOdds
    {
        get => odds.LogOdds;
        init => odds = value is null ? new(Weights) : Matching(Odds.Of(value), Components);
    }

    /// <summary>The names of the columns that were fitted, if they had any.</summary>
    [field: Annotation]
    [JsonInclude, JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal FittedColumns? Columns { get; init; }

    internal Odds Odds => odds;

    /// <summary>Each component's share of all the rows.</summary>
    internal RealVector Proportions => (1 - (Noise?.Share ?? 0)) * Weights.Probabilities;

    ValueList<Odds> ILatentParameters<MixtureParameters<TComponent>, TComponent>.Odds => [odds];

    FittedColumns? ILatentParameters<MixtureParameters<TComponent>, TComponent>.Columns => Columns;

    /// <summary>The weights and the components.</summary>
    public void Deconstruct(out Simplex weights, out ValueList<TComponent> components) =>
        (weights, components) = (Weights, Components);

    /// <summary>The members that it has.</summary>
    public override string ToString()
    {
        var weights = LogOdds is null ? $"Weights = {Weights}" : $"LogOdds = {LogOdds}";
        var noise = Noise is null ? "" : $", Noise = {Noise}";
        return Invariant($"MixtureParameters {{ {weights}, Components = {Components}{noise} }}");
    }

    internal static MixtureParameters<TComponent> Of(
        Odds odds,
        ValueList<TComponent> components,
        MixtureNoise? noise
    ) =>
        odds.LogOdds is null
            ? new(odds.Probabilities, components, noise)
            : new(odds.Probabilities, components, noise) { LogOdds = odds.LogOdds };

    internal MixtureParameters<TComponent> Permute(int[] order) =>
        Of(odds.Permute(order), [.. order.Select(k => Components[k])], Noise);

    MixtureParameters<TComponent> ILatentParameters<MixtureParameters<TComponent>, TComponent>.Permute(int[] order) =>
        Permute(order);

    MixtureParameters<TComponent> ILatentParameters<MixtureParameters<TComponent>, TComponent>.With(
        ValueList<Odds> odds,
        ValueList<TComponent> components,
        MixtureNoise? noise
    ) => Of(odds[0], components, noise);

    Func<RealVector, Random, int> ILatentParameters<MixtureParameters<TComponent>, TComponent>.Walk() => odds.Draw;

    MixtureParameters<TComponent> IKeepsNames<MixtureParameters<TComponent>>.Named(FittedColumns columns) =>
        this with
        {
            Columns = columns,
        };

    /// <summary>The odds, if there is a weight for each component.</summary>
    private static Odds Matching(Odds odds, ValueList<TComponent> components) =>
        odds.Probabilities.Count == components.Count
            ? odds
            : throw new ArgumentException(
                $"There are {odds.Probabilities.Count} weights but {components.Count} components."
            );
}
