namespace EmFunctional;

/// <summary>Operators on sequences of states, beside those of LINQ.</summary>
public static class States
{
    /// <summary>A log-likelihood this uncertain hides a distance of about a hundredth of a standard error.</summary>
    internal const double NotableRoundingError = 1e-4;

    /// <summary>A smooth error of this size can move a test by a tenth of a standard error.</summary>
    private const double NotableApproximation = 1e-2;

    /// <summary>
    /// The states up to and including the first at which the rule fires, marked with the reason. Lazy.
    /// </summary>
    /// <exception cref="EmException">
    /// The rule needs a log-likelihood or coordinates that the model lacks, or is on parameters of another type.
    /// </exception>
    public static IEnumerable<State<TParams>> Until<TParams>(this IEnumerable<State<TParams>> states, Stop stop)
    {
        ArgumentNullException.ThrowIfNull(states);
        ArgumentNullException.ThrowIfNull(stop);

        var refusal = states is IRun<TParams> run ? stop.Lacks(run.Info) : stop.WrongType<TParams>();
        if (refusal is not null)
            throw new EmException(refusal);

        return Enumerate();

        IEnumerable<State<TParams>> Enumerate()
        {
            var judge = stop.Begin();
            foreach (var state in states)
            {
                if ((state.Status ?? judge(state)) is { } status)
                {
                    yield return state with
                    {
                        Status = status,
                    };
                    yield break;
                }
                yield return state;
            }
        }
    }

    /// <summary>
    /// Runs the sequence to its end. One that is cut short, as by <c>Take</c>, ends as
    /// <see cref="Status.IterationLimit"/>.
    /// </summary>
    /// <exception cref="ArgumentException">The sequence comes straight from <c>Iterate</c>, and is endless.</exception>
    public static Fit<TParams> ToFit<TParams>(this IEnumerable<State<TParams>> states)
    {
        ThrowIfEndless(states);
        return Enumerable.Last(states).ToFit();
    }

    internal static Fit<TParams> ToFit<TParams>(this State<TParams> last)
    {
        var doubts = last.Status == Status.Converged ? DoubtsAboutConvergence(last) : [];
        return new(last) { Warnings = [.. last.Run.Warnings, .. doubts, .. last.Findings.Warnings] };
    }

    internal static void ThrowIfEndless<TParams>(IEnumerable<State<TParams>> states)
    {
        if (states is IRun<TParams>)
            throw new ArgumentException("The sequence is endless. Call Until or Take first.", nameof(states));
    }

    private static IEnumerable<Warning> DoubtsAboutConvergence<TParams>(State<TParams> last)
    {
        if (last.ApproximationError > NotableApproximation)
        {
            var message = Invariant(
                $"The approximate E-step may be off by {last.ApproximationError:G2} in the log-likelihood."
            );
            yield return new Warning(WarningKind.Other, message).WithRemedies(new Remedy("use more nodes"));
        }

        if (last.Traits.HasFlag(CycleTraits.Unguarded) && !last.Traits.HasFlag(CycleTraits.Noisy))
        {
            yield return new(
                WarningKind.Other,
                "The schedule is not monotone, so the point at which it settled need not be a maximum of the "
                    + "likelihood."
            );
        }

        if (last.RoundingError > NotableRoundingError)
        {
            yield return new(
                WarningKind.Other,
                Invariant($"Rounding blurs the log-likelihood by about {last.RoundingError:G2}, so the maximum is ")
                    + "only found that closely. Centre the data, or drop a nearly collinear column."
            );
        }
    }
}
