namespace EmFunctional;

/// <summary>Consumes runs: short ones from each start, then the best to its end.</summary>
internal sealed record Fitter<TParams, TStats>(
    Model<TParams, TStats> Model, EmSchedule<TParams, TStats> Schedule, Stop Stop, Seed Seed, Action<State<TParams>>? Observe, CancellationToken Cancellation)
{
    /// <summary>After this many runs have ended at a spurious maximum, the best of them is taken.</summary>
    private const int MostContinued = 3;

    /// <summary>A run that stalls more often than this has not converged.</summary>
    private const int MostStalls = 10;

    private static readonly Stop ShortRun = Stop.RemainingGain(1e-3) | Stop.After(40);

    public Either<EmError, Fit<TParams>> Best(IEnumerable<Either<EmError, TParams>> starts, int count, Model<TParams, TStats> pilot)
    {
        if (count == 1) return starts.First().Bind(start => Run(Model, start, 0, Stop, start).Bind(fit => Freed(fit, start))).Map(Finish);
        if (Model.Lacks("Choosing among starts", Piece.LogLikelihood) is { } missing) return missing;

        var tried = starts.TakeWhile((_, i) => i == 0 || !Cancellation.IsCancellationRequested)
            .Select(start => start.Bind(parameters => Run(pilot, parameters, 0, Stop | ShortRun.AsLimit(), parameters).Map(fit => (Start: parameters, Fit: fit)))).ToArray();
        var (origins, outcomes) = (tried.Rights().Select(run => run.Start).ToArray(), tried.Rights().Select(run => Warn(pilot, run.Fit)).ToArray());
        if (outcomes.Length == 0) return tried[0].Map(run => run.Fit);

        var spent = outcomes.ToList();
        var ranked = Enumerable.Range(0, outcomes.Length).OrderByDescending(i => Rank(outcomes[i])).ToArray();
        var finished = new List<Fit<TParams>>();
        foreach (var i in ranked)
        {
            if (pilot != Model || outcomes[i].Status == Status.IterationLimit)
            {
                if (!Run(Model, outcomes[i].Parameters, outcomes[i].Iterations, Stop, origins[i]).TryGet(out var continued, out var error)) return error;
                spent.Add(outcomes[i] = Warn(Model, continued));
            }
            if (!Freed(outcomes[i], origins[i]).TryGet(out var freed, out var fault)) return fault;
            spent[spent.FindLastIndex(fit => ReferenceEquals(fit, outcomes[i]))] = outcomes[i] = Warn(Model, freed);
            finished.Add(outcomes[i]);
            if (Rank(outcomes[i]) is (true, true, _) || outcomes[i].Status == Status.Cancelled || finished.Count(fit => Rank(fit).Sound) >= MostContinued) break;
        }

        var best = finished.MaxBy(Rank)!;
        var status = Cancellation.IsCancellationRequested && !best.Converged ? Status.Cancelled : best.Status;
        return Finish(best with
        {
            Last = best.Last with { Status = status, ESteps = spent.Sum(fit => fit.ESteps), MSteps = spent.Sum(fit => fit.MSteps) },
            Starts = [.. outcomes],
        });
    }

    private static (bool Sound, bool Genuine, double Objective) Rank(Fit<TParams> fit) => (
        fit.Status is Status.Converged or Status.IterationLimit or Status.Cancelled,
        fit.Warnings.All(warning => warning.Kind != WarningKind.Spurious),
        fit.Objective ?? double.NegativeInfinity);

    private static Fit<TParams> Warn(Model<TParams, TStats> model, Fit<TParams> fit) =>
        fit with { Warnings = [.. fit.Last.ToFit().Warnings, .. model.Warnings(fit.Parameters)] };

    private Either<EmError, Fit<TParams>> Run(Model<TParams, TStats> model, TParams start, int iteration, Stop stop, TParams origin)
    {
        if (!model.Prepare(start, Schedule, Seed, Cancellation).TryGet(out var run, out var error)) return error;
        if (run.Info.Warnings is [var incomplete, ..]) return new EmError.InvalidSchedule(incomplete.Message);
        if (stop.Lacks(run.Info) is { } missing) return missing;
        var states = (run with { Start = run.Start with { Iteration = iteration } }).Until(stop);
        var fit = Collapse.Checked(model, origin, Observed(states).ToFit());
        return fit.Failure switch
        {
            EmError.InvalidData or EmError.MissingPiece or EmError.InvalidSchedule => fit.Failure,
            EmError.InvalidParameters when fit.MSteps == 0 => fit.Failure,
            _ => fit,
        };
    }

    /// <summary>The fit, run on from a better point for as long as it has only stalled beside a boundary.</summary>
    private Either<EmError, Fit<TParams>> Freed(Fit<TParams> fit, TParams origin, int stalls = 0)
    {
        var (better, passes) = Stall.Probe(Model, origin, fit, Stop.Slack);
        var charged = fit.Last with { ESteps = fit.ESteps + passes };
        return better.Match(
            start => stalls == MostStalls ? fit with { Last = charged with { Status = Status.IterationLimit } } : Run(Model, start, fit.Iterations + 1, Stop, origin).Bind(next =>
                Freed(next with { Last = next.Last with { ESteps = charged.ESteps + next.ESteps, MSteps = charged.MSteps + next.MSteps } }, origin, stalls + 1)),
            () => fit with { Last = charged });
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
        if (fit.Failure is not (null or EmError.Cancelled) || Model.Pieces.Canonical is not { } canonical) return Warn(Model, fit);
        var ordered = canonical(fit.Parameters);
        if (EqualityComparer<TParams>.Default.Equals(ordered, fit.Parameters) || !Model.LabelsAreFree(fit.Parameters, ordered)) return Warn(Model, fit);
        var last = fit.Last with { Parameters = ordered };
        if (Model.Has(Piece.LogLikelihood) && Model.Estep(ordered).TryGet(out var scored, out _))
            last = last with { LogLikelihood = scored.LogLikelihood, LogPosterior = Model.Prior is null ? null : Model.Objective(ordered, scored), ESteps = last.ESteps + 1 };
        if (!(Math.Abs(last.Height - fit.Last.Height) > 1e-6 + Rounding.Bound(last.Height, fit.Last.Noise))) return Warn(Model, fit with { Last = last });
        var kept = Warn(Model, fit);
        return kept with { Warnings = [.. kept.Warnings, new(WarningKind.Other, "The model's label order changes the likelihood, so it is no relabelling and was not applied.")] };
    }
}
