namespace EmFunctional;

public sealed partial class Stop
{
    /// <summary>
    /// A rule with a memory. Each run starts from the given memory, and each new state updates it. A state is passed
    /// over while some step is still to come, as under <see cref="EmSchedule{TParams, TStats}.Every"/>.
    /// </summary>
    /// <param name="name">How the rule prints.</param>
    /// <param name="memory">What it knows at the start. It must be immutable, since every run shares it.</param>
    /// <param name="update">The memory, the last state that was judged, and the new one → the next memory.</param>
    /// <param name="fires">Whether a memory ends the run.</param>
    /// <param name="status">What that means.</param>
    /// <param name="needs">
    /// <see cref="Piece.LogLikelihood"/> or <see cref="Piece.Coordinates"/>, so that a model without it is refused.
    /// </param>
    /// <param name="remainingGain">
    /// The most that is left to gain when it says converged, if it promises that. <c>Fit</c> then tests the end of the
    /// run for a stall, a saddle and the like, as it does under the default rule.
    /// </param>
    public static Stop Scan<TMemory>(
        string name,
        TMemory memory,
        Func<TMemory, StateSummary, StateSummary, TMemory> update,
        Func<TMemory, bool> fires,
        Status status = Status.Converged,
        Piece? needs = null,
        double? remainingGain = null
    )
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        ArgumentNullException.ThrowIfNull(update);
        ArgumentNullException.ThrowIfNull(fires);
        ArgumentOutOfRangeException.ThrowIfNegative(remainingGain ?? 0, nameof(remainingGain));

        Need[] required = needs switch
        {
            null => [],
            Piece.LogLikelihood => [Need.LogLikelihood],
            Piece.Coordinates => [Need.Coordinates],
            _ => throw new ArgumentOutOfRangeException(nameof(needs), needs, "A rule sees no such piece."),
        };
        return new(name, required, Begin)
        {
            ReadsObjective = needs != Piece.Coordinates,
            AllowedGain = status == Status.Converged ? remainingGain ?? double.PositiveInfinity : 0,
        };

        Judge Begin()
        {
            var known = memory;
            StateSummary? previous = null;
            return state =>
            {
                if (state.Traits.HasFlag(CycleTraits.Provisional))
                    return null;

                var before = previous;
                previous = new(state);
                if (before is null)
                    return null;

                known = update(known, before, previous);
                return fires(known) ? status : null;
            };
        }
    }
}
