namespace EmFunctional;

/// <summary>Operators on sequences of states, beside those of LINQ.</summary>
public static class States
{
    /// <summary>The states up to and including the first at which the rule fires, which is marked with the reason. Lazy.</summary>
    /// <exception cref="EmException">The rule needs a log-likelihood or coordinates that the model lacks.</exception>
    public static IEnumerable<State<TParams>> Until<TParams>(this IEnumerable<State<TParams>> states, Stop stop)
    {
        ArgumentNullException.ThrowIfNull(states);
        ArgumentNullException.ThrowIfNull(stop);
        return states is IRun<TParams> run && stop.Lacks(run.Info) is { } missing
            ? throw new EmException(missing)
            : Watch();

        IEnumerable<State<TParams>> Watch()
        {
            var monitor = stop.Begin();
            foreach (var state in states)
            {
                var status = state.Status ?? monitor(state);
                yield return status == state.Status ? state : state with { Status = status };
                if (status is not null)
                    yield break;
            }
        }
    }

    /// <summary>Runs the sequence to its end. One that is cut short, as by <c>Take</c>, ends as <see cref="Status.IterationLimit"/>.</summary>
    /// <exception cref="ArgumentException">The sequence comes straight from <c>Iterate</c>, and so need never end.</exception>
    public static Fit<TParams> ToFit<TParams>(this IEnumerable<State<TParams>> states) =>
        states is IRun<TParams>
            ? throw new ArgumentException("The sequence is endless. Call Until or Take first.", nameof(states))
            : Enumerable.Last(states).ToFit();

    internal static Fit<TParams> ToFit<TParams>(this State<TParams> last) =>
        new(last) { Warnings = [.. last.Run.Warnings, .. last.Status == Status.Converged ? Doubts(last) : []] };

    private static IEnumerable<Warning> Doubts(IState last)
    {
        if ((last.Traits & (CycleTraits.Unguarded | CycleTraits.Noisy)) == CycleTraits.Unguarded)
            yield return new(
                WarningKind.Other,
                "The schedule is not monotone, so the point at which it settled need not be a maximum of the likelihood."
            );
        if (last.RoundingError > 1e-4)
            yield return new(
                WarningKind.Other,
                Invariant(
                    $"Rounding blurs the log-likelihood by about {last.RoundingError:G2}, so the maximum is only found that closely. Centre the data, or drop a nearly collinear column."
                )
            );
    }
}
