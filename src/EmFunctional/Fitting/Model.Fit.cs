namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>
    /// Fits from the model's own starts. With several, each gets a short run and the best is continued; should it break down,
    /// the next best is. Check <see cref="Fit{TParams}.Converged"/>: a run that ends otherwise is still a fit, with its last good state.
    /// </summary>
    /// <param name="schedule">One cycle; by default <see cref="Schedule"/>, accelerated.</param>
    /// <param name="stop">When to end; <see cref="Stop.Default"/> by default.</param>
    /// <param name="starts">How many starts to try; by default the model decides.</param>
    /// <param name="seed">The randomness of the starts and of Monte Carlo steps.</param>
    /// <param name="observe">Called with each state of each run, for progress or a trace.</param>
    /// <param name="cancellation">Ends the fit as <see cref="Status.Cancelled"/>.</param>
    /// <returns>The fit, or why nothing could be run: no valid start, a refused or incomplete schedule, or a missing piece.</returns>
    public Either<EmError, Fit<TParams>> Fit(
        EmSchedule<TParams, TStats>? schedule = null,
        Stop? stop = null,
        int? starts = null,
        Seed seed = default,
        Action<State<TParams>>? observe = null,
        CancellationToken cancellation = default
    )
    {
        var count = starts ?? Pieces.StartCount;
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count, nameof(starts));
        var fitter = new Fitter<TParams, TStats>(
            this,
            schedule ?? Schedule.Accelerate(),
            stop ?? Stop.Default,
            seed,
            observe,
            cancellation
        );
        var pilot =
            count > 1 && Pieces.Pilot?.Invoke(seed.Split(-1)).TryGet(out var small, out _) == true
                ? OnDataOf(small)
                : this;
        return fitter.Best(Enumerable.Range(0, count).Select(index => pilot.Start(index, seed)), count, pilot);
    }

    /// <summary>Fits from one start.</summary>
    /// <inheritdoc cref="Fit(EmSchedule{TParams, TStats}, Stop, int?, Seed, Action{State{TParams}}, CancellationToken)"/>
    [System.Runtime.CompilerServices.OverloadResolutionPriority(1)] // So that Fit(new(…)) means a start.
    public Either<EmError, Fit<TParams>> Fit(
        TParams start,
        EmSchedule<TParams, TStats>? schedule = null,
        Stop? stop = null,
        Seed seed = default,
        Action<State<TParams>>? observe = null,
        CancellationToken cancellation = default
    ) => Fit(starts: new[] { start }, schedule, stop, seed, observe, cancellation);

    /// <summary>Fits from the best of the given starts. A degenerate run is returned only when every run is.</summary>
    /// <inheritdoc cref="Fit(EmSchedule{TParams, TStats}, Stop, int?, Seed, Action{State{TParams}}, CancellationToken)"/>
    public Either<EmError, Fit<TParams>> Fit(
        IReadOnlyList<TParams> starts,
        EmSchedule<TParams, TStats>? schedule = null,
        Stop? stop = null,
        Seed seed = default,
        Action<State<TParams>>? observe = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentOutOfRangeException.ThrowIfZero(starts.Count, nameof(starts));
        return new Fitter<TParams, TStats>(
            this,
            schedule ?? Schedule.Accelerate(),
            stop ?? Stop.Default,
            seed,
            observe,
            cancellation
        ).Best(starts.Select(start => (Either<EmError, TParams>)start), starts.Count, this);
    }
}
