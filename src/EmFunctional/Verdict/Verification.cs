namespace EmFunctional;

/// <summary>The verdict of <c>Fit</c>, for a sequence of states that you have made yourself.</summary>
public static class Verification
{
    /// <summary>
    /// The states, of which the last is converged only at a maximum. Where the objective still rises, more follow. The
    /// fit that they make has its boundary, what is not identified, and the model's warnings. Lazy.
    /// </summary>
    /// <param name="states">A run of the model that ends, as one from <c>Until</c> does.</param>
    /// <param name="model">The model.</param>
    /// <param name="schedule">The cycle by which the run goes on; by default the model's, accelerated.</param>
    /// <param name="stop">
    /// The rule for that, and the tolerance of the verdict; <see cref="Stop.Default"/> by default.
    /// </param>
    /// <param name="seed">The randomness of the directions that are tried.</param>
    /// <param name="cancellation">Checked before each pass.</param>
    /// <exception cref="ArgumentException">The sequence comes straight from <c>Iterate</c>, and is endless.</exception>
    public static IEnumerable<State<TParams>> Verified<TParams, TStats>(
        this IEnumerable<State<TParams>> states,
        Model<TParams, TStats> model,
        EmSchedule<TParams, TStats>? schedule = null,
        Stop? stop = null,
        Seed seed = default,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(states);
        ArgumentNullException.ThrowIfNull(model);
        States.ThrowIfEndless(states);

        var verdict = new Verdict<TParams, TStats>(
            model,
            schedule ?? model.Schedule.Accelerate(),
            stop ?? Stop.Default,
            seed,
            cancellation
        );
        return Enumerate();

        IEnumerable<State<TParams>> Enumerate()
        {
            Trail<TParams>? trail = null;
            foreach (var state in states)
            {
                trail ??= new(state.Parameters);
                trail.Record(state);
                if (state.Status is not null)
                    break;
                yield return state;
            }

            foreach (var state in trail is { Last.Status: not null } ? verdict.From(trail) : [])
                yield return state;
        }
    }
}
