namespace EmFunctional;

/// <summary>Consumes runs: short ones from each start, then the best to its end.</summary>
internal sealed record Fitter<TParams, TStats>(
    Model<TParams, TStats> Model,
    EmSchedule<TParams, TStats> Schedule,
    Stop Stop,
    Seed Seed,
    Action<State<TParams>>? Observe,
    CancellationToken Cancellation
)
{
    /// <summary>After this many runs have ended at a spurious maximum, the best of them is taken.</summary>
    private const int MostContinued = 3;

    /// <summary>A run that stalls more often than this has not converged.</summary>
    private const int MostStalls = 10;

    /// <summary>Iterations of a short run. On large data every start gets the first few, and only the best third gets them all.</summary>
    private const int Heat = 12,
        ShortRun = 40;

    public Either<EmError, Fit<TParams>> Best(
        IEnumerable<Either<EmError, TParams>> starts,
        int count,
        Model<TParams, TStats> pilot
    )
    {
        if (count == 1)
            return starts
                .First()
                .Bind(start => Begin(Model, start, Stop))
                .Bind(only => Freed(only))
                .Map(only => Finish(only.Fit));
        if (Model.Lacks("Choosing among starts", Piece.LogLikelihood) is { } missing)
            return missing;

        var tried = starts
            .TakeWhile((_, i) => i == 0 || !Cancellation.IsCancellationRequested)
            .Select(start =>
                start.Bind(parameters => Begin(pilot, parameters, Short(pilot == Model ? ShortRun : Heat)))
            )
            .ToArray();
        var entries = tried.Rights().ToArray();
        if (entries.Length == 0)
            return tried[0].Map(entry => entry.Fit);
        int[] Ranked() => [.. Enumerable.Range(0, entries.Length).OrderByDescending(i => Rank(entries[i].Fit))];

        foreach (
            var i in pilot == Model
                ? []
                : Ranked().Take(Math.Max(3, entries.Length / 3)).Where(i => entries[i].Fit.Iterations == Heat)
        )
            entries[i] = Resume(pilot, entries[i], entries[i].Fit.Parameters, Heat, Short(ShortRun)).IfLeft(entries[i]);

        var finished = new List<Fit<TParams>>();
        foreach (var i in Ranked())
        {
            var (entry, fit) = (entries[i], entries[i].Fit);
            var ended =
                pilot == Model && fit.Status != Status.IterationLimit
                    ? entry
                    : Resume(Model, entry, fit.Parameters, fit.Iterations, Stop);
            if (!ended.Bind(end => Freed(end)).TryGet(out var freed, out var error))
                return error;
            finished.Add(fit = (entries[i] = freed).Fit);
            if (
                Rank(fit) is (true, true, _)
                || fit.Status == Status.Cancelled
                || finished.Count(other => Rank(other).Sound) >= MostContinued
            )
                break;
        }

        var best = finished.MaxBy(Rank)!;
        var status = Cancellation.IsCancellationRequested && !best.Converged ? Status.Cancelled : best.Status;
        return Finish(
            best with
            {
                Last = best.Last with
                {
                    Status = status,
                    ESteps = entries.Sum(entry => entry.Fit.ESteps),
                    MSteps = entries.Sum(entry => entry.Fit.MSteps),
                },
                Starts = [.. entries.Select(entry => entry.Fit)],
            }
        );
    }

    private static (bool Sound, bool Genuine, double Objective) Rank(Fit<TParams> fit) =>
        (
            fit.Status is Status.Converged or Status.IterationLimit or Status.Cancelled,
            fit.Warnings.All(warning => warning.Kind != WarningKind.Spurious),
            fit.Objective ?? double.NegativeInfinity
        );

    private static Fit<TParams> Warn(Model<TParams, TStats> model, Fit<TParams> fit) =>
        fit with
        {
            Warnings = [.. fit.Last.ToFit().Warnings, .. model.Warnings(fit.Parameters)],
        };

    private Stop Short(int iterations) => Stop | (Stop.RemainingGain(1e-3) | Stop.After(iterations)).AsLimit();

    private Either<EmError, Entry> Begin(Model<TParams, TStats> model, TParams start, Stop stop) =>
        Run(model, start, 0, stop, start).Map(fit => new Entry(start, Warn(model, fit)));

    /// <summary>The entry after a further run, charged with both.</summary>
    private Either<EmError, Entry> Resume(
        Model<TParams, TStats> model,
        Entry entry,
        TParams from,
        int iteration,
        Stop stop
    ) =>
        Run(model, from, iteration, stop, entry.Origin)
            .Map(next =>
                entry with
                {
                    Fit = Warn(
                        model,
                        next with
                        {
                            Last = next.Last with
                            {
                                ESteps = entry.Fit.ESteps + next.ESteps,
                                MSteps = entry.Fit.MSteps + next.MSteps,
                            },
                        }
                    ),
                }
            );

    private Either<EmError, Fit<TParams>> Run(
        Model<TParams, TStats> model,
        TParams start,
        int iteration,
        Stop stop,
        TParams origin
    )
    {
        if (!model.Prepare(start, Schedule, Seed, Cancellation).TryGet(out var run, out var error))
            return error;
        if (run.Info.Warnings is [var incomplete, ..])
            return new EmError.InvalidSchedule(incomplete.Message);
        if (stop.Lacks(run.Info) is { } missing)
            return missing;
        var states = (run with { Start = run.Start with { Iteration = iteration } }).Until(stop);
        var fit = Collapse.Checked(model, origin, Observed(states).ToFit());
        return fit.Failure switch
        {
            EmError.InvalidData or EmError.MissingPiece or EmError.InvalidSchedule => fit.Failure,
            EmError.InvalidParameters when fit.MSteps == 0 => fit.Failure,
            _ => fit,
        };
    }

    /// <summary>The entry, run on from a better point for as long as it has only stalled beside a boundary.</summary>
    private Either<EmError, Entry> Freed(Entry entry, int stalls = 0)
    {
        var (better, passes) = Stall.Probe(Model, entry.Origin, entry.Fit, Stop.AllowedGain);
        var last = entry.Fit.Last with
        {
            ESteps = entry.Fit.ESteps + passes,
            Status = better.IsSome ? Status.IterationLimit : entry.Fit.Status,
        };
        var charged = entry with { Fit = entry.Fit with { Last = last } };
        return better.Case is TParams start && stalls < MostStalls
            ? Resume(Model, charged, start, last.Iteration + 1, Stop).Bind(next => Freed(next, stalls + 1))
            : charged;
    }

    /// <summary>Not <c>Select</c>, whose function LINQ would call for the last state only.</summary>
    private IEnumerable<State<TParams>> Observed(IEnumerable<State<TParams>> states)
    {
        foreach (var state in states)
        {
            Observe?.Invoke(state);
            yield return state;
        }
    }

    /// <summary>Relabels, unless holds or the prior give the labels a meaning, and scores again so that the state stays true to itself.</summary>
    private Fit<TParams> Finish(Fit<TParams> fit)
    {
        if (fit.Failure is not (null or EmError.Cancelled) || Model.Pieces.Canonical is not { } canonical)
            return fit;
        var ordered = canonical(fit.Parameters);
        if (
            EqualityComparer<TParams>.Default.Equals(ordered, fit.Parameters)
            || !Model.LabelsAreFree(fit.Parameters, ordered)
        )
            return fit;
        var last = fit.Last with { Parameters = ordered };
        if (Model.Has(Piece.LogLikelihood) && Model.Estep(ordered).TryGet(out var scored, out _))
            last = last with
            {
                LogLikelihood = scored.LogLikelihood,
                LogPosterior = Model.Prior is null ? null : Model.Objective(ordered, scored),
                ESteps = last.ESteps + 1,
            };
        if (
            !(
                Math.Abs(last.ObjectiveOrNaN - fit.Last.ObjectiveOrNaN)
                > 1e-6 + Rounding.ErrorBound(last.ObjectiveOrNaN, fit.Last.RoundingError)
            )
        )
            return Warn(Model, fit with { Last = last });
        return fit with
        {
            Warnings =
            [
                .. fit.Warnings,
                new(
                    WarningKind.Other,
                    "The model's label order changes the likelihood, so it is no relabelling and was not applied."
                ),
            ],
        };
    }

    /// <summary>One start, and how far it has come.</summary>
    private sealed record Entry(TParams Origin, Fit<TParams> Fit);
}
