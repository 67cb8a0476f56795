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
) : IKeepsNames<MarkovParameters<TComponent>>
{
    [JsonConstructor]
    internal MarkovParameters(
        Simplex initial,
        ValueList<Simplex> transitions,
        ValueList<TComponent> states,
        int? initialSequences = null
    )
        : this(Initial: initial, Transitions: transitions, States: states) => InitialSequences = initialSequences;

    /// <summary>The distribution of a sequence's first state. One that you set is taken as known.</summary>
    public Simplex Initial
    {
        get;
        init
        {
            field = Matching(value, Transitions, States, value);
            InitialSequences = 0;
        }
    } = Matching(Initial, Transitions, States, Initial);

    /// <summary>For each state, the distribution of the next.</summary>
    public ValueList<Simplex> Transitions
    {
        get;
        init => field = Matching(Initial, value, States, value);
    } = Transitions;

    /// <summary>What each state emits.</summary>
    public ValueList<TComponent> States
    {
        get;
        init => field = Matching(Initial, Transitions, value, value);
    } = States;

    /// <summary>
    /// The number of sequences from which <see cref="Initial"/> was estimated. It is 0 for one that was given, and null
    /// in a saved fit that does not say.
    /// </summary>
    [JsonInclude]
    internal int? InitialSequences { get; private init; } = 0;

    /// <summary>Compares the values, and not how they were arrived at.</summary>
    public bool Equals(MarkovParameters<TComponent>? other) =>
        other is not null
        && Initial.Equals(other.Initial)
        && Transitions.Equals(other.Transitions)
        && States.Equals(other.States);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Initial, Transitions, States);

    /// <summary>
    /// Starts a random walk of the chain. Each call takes a step, and returns what the new state emits.
    /// </summary>
    internal Func<Random, TComponent> Walk()
    {
        var next = Initial;
        return random =>
        {
            var state = Counts.DrawIndex(random, next.Probabilities.AsSpan());
            next = Transitions[state];
            return States[state];
        };
    }

    /// <summary>The same model with its states in another order, given by their present indices.</summary>
    internal MarkovParameters<TComponent> Permute(int[] order)
    {
        Simplex Permuted(Simplex distribution) => [.. order.Select(state => distribution[state])];

        var initial = Permuted(Initial);
        var transitions = order.Select(state => Permuted(Transitions[state]));
        var states = order.Select(state => States[state]);
        return new(initial, [.. transitions], [.. states], InitialSequences);
    }

    /// <summary>The value that is being set, if the three parts agree on the number of states.</summary>
    private static T Matching<T>(Simplex initial, ValueList<Simplex> transitions, ValueList<TComponent> states, T value)
    {
        var k = states.Count;
        if (transitions.Count == k && transitions.All(row => row.Count == k) && initial.Count == k)
            return value;

        throw new ArgumentException(
            $"With {k} states, the initial distribution and each of {k} rows of transitions need {k} probabilities."
        );
    }

    /// <summary>The names of the columns that were fitted, if they had any.</summary>
    [field: Annotation]
    [JsonInclude, JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    internal FittedColumns? Columns { get; init; }

    MarkovParameters<TComponent> IKeepsNames<MarkovParameters<TComponent>>.Named(FittedColumns columns) =>
        this with
        {
            Columns = columns,
        };
}

/// <summary>The expected statistics of a hidden Markov model.</summary>
/// <param name="Initial">The expected number of sequences that start in each state.</param>
/// <param name="Transitions">The expected number of moves from each row's state to each column's.</param>
/// <param name="States">The moments of each state's sufficient statistics.</param>
public sealed record MarkovStatistics(RealVector Initial, RealMatrix Transitions, ValueList<Moments> States);
