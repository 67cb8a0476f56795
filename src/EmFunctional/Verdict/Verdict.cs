namespace EmFunctional;

/// <summary>
/// A stopping rule sees only that a run has settled. The verdict asks whether it has settled at a maximum, and where
/// the objective still rises it moves there and lets the run go on.
/// </summary>
/// <param name="Model">The model.</param>
/// <param name="Schedule">The cycle by which the run goes on.</param>
/// <param name="Stop">The rule that ended it, and ends its continuations.</param>
/// <param name="Seed">The randomness of the lines that are tried.</param>
/// <param name="Cancellation">Checked before each pass.</param>
internal sealed record Verdict<TParams, TStats>(
    Model<TParams, TStats> Model,
    EmSchedule<TParams, TStats> Schedule,
    Stop Stop,
    Seed Seed,
    CancellationToken Cancellation
)
{
    /// <summary>
    /// Each round at least finds a new edge or takes eight Newton steps, so a maximum needs far fewer.
    /// </summary>
    private const int MostRounds = 30;

    /// <summary>The starts take the seed's streams from 0 on, and the pilot sample the one before.</summary>
    private const int SeedStream = -2;

    /// <summary>The states from the last of a run on. Only the last of them has a status.</summary>
    public IEnumerable<State<TParams>> From(Trail<TParams> trail)
    {
        var settled = trail.Last;
        var (end, higher) = Judge(trail, settled, round: 0);
        for (var round = 1; higher is not null; round++)
        {
            if (end.Failure is null)
                yield return end.EndedAs(status: null, failure: null);

            // The move to the higher point counts as an iteration.
            var moved = end with { Iteration = end.Iteration + 1, MSteps = end.MSteps + 1 };
            var run = Model.CreateRun(higher.Parameters, Schedule, Seed, Cancellation).OrThrow().Continuing(moved);
            trail = new(trail.Start);
            foreach (var state in run.Until(Stop))
            {
                trail.Record(state with { Findings = end.Findings });
                if (state.Status is null)
                    yield return state;
            }
            (end, higher) = Judge(trail, settled, round);
        }
        yield return Model.WithFindings(Model.Scored(end));
    }

    /// <summary>The end of a run as it is to be reported, or as it stands beside a higher spot to go on from.</summary>
    private (State<TParams> End, Spot<TParams>? Higher) Judge(Trail<TParams> trail, State<TParams> settled, int round)
    {
        var last = trail.Last;
        var unjudged = last with { Findings = Findings.None };
        if (round > 0 && last.Failure is EmError.Decreased fall && fall.Before - fall.After > Gains.Slight)
            return (Stalled(settled, last, fall.Before), null);
        if (round == MostRounds)
            return (Stalled(unjudged, last, double.NaN), null);
        if (!CanBeJudged(trail, settled))
            return (Freeze.Judged(Model, trail.Start, unjudged, Seed.Split(SeedStream), Cancellation), null);

        var terrain = new Terrain<TParams, TStats>(
            Model,
            Schedule,
            last,
            Stop.AllowedGain + last.ApproximationError,
            Cancellation
        );
        var outcome = EmResult.Try<(State<TParams>, Spot<TParams>?)>(() => Inquire(terrain, trail, round));
        var (end, higher) = outcome.IfLeft(failure =>
            (last.Status == Status.Converged ? unjudged.EndedAs(failure) : unjudged, null)
        );
        return (end with { ESteps = last.ESteps + terrain.Passes }, higher);
    }

    private (State<TParams> End, Spot<TParams>? Higher) Inquire(
        Terrain<TParams, TStats> terrain,
        Trail<TParams> trail,
        int round
    )
    {
        var last = trail.Last;
        var hasSettled = last.Status == Status.Converged;
        var seed = Seed.Split(SeedStream).Split(round);
        var survey = new Survey<TParams, TStats>(terrain, trail, seed);
        var isLevel = survey.Nudge.IsLevel;
        if (survey.Collapsed is { } name)
            return (last.Failure is EmError.Degenerate ? last : last.EndedAs(Collapse(name)), null);
        if (!isLevel && LeavesItsCoordinates(terrain) is { } untied)
            return (last.EndedAs(untied), null);

        // A run that did not settle is taken further only where a vanishing variance or rounding has broken its steps.
        var inquiry = new Inquiry<TParams, TStats>(terrain, survey, trail, seed);
        var hasVanished = survey.IsFrozen && survey.Best.Height < terrain.End.Height + Gains.OfCollapse;
        var lostDigits = last.Failure is EmError.Decreased fall && fall.Before - fall.After < Gains.Negligible;
        if (!hasSettled && !hasVanished && !lostDigits && round == 0)
            return (last.Failure is null && inquiry.Divergence() is { } away ? last.EndedAs(away) : last, null);

        var (best, hasRisen) = inquiry.Ascend(isDistrusted: !hasSettled || (round > 0 && !isLevel));
        var found = last with { Findings = survey.FindingsAt(best.Parameters) };
        if (hasRisen)
            return (found, best);
        if (inquiry.Divergence() is { } divergence)
            return (last.EndedAs(divergence), null);

        // A run that broke down may have done so at the end of a slope that only rounding has cut off.
        if (last.Failure is not null && (!isLevel || last.RoundingError > States.NotableRoundingError))
            return (last, null);
        return ((best == terrain.End ? found : MovedTo(best, found)).EndedAs(Status.Converged, failure: null), null);
    }

    /// <summary>
    /// A rule such as <c>ParameterChange</c> claims no maximum, nor does a schedule that need not ascend. A run that
    /// was cut off early, or broke down for a cause that the model knows, has nothing to be tested.
    /// </summary>
    private bool CanBeJudged(Trail<TParams> trail, State<TParams> settled)
    {
        var last = trail.Last;
        var ascended = (last.Traits & (CycleTraits.Unguarded | CycleTraits.Noisy)) == 0;
        var soughtMaximum = ascended && Stop.AllowedGain is > 0 and < double.PositiveInfinity;
        var isOpen = last.Failure switch
        {
            null => last.Status == Status.Converged
                || (last.Status == Status.IterationLimit && settled.Iteration >= Stop.DefaultIterationLimit),
            EmError.Decreased fall => fall.Before - fall.After <= Gains.Slight,
            EmError.Degenerate { Component: null } or EmError.NonFinite or EmError.InvalidParameters => true,
            _ => false,
        };
        if (!soughtMaximum || !isOpen || last.LogLikelihood is null || !Model.Has(Piece.Coordinates))
            return false;

        var blocks = Model.Coordinates.Blocks(last.Parameters);
        return new[] { trail.Start, trail.Late }.All(earlier => Model.Coordinates.Blocks(earlier).HasShapeOf(blocks));
    }

    private State<TParams> MovedTo(Spot<TParams> spot, State<TParams> last) =>
        last with
        {
            Iteration = last.Iteration + 1,
            Parameters = spot.Parameters,
            LogLikelihood = spot.Height - Model.LogPrior(spot.Parameters),
            LogPosterior = Model.Prior is null ? null : spot.Height,
            MSteps = last.MSteps + 1,
        };

    private static EmError Collapse(string name) =>
        new EmError.Degenerate($"{name} has collapsed, and the likelihood goes on rising as it shrinks.").WithRemedies(
            Remedy.UsePrior,
            new("use other starts")
        );

    /// <summary>Coordinates may tie values together, which an M-step in closed form knows nothing of.</summary>
    private EmError? LeavesItsCoordinates(Terrain<TParams, TStats> terrain)
    {
        var (estimate, height) = terrain.End;
        var rebuilt = Model.Coordinates.TryFromBlocks(estimate, Model.Coordinates.Blocks(estimate));
        if (
            rebuilt.Exists(same => Contents<TParams>.AreEqual(same, estimate))
            || Math.Abs(terrain.At(rebuilt).Height - height) <= Gains.Slight + terrain.ClearGain
        )
            return null;

        const string Cause =
            "The M-step breaks a tie or a bound that the coordinates declare, so its answer is not of this model.";
        return new EmError.Stalled(Cause).WithRemedies(
            new("derive it under that tie"),
            new("leave it out, so that Q is maximised numerically")
        );
    }

    /// <summary>A state as one at which the steps settle, with all that was spent up to a later one.</summary>
    private static State<TParams> Stalled(State<TParams> settled, State<TParams> later, double higher)
    {
        var evidence = double.IsNaN(higher)
            ? "the objective still rises from there, and neither they nor Newton's method come to its top"
            : Invariant(
                $"the objective is at least {higher - settled.ObjectiveOrNaN:G3} higher nearby, and they lead back down"
            );
        var failure = new EmError.Stalled($"The steps settle where there is no maximum: {evidence}.");
        var spent = settled with { ESteps = later.ESteps, MSteps = later.MSteps };
        return spent.EndedAs(settled.Failure ?? failure.WithRemedies(Falls.Remedies(settled)));
    }
}
