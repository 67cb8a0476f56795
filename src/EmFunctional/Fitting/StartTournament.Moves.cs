namespace EmFunctional;

// The search that goes on from the best start, by the model's own moves.
internal sealed partial class StartTournament<TParams, TStats>
{
    /// <summary>The search has nearly always ended by itself long before it has improved this often.</summary>
    private const int MostImprovements = 50;

    /// <summary>One or two starts can meet at a poor maximum by chance, but this many seldom do.</summary>
    private const int StartsThatSettle = 3;

    /// <summary>
    /// The starts take the seed's streams from 0 on, and the pilot and the test of a saddle the two before.
    /// </summary>
    private const int MovesStream = -4;

    /// <summary>The steps of the runs that were not kept. Hundreds of them would burden the garbage collector.</summary>
    private Cost costOfDropped;

    /// <summary>The moves of the model for the short runs; null to make none.</summary>
    public Func<TParams, Seed, IEnumerable<TParams>>? Moves { get; init; }

    /// <summary>From how many of the best starts, each at another maximum, the moves are made.</summary>
    public int MoveOrigins { get; init; } = 1;

    /// <summary>
    /// The best run of each round of moves. If every start broke down there are none: the cause then lies in the data,
    /// and some poor maximum that avoids it would only hide it.
    /// </summary>
    private Attempt<TParams>[] SearchByMoves(Attempt<TParams>[] starts)
    {
        var intact = BestFirst(starts).Select(index => starts[index]).Where(start => IsIntact(start.Fit));
        var searched = new List<Attempt<TParams>>();

        var tried = new List<Attempt<TParams>>();
        foreach (var start in intact)
        {
            if (searched.Exists(earlier => AreAtOneMaximum(earlier, start)))
                continue;

            var (end, runs) = SearchFrom(start, searched.Count);
            searched.Add(start);
            tried.AddRange(runs);

            // Where several starts agree on a maximum that no move improves, there is little left to find.
            var agreeing = starts.Count(other => AreAtOneMaximum(other, end));
            if (searched.Count == MoveOrigins || (searched.Count == 1 && agreeing >= StartsThatSettle))
                break;
        }
        return [.. tried];
    }

    /// <summary>
    /// Takes a run from the sample to all the data, which may show what the sample was too small for. The moves do not
    /// wait for its end, since a run towards a poor maximum is often a long one.
    /// </summary>
    private Either<EmError, Attempt<TParams>> ContinueWithMoves(
        Attempt<TParams> onSample,
        Func<TParams, Seed, IEnumerable<TParams>> moves
    )
    {
        var pause = Stop.After(onSample.Fit.Iterations + ShortRunIterations).AsAbandoned();
        if (!(fitter with { Stop = fitter.Stop | pause }).Continue(onSample).TryGet(out var first, out var error))
            return error;
        if (!IsIntact(first.Fit))
            return first;

        var search = new StartTournament<TParams, TStats>(fitter, pilot: fitter.Model) { Moves = moves };
        var (best, runs) = search.SearchFrom(first, searched: 0);
        costOfDropped += search.costOfDropped;
        foreach (var run in runs.Where(run => !ReferenceEquals(run, best)))
            costOfDropped += Cost.Of(run);
        if (ReferenceEquals(best, first))
            return Finished(first);

        // A move that was ahead may yet have collapsed.
        var moved = Finished(best).IfLeft(best);
        var hasWon = Beats(moved, first, margin: 0);
        costOfDropped += Cost.Of(hasWon ? first : moved);
        return hasWon ? moved : Finished(first);
    }

    /// <summary>Takes the first move that improves, again and again, until none does.</summary>
    private (Attempt<TParams> End, List<Attempt<TParams>> Runs) SearchFrom(Attempt<TParams> start, int searched)
    {
        var seed = fitter.Seed.Split(MovesStream).Split(searched);
        var tried = new List<Attempt<TParams>>();
        var leader = start;
        for (var round = 0; round < MostImprovements && !IsCancelled; round++)
        {
            var moves = Moves!(leader.Fit.Parameters, seed.Split(round))
                .Select(move => Announced(move, "moves", searched, MoveOrigins));
            if (BestOfRound(leader, moves) is not { } best)
                break;

            tried.Add(best);
            if (!Improves(best, leader))
                break;
            leader = best;
        }
        return (leader, tried);
    }

    /// <summary>The first run that improves on the leader, or else the highest; null if there was none.</summary>
    private Attempt<TParams>? BestOfRound(Attempt<TParams> leader, IEnumerable<TParams> moves)
    {
        // A run that is lower than another is let go at once, in whichever order they end.
        var gate = new Lock();
        Attempt<TParams>? highest = null;
        bool IsKept(Attempt<TParams> run)
        {
            lock (gate)
            {
                highest = highest is not null && Beats(highest, run, margin: 0) ? highest : run;
                return ReferenceEquals(highest, run) || Improves(run, leader);
            }
        }

        var fitterOfMoves = ShortRuns(ShortRunIterations, leader) with { Bar = HeightToBeat(leader) };
        var runs = RunUntil(run => Improves(run, leader), fitterOfMoves, moves, IsKept);
        var best = AttemptsIn(runs).MaxBy(run => (Improves(run, leader), Rank(run.Fit)));
        foreach (var run in runs.Where(run => !ReferenceEquals(run.Attempt, best)))
            costOfDropped += run.Cost;
        return best;
    }

    private static bool Improves(Attempt<TParams> run, Attempt<TParams> leader) =>
        IsIntact(run.Fit) && Beats(run, leader, SameMaximum);
}
