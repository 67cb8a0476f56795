using System.Runtime.CompilerServices;

namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>
    /// The model's starts take the seed's streams from 0 on, so the pilot sample takes the one before.
    /// </summary>
    private const int PilotStream = -1;

    /// <summary>
    /// Fits from the model's own starts. With several, each gets a short run and the best is continued; should it break
    /// down, the next best is. Check <see cref="Fit{TParams}.Converged"/>: a run that ends otherwise is still a fit,
    /// with its last good state.
    /// </summary>
    /// <param name="schedule">One cycle; by default <see cref="Schedule"/>, accelerated.</param>
    /// <param name="stop">When to end; <see cref="Stop.Default"/> by default.</param>
    /// <param name="starts">How many starts to try; by default the model decides.</param>
    /// <param name="seed">The randomness of the starts and of Monte Carlo steps.</param>
    /// <param name="observe">Called with each state of each run, for progress or a trace.</param>
    /// <param name="cancellation">Ends the fit as <see cref="Status.Cancelled"/>.</param>
    /// <returns>
    /// The fit, or why nothing could be run: no valid start, a refused or incomplete schedule, or a missing piece.
    /// </returns>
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

        var fitter = CreateFitter(schedule, stop, seed, observe, cancellation);
        if (count == 1)
            return Start(0, seed).Bind(fitter.FitFrom);

        var pilot = PilotModel(seed);

        // A cancelled fit still needs one state to report.
        Either<EmError, TParams> StartAt(int index) =>
            index > 0 && cancellation.IsCancellationRequested ? new EmError.Cancelled() : pilot.Start(index, seed);

        // Only the starts of large data take long enough to be worth making side by side.
        var candidates = Chunks.Map(count, StartAt, threads: pilot == this ? 1 : pilot.Pieces.StartThreads);
        var moves = Pieces.Moves is null ? null : pilot.Pieces.Moves;
        var tournament = new StartTournament<TParams, TStats>(fitter, pilot)
        {
            Moves = moves,
            MoveOrigins = Pieces.MoveOrigins,
        };
        return tournament.BestFit(candidates);
    }

    /// <summary>Fits from one start.</summary>
    /// <inheritdoc
    ///     cref="Fit(EmSchedule{TParams, TStats}, Stop, int?, Seed, Action{State{TParams}}, CancellationToken)"/>
    [OverloadResolutionPriority(1)] // So that Fit(new(…)) means a start.
    public Either<EmError, Fit<TParams>> Fit(
        TParams start,
        EmSchedule<TParams, TStats>? schedule = null,
        Stop? stop = null,
        Seed seed = default,
        Action<State<TParams>>? observe = null,
        CancellationToken cancellation = default
    ) => CreateFitter(schedule, stop, seed, observe, cancellation).FitFrom(start);

    /// <summary>Fits from the best of the given starts. A degenerate run is returned only when every run is.</summary>
    /// <inheritdoc
    ///     cref="Fit(EmSchedule{TParams, TStats}, Stop, int?, Seed, Action{State{TParams}}, CancellationToken)"/>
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

        var fitter = CreateFitter(schedule, stop, seed, observe, cancellation);
        if (starts.Count == 1)
            return fitter.FitFrom(starts[0]);

        var candidates = starts.Select(Either<EmError, TParams>.Right);
        return new StartTournament<TParams, TStats>(fitter, pilot: this).BestFit(candidates);
    }

    private Fitter<TParams, TStats> CreateFitter(
        EmSchedule<TParams, TStats>? schedule,
        Stop? stop,
        Seed seed,
        Action<State<TParams>>? observe,
        CancellationToken cancellation
    ) => new(this, schedule ?? Schedule.Accelerate(), stop ?? Stop.Default, seed, observe, cancellation);

    /// <summary>The model on which starts are compared: this one on a sample of large data, or else this one.</summary>
    private Model<TParams, TStats> PilotModel(Seed seed)
    {
        // An E-step's own state could not be carried from a sample to the whole.
        if (Pieces.Pilot is not { } onSample || Pieces.BeginEstepState is not null)
            return this;
        return onSample(seed.Split(PilotStream)).Map(OnDataOf).IfLeft(this);
    }

    /// <summary>The model whose fits take the labels of some parameters, in place of its own order.</summary>
    public Model<TParams, TStats> LabelledLike(TParams reference) =>
        Pieces.LabelOrder is null
            ? this
            : WithLabelOrder(parameters => this.Aligned(parameters, reference), Pieces.Align);
}
