namespace EmFunctional.Models;

/// <summary>The parameters of a hidden Markov model.</summary>
/// <param name="Initial">The distribution of a sequence's first state.</param>
/// <param name="Transitions">For each state, the distribution of the next.</param>
/// <param name="States">What each state emits.</param>
public sealed record MarkovParameters<TComponent>(
    Simplex Initial,
    ValueList<Simplex> Transitions,
    ValueList<TComponent> States
)
{
    /// <summary>The distribution of a sequence's first state.</summary>
    public Simplex Initial
    {
        get;
        init => field = Matching(value, Transitions, States, value);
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

    /// <summary>Starts a walk: each call takes a step, and gives the state's component.</summary>
    internal Func<Random, TComponent> Walk()
    {
        var state = -1;
        return random =>
            States[state = Counts.Pick(random, (state < 0 ? Initial : Transitions[state]).Probabilities.AsSpan())];
    }

    internal MarkovParameters<TComponent> Permute(int[] order) =>
        new(
            [.. order.Select(k => Initial[k])],
            [.. order.Select(k => Simplex.Of([.. order.Select(next => Transitions[k][next])]))],
            [.. order.Select(k => States[k])]
        );

    private static T Matching<T>(
        Simplex initial,
        ValueList<Simplex> transitions,
        ValueList<TComponent> states,
        T value
    ) =>
        transitions.Count == states.Count && transitions.Append(initial).All(row => row.Count == states.Count)
            ? value
            : throw new ArgumentException(
                $"With {states.Count} states, the initial distribution and each of {states.Count} rows of transitions need {states.Count} probabilities."
            );
}

/// <summary>The expected statistics of a hidden Markov model.</summary>
/// <param name="Initial">The expected number of sequences that start in each state.</param>
/// <param name="Transitions">The expected number of moves from each state, a row, to each.</param>
/// <param name="States">The moments of each state's sufficient statistics.</param>
public sealed record MarkovStatistics(RealVector Initial, RealMatrix Transitions, ValueList<Moments> States);
