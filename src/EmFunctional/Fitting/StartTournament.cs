namespace EmFunctional;

/// <summary>Chooses among several starts: each gets a short run, and only the best is run to its end.</summary>
/// <param name="fitter">How the model is to be fitted.</param>
/// <param name="pilot">The model for the short runs: the fitter's own, or for large data the same on a sample.</param>
internal sealed partial class StartTournament<TParams, TStats>(
    Fitter<TParams, TStats> fitter,
    Model<TParams, TStats> pilot
)
{
    /// <summary>The length of a short run, by which an accelerated run has mostly shown where it is heading.</summary>
    private const int ShortRunIterations = 40;

    /// <summary>
    /// On large data, the starts are first compared after this many iterations, and only the best go on.
    /// </summary>
    private const int FirstRoundIterations = 12;

    /// <summary>One start in this many goes on from the first round.</summary>
    private const int StartsPerSurvivor = 3;

    /// <summary>At least this many go on, because the ranking after so few iterations is rough.</summary>
    private const int FewestSurvivors = 3;

    /// <summary>A short run ends early with this little left to gain, which is enough to rank it.</summary>
    private const double ShortRunTolerance = 1e-3;

    /// <summary>After this many full runs have ended at a spurious maximum, the best of them is taken.</summary>
    private const int MostSpuriousRuns = 3;

    /// <summary>Short runs that end within this of each other are taken to be at one maximum.</summary>
    private const double SameMaximum = 0.05;

    private bool IsOnSample => pilot != fitter.Model;

    private bool IsCancelled => fitter.Cancellation.IsCancellationRequested;

    public Either<EmError, Fit<TParams>> BestFit(IEnumerable<Either<EmError, TParams>> starts)
    {
        if (fitter.Model.Lacks("Choosing among starts", Piece.LogLikelihood) is { } missing)
            return missing;

        return EmResult.Try(() =>
            from candidates in BeginShortRuns(starts)
            let attempts = IsOnSample ? ContinueMostPromising(candidates) : candidates
            let moved = Moves is null ? [] : SearchByMoves(attempts)
            from winner in FinishInOrderOfRank(attempts, moved)
            select fitter.Model.EndIfCutOff(fitter.Model.InCanonicalOrder(winner))
        );
    }

    /// <summary>A start that cannot be run is left out. If none can, the first one's failure is the answer.</summary>
    private Either<EmError, Attempt<TParams>[]> BeginShortRuns(IEnumerable<Either<EmError, TParams>> starts)
    {
        var iterations = IsOnSample ? FirstRoundIterations : ShortRunIterations;

        var wanted = new List<TParams>();
        EmError? firstFailure = null;
        foreach (var start in starts)
        {
            if (start.TryGet(out var valid, out var failure))
                wanted.Add(valid);
            else if (wanted.Count == 0)
                firstFailure ??= failure;
        }

        // The first run is sure to lead, so the second need not wait to learn its height.
        IEnumerable<TParams> From(int done) =>
            wanted.Skip(done).Select((start, index) => Announced(start, "starts", done + index, wanted.Count));
        var runs = RunUntil(_ => false, ShortRuns(iterations), From(0).Take(2));

        Attempt<TParams>? leader = null;
        bool Leads(Attempt<TParams> attempt) =>
            Moves is not null && (leader is null || Beats(attempt, leader, margin: 0));
        while (runs.Count < wanted.Count && !IsCancelled)
        {
            leader = Moves is null ? null : AttemptsIn(runs).MaxBy(attempt => Rank(attempt.Fit));
            runs.AddRange(RunUntil(Leads, ShortRuns(iterations, leader), From(runs.Count)));
        }

        var attempts = AttemptsIn(runs);
        return attempts.Length > 0 ? attempts : firstFailure ?? runs[0].Failure!;
    }

    /// <summary>
    /// Runs from each start, up to the first that is a success. Runs that are made side by side are shown to the
    /// observer afterwards, so that it too sees what it would on one thread.
    /// </summary>
    private List<ShortRun> RunUntil(
        Func<Attempt<TParams>, bool> isSuccess,
        Fitter<TParams, TStats> runs,
        IEnumerable<TParams> starts,
        Predicate<Attempt<TParams>>? isKept = null
    )
    {
        var threads = Chunks.Available(pilot.Pieces.StartThreads);
        ShortRun Run(TParams start)
        {
            var unseen = new List<State<TParams>>();
            var own = threads > 1 && runs.Observe is not null ? runs with { Observe = unseen.Add } : runs;
            own.Begin(start).TryGet(out var attempt, out var failure);
            var isDropped = attempt is not null && isKept?.Invoke(attempt) == false;
            return new(isDropped ? null : attempt, failure, Cost.Of(attempt), unseen);
        }

        var wanted = starts.TakeWhile((_, index) => index == 0 || !IsCancelled);
        var made = Chunks.MapUntil(wanted, Run, run => run.Attempt is not null && isSuccess(run.Attempt), threads);
        foreach (var state in made.SelectMany(run => run.Unseen))
            runs.Observe!(state);
        return made;
    }

    private static Attempt<TParams>[] AttemptsIn(List<ShortRun> runs) =>
        [.. runs.Select(run => run.Attempt).OfType<Attempt<TParams>>()];

    /// <summary>A start, whose being taken up shows how far a task has come.</summary>
    private TParams Announced(TParams start, string task, int done, int total)
    {
        fitter.Model.Pieces.Progress?.Invoke(task, (double)done / total);
        return start;
    }

    /// <summary>
    /// Gives the best of the first round the rest of their short runs. With too few starts to leave any out, that would
    /// mostly fit the sample's own noise, and the first round decides.
    /// </summary>
    private Attempt<TParams>[] ContinueMostPromising(Attempt<TParams>[] candidates)
    {
        if (candidates.Length < FewestSurvivors)
            return candidates;

        var secondRound = ShortRuns(ShortRunIterations);
        var survivors = Math.Max(FewestSurvivors, candidates.Length / StartsPerSurvivor);

        Attempt<TParams>[] attempts = [.. candidates];
        foreach (var index in BestFirst(candidates).Take(survivors))
        {
            var candidate = candidates[index];
            var wasCutShort = candidate.Fit.Iterations == FirstRoundIterations;
            if (wasCutShort)
                attempts[index] = secondRound.Continue(candidate).IfLeft(candidate);
        }
        return attempts;
    }

    /// <summary>Runs the best to its end. If it breaks down or looks spurious, the next best is run too.</summary>
    private Either<EmError, Fit<TParams>> FinishInOrderOfRank(Attempt<TParams>[] ofStarts, Attempt<TParams>[] ofMoves)
    {
        Attempt<TParams>[] afterShortRuns = [.. ofStarts, .. ofMoves];
        Attempt<TParams>[] attempts = [.. afterShortRuns];
        var finished = new List<Fit<TParams>>();
        foreach (var index in BestFirst(afterShortRuns))
        {
            if (!RunToTheEnd(afterShortRuns[index]).TryGet(out var attempt, out var error))
                return error;
            attempts[index] = attempt;
            finished.Add(attempt.Fit);

            var isAcceptable = IsIntact(attempt.Fit) && IsGenuine(attempt.Fit);
            var triedEnough = finished.Count(IsIntact) >= MostSpuriousRuns;
            if (isAcceptable || triedEnough || attempt.Fit.Status == Status.Cancelled)
                break;
        }
        var best = finished.MaxBy(Rank)!;
        var place = Array.FindIndex(attempts, attempt => ReferenceEquals(attempt.Fit, best));
        var winner = afterShortRuns[place];
        var hasMovedSince = !EqualityComparer<TParams>.Default.Equals(winner.Trail.Start, attempts[place].Trail.Start);
        bool LedToBest(Attempt<TParams> start) =>
            !hasMovedSince && IsIntact(start.Fit) && AreAtOneMaximum(start, winner);
        return WithCostOfAll(best, attempts) with
        {
            Starts = [.. attempts.Take(ofStarts.Length).Select(attempt => attempt.Fit)],
            StartsAtBest = ofStarts.Count(LedToBest),
        };
    }

    private Either<EmError, Attempt<TParams>> RunToTheEnd(Attempt<TParams> attempt)
    {
        if (!IsOnSample)
            return Finished(attempt).Map(fitter.Verify);

        var onAllData = fitter.Model.Pieces.Moves is { } moves
            ? ContinueWithMoves(attempt, moves)
            : fitter.Continue(attempt);
        return onAllData.Map(fitter.Verify);
    }

    /// <summary>A run on all the data, continued if it was cut short.</summary>
    private Either<EmError, Attempt<TParams>> Finished(Attempt<TParams> attempt) =>
        attempt.Fit.IsUnfinished ? fitter.Continue(attempt) : attempt;

    private Fit<TParams> WithCostOfAll(Fit<TParams> best, Attempt<TParams>[] attempts)
    {
        var cost = attempts.Aggregate(costOfDropped, (sum, attempt) => sum + Cost.Of(attempt));
        var last = best.Last with
        {
            Status = IsCancelled && !best.Converged ? Status.Cancelled : best.Status,
            ESteps = cost.ESteps,
            MSteps = cost.MSteps,
        };
        return best with { Last = last };
    }

    /// <summary>A leader that broke down or looks spurious is beaten at any height.</summary>
    private static double HeightToBeat(Attempt<TParams>? leader) =>
        leader is not null && IsIntact(leader.Fit) && IsGenuine(leader.Fit) ? Height(leader) : double.NegativeInfinity;

    /// <summary>
    /// A fitter on the pilot that also stops early. Only the caller's own rule can call a run converged.
    /// </summary>
    /// <param name="iterations">The most that a run may take.</param>
    /// <param name="leader">A run that it must have some hope of beating, if any.</param>
    private Fitter<TParams, TStats> ShortRuns(int iterations, Attempt<TParams>? leader = null)
    {
        var early = Stop.RemainingGain(ShortRunTolerance) | Stop.After(iterations);
        if (HeightToBeat(leader) is > double.NegativeInfinity and var height)
            early |= Stop.OutOfReach(height);

        return fitter with
        {
            Model = pilot,
            IsShort = true,
            Stop = fitter.Stop | early.AsAbandoned(),
        };
    }

    private static int[] BestFirst(Attempt<TParams>[] attempts) =>
        [.. Enumerable.Range(0, attempts.Length).OrderByDescending(index => Rank(attempts[index].Fit))];

    /// <summary>An intact run beats a broken one, then a genuine maximum a spurious one, then the higher one.</summary>
    private static (bool, bool, double) Rank(Fit<TParams> fit) =>
        (IsIntact(fit), IsGenuine(fit), fit.Objective ?? double.NegativeInfinity);

    private static double Height(Attempt<TParams> attempt) => attempt.Fit.Objective ?? double.NegativeInfinity;

    private static bool AreAtOneMaximum(Attempt<TParams> first, Attempt<TParams> second) =>
        Math.Abs(Height(first) - Height(second)) < SameMaximum;

    private static bool Beats(Attempt<TParams> challenger, Attempt<TParams> holder, double margin)
    {
        var (isIntact, isGenuine, height) = Rank(challenger.Fit);
        return (isIntact, isGenuine, height - margin).CompareTo(Rank(holder.Fit)) > 0;
    }

    private static bool IsIntact(Fit<TParams> fit) =>
        fit.IsUnfinished || fit.Status is Status.Converged or Status.Cancelled or Status.Diverged;

    private static bool IsGenuine(Fit<TParams> fit) =>
        fit.Warnings.All(warning => warning.Kind != WarningKind.Spurious);

    /// <summary>A run if it is kept, or why there was none; and the states that the observer has yet to see.</summary>
    private sealed record ShortRun(Attempt<TParams>? Attempt, EmError? Failure, Cost Cost, List<State<TParams>> Unseen);

    private readonly record struct Cost(int ESteps, int MSteps)
    {
        public static Cost operator +(Cost first, Cost second) =>
            new(first.ESteps + second.ESteps, first.MSteps + second.MSteps);

        public static Cost Of(Attempt<TParams>? attempt) => new(attempt?.Fit.ESteps ?? 0, attempt?.Fit.MSteps ?? 0);
    }
}
