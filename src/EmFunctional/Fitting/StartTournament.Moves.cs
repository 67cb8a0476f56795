namespace EmFunctional;

// The search that goes on from the best start, by the model's own moves.
internal sealed partial class StartTournament<TParams, TStats>
{
    /// <summary>The search has nearly always ended by itself long before it has improved this often.</summary>
    private const int MostImprovements = 50;

    /// <summary>
    /// The starts take the seed's streams from 0 on, and the pilot and the test of a saddle the two before.
    /// </summary>
    private const int MovesStream = -4;

    /// <summary>The moves of the model for the short runs; null to make none.</summary>
    public Func<TParams, Seed, IEnumerable<TParams>>? Moves { get; init; }

    /// <summary>
    /// Every run that was made from a move. If every start broke down there are none: the cause then lies in the data,
    /// and some poor maximum that avoids it would only hide it.
    /// </summary>
    private Attempt<TParams>[] SearchByMoves(Attempt<TParams> bestStart)
    {
        var tried = new List<Attempt<TParams>>();
        Attempt<TParams>? FirstImprovement(Attempt<TParams> best, Seed seed)
        {
            var runs = ShortRuns(ShortRunIterations, best);
            foreach (var move in Moves!(pilot.Copy(best.Fit.Parameters), seed).TakeWhile(_ => !IsCancelled))
            {
                if (!runs.Begin(move).TryGet(out var attempt, out _))
                    continue;

                tried.Add(attempt);
                if (IsIntact(attempt.Fit) && Beats(attempt, best, SameMaximum))
                    return attempt;
            }
            return null;
        }

        var leader = IsIntact(bestStart.Fit) ? bestStart : null;
        for (var round = 0; round < MostImprovements && leader is not null && !IsCancelled; round++)
            leader = FirstImprovement(leader, fitter.Seed.Split(MovesStream).Split(round));
        return [.. tried];
    }
}
