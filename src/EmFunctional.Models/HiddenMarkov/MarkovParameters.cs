using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>The parameters of a hidden Markov model.</summary>
/// <param name="Initial">The distribution of a sequence's first state.</param>
/// <param name="Transitions">For each state, the distribution of the next.</param>
/// <param name="States">What each state emits.</param>
public sealed record MarkovParameters<TComponent>(
    Simplex Initial,
    ValueList<Simplex> Transitions,
    ValueList<TComponent> States
) : ILatentParameters<MarkovParameters<TComponent>, TComponent>
{
    /// <summary>The initial distribution, and then the moves from each state.</summary>
    private readonly ValueList<Odds> odds = Matching(
        [new(Initial), .. Transitions.Select(row => new Odds(row))],
        States
    );

    /// <summary>The distribution of a sequence's first state. One that you set is taken as known.</summary>
    public Simplex Initial
    {
        get => odds[0].Probabilities;
        init => (odds, InitialSequences) = (Matching([new(value), .. Moves], States), 0);
    }

    /// <summary>
    /// For each state, the distribution of the next. With <see cref="LogOdds"/>, that where every covariate is zero.
    /// </summary>
    public ValueList<Simplex> Transitions
    {
        get => [.. Moves.Select(row => row.Probabilities)];
        init => odds = Matching([odds[0], .. value.Select(row => new Odds(row))], States);
    }

    /// <summary>What each state emits.</summary>
    public ValueList<TComponent> States
    {
        get;
        init => (field, odds) = (value, Matching(odds, value));
    } = States;

    /// <summary>
    /// Where the transitions depend on covariates: for each state, the coefficients of the log-odds of a move to each
    /// state after the first, against one to the first. Otherwise null.
    /// </summary>
    public ValueList<ValueList<RealVector>>? LogOdds
    {
        get => odds[1].LogOdds is null ? null : [.. Moves.Select(row => row.LogOdds!)];
        init =>
            odds = Matching([odds[0], .. value?.Select(Odds.Of) ?? Transitions.Select(row => new Odds(row))], States);
    }

    /// <summary>The noise, in a chain of a family that has some. It takes the place of a step's emission.</summary>
    public MixtureNoise? Noise { get; init; }

    /// <summary>
    /// The number of sequences from which <see cref="Initial"/> was estimated, or 0 for one that was given.
    /// </summary>
    [JsonInclude]
    internal int InitialSequences { get; init; }

    /// <summary>The names of the columns that were fitted, if they had any.</summary>
    [field: Annotation]
    [JsonInclude, JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal FittedColumns? Columns { get; init; }

    /// <summary>The odds of the moves from each state.</summary>
    internal IEnumerable<Odds> Moves => odds.Skip(1);

    ValueList<Odds> ILatentParameters<MarkovParameters<TComponent>, TComponent>.Odds => odds;

    ValueList<TComponent> ILatentParameters<MarkovParameters<TComponent>, TComponent>.Components => States;

    FittedColumns? ILatentParameters<MarkovParameters<TComponent>, TComponent>.Columns => Columns;

    /// <summary>Compares the values, and not how they were arrived at.</summary>
    public bool Equals(MarkovParameters<TComponent>? other) =>
        other is not null && odds.Equals(other.odds) && States.Equals(other.States) && Noise == other.Noise;

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(odds, States);

    /// <summary>The members that it has.</summary>
    public override string ToString()
    {
        var moves = LogOdds is null ? $"Transitions = {Transitions}" : $"LogOdds = {LogOdds}";
        var noise = Noise is null ? "" : $", Noise = {Noise}";
        return Invariant($"MarkovParameters {{ Initial = {Initial}, {moves}, States = {States}{noise} }}");
    }

    internal static MarkovParameters<TComponent> Of(
        ValueList<Odds> odds,
        ValueList<TComponent> states,
        MixtureNoise? noise,
        int sequences = 0
    )
    {
        var plain = new MarkovParameters<TComponent>(
            odds[0].Probabilities,
            [.. odds.Skip(1).Select(row => row.Probabilities)],
            states
        )
        {
            Noise = noise,
            InitialSequences = sequences,
        };
        return odds[1].LogOdds is null ? plain : plain with { LogOdds = [.. odds.Skip(1).Select(row => row.LogOdds!)] };
    }

    MarkovParameters<TComponent> ILatentParameters<MarkovParameters<TComponent>, TComponent>.With(
        ValueList<Odds> odds,
        ValueList<TComponent> components,
        MixtureNoise? noise
    ) => Of(odds, components, noise, InitialSequences);

    MarkovParameters<TComponent> ILatentParameters<MarkovParameters<TComponent>, TComponent>.Permute(int[] order) =>
        Of(
            [odds[0].Permute(order), .. order.Select(state => odds[1 + state].Permute(order))],
            [.. order.Select(state => States[state])],
            Noise,
            InitialSequences
        );

    Func<RealVector, Random, int> ILatentParameters<MarkovParameters<TComponent>, TComponent>.Walk()
    {
        // The initial distribution comes where the moves from a state −1 would.
        var state = -1;
        return (covariates, random) => state = odds[1 + state].Draw(covariates, random);
    }

    MarkovParameters<TComponent> IKeepsNames<MarkovParameters<TComponent>>.Named(FittedColumns columns) =>
        this with
        {
            Columns = columns,
        };

    /// <summary>The odds, if they agree with the number of states.</summary>
    private static ValueList<Odds> Matching(ValueList<Odds> odds, ValueList<TComponent> states)
    {
        var k = states.Count;
        return odds.Count == k + 1 && odds.All(row => row.Probabilities.Count == k)
            ? odds
            : throw new ArgumentException(
                $"With {k} states, the initial distribution and each of {k} rows of transitions need {k} probabilities."
            );
    }
}
