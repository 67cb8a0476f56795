namespace EmFunctional.Models;

/// <summary>The parameters of a hidden Markov model.</summary>
/// <param name="Initial">The distribution of a sequence's first state.</param>
/// <param name="Transitions">For each state, the distribution of the next.</param>
/// <param name="States">What each state emits.</param>
public sealed record MarkovParameters<TComponent>(Simplex Initial, ValueList<Simplex> Transitions, ValueList<TComponent> States)
{
    /// <summary>The distribution of a sequence's first state.</summary>
    public Simplex Initial { get; init => field = Matching(value, Transitions, States, value); } = Matching(Initial, Transitions, States, Initial);

    /// <summary>For each state, the distribution of the next.</summary>
    public ValueList<Simplex> Transitions { get; init => field = Matching(Initial, value, States, value); } = Transitions;

    /// <summary>What each state emits.</summary>
    public ValueList<TComponent> States { get; init => field = Matching(Initial, Transitions, value, value); } = States;

    internal MarkovParameters<TComponent> Permute(int[] order) =>
        new([.. order.Select(k => Initial[k])], [.. order.Select(k => Simplex.Of([.. order.Select(next => Transitions[k][next])]))], [.. order.Select(k => States[k])]);

    private static T Matching<T>(Simplex initial, ValueList<Simplex> transitions, ValueList<TComponent> states, T value) =>
        transitions.Count == states.Count && transitions.Append(initial).All(row => row.Count == states.Count)
            ? value
            : throw new ArgumentException($"With {states.Count} states, the initial distribution and each of {states.Count} rows of transitions need {states.Count} probabilities.");
}

/// <summary>The expected statistics of a hidden Markov model.</summary>
/// <param name="Initial">The expected number of sequences that start in each state.</param>
/// <param name="Transitions">The expected number of moves from each state, a row, to each.</param>
/// <param name="States">The moments of each state's sufficient statistics.</param>
public sealed record MarkovStatistics(RealVector Initial, RealMatrix Transitions, ValueList<Moments> States) : IStatistics<MarkovStatistics>
{
    /// <inheritdoc/>
    public MarkovStatistics Merge(MarkovStatistics other) => new(Initial + other.Initial, Transitions + other.Transitions, [.. States.Select((own, k) => own.Merge(other.States[k]))]);

    /// <inheritdoc/>
    public MarkovStatistics Scale(double factor) => new(factor * Initial, factor * Transitions, [.. States.Select(own => own.Scale(factor))]);
}

/// <summary>What a hidden Markov model says of one sequence.</summary>
/// <param name="Path">The likeliest sequence of states (Viterbi 1967), numbered from 0.</param>
/// <param name="Probabilities">For each step, the probability of each state given the whole sequence.</param>
/// <param name="LogLikelihood">The sequence's log-likelihood.</param>
public sealed record Decoding(ValueList<int> Path, RealMatrix Probabilities, double LogLikelihood);
