using System.Collections;

namespace EmFunctional;

/// <summary>The one loop. It owns the failures that any model can have: non-finite values, a fall, and cancellation.</summary>
internal sealed record Run<TParams, TStats>(
    RunContext<TParams, TStats> Context,
    EmSchedule<TParams, TStats> Schedule,
    Position<TParams, TStats> Start,
    RunInfo<TParams> Info
) : IRun<TParams>
{
    public IEnumerator<State<TParams>> GetEnumerator()
    {
        var position = Settle(Validate(Start));
        var state = position.ToState(Info, Start.Iteration, CycleTraits.None);
        while (position.Failure is null)
        {
            yield return state;
            position =
                Context.Cancellation.IsCancellationRequested ? position with { Failure = new EmError.Cancelled() }
                : Info.HasLikelihood ? Schedule.FinishCycle(Context, position)
                : Settle(Schedule.Advance(Context, position));
            if (position.Failure is not null)
                break;
            var next = position.ToState(Info, position.Iteration - 1, position.LastTraits);
            if (Fell(state, next))
                position = position with { Failure = Fall(state, next) };
            else
                state = next;
        }
        yield return state with
        {
            ESteps = position.Passes,
            MSteps = position.MSteps,
            Status = StatusOf(position.Failure),
            Failure = position.Failure,
        };
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public IEnumerable<SubStep<TParams, TStats>> SubSteps()
    {
        var seen = new List<SubStep<TParams, TStats>>();
        var watching = Context with { Observer = seen.Add };
        for (var position = Start; position.Failure is null; seen.Clear())
        {
            position = Schedule.Advance(watching, position.NextCycle());
            foreach (var step in seen)
                yield return step;
        }
    }

    /// <summary>Scores the position. The same pass opens the next cycle. With no likelihood to show a NaN, the values are checked.</summary>
    private Position<TParams, TStats> Settle(Position<TParams, TStats> position) =>
        Info.HasLikelihood ? Context.OpenNextCycle(position) : Validate(position).NextCycle();

    private Position<TParams, TStats> Validate(Position<TParams, TStats> position) =>
        position.Failure is null && Info.Coordinates?.Violation(position.Parameters) is { } error
            ? position with
            {
                Failure = error,
            }
            : position;

    private static bool Fell(State<TParams> before, State<TParams> after) =>
        after.ObjectiveOrNaN < before.ObjectiveOrNaN
        && (after.Traits & (CycleTraits.Unguarded | CycleTraits.Noisy)) == 0
        && before.ObjectiveOrNaN - after.ObjectiveOrNaN
            > Rounding.ErrorBound(before.ObjectiveOrNaN, Math.Max(before.RoundingError, after.RoundingError));

    private EmError Fall(State<TParams> before, State<TParams> after) =>
        NearlySingular(before.Parameters, before.ObjectiveOrNaN - after.ObjectiveOrNaN)
        ?? new EmError.Decreased(
            $"The {(after.LogPosterior is null ? "log-likelihood" : "log-posterior")} fell by {Text.Number(before.ObjectiveOrNaN - after.ObjectiveOrNaN)}, from {Text.Number(before.ObjectiveOrNaN)}, in iteration "
                + $"{after.Iteration} of {Schedule}. Some step does not match the likelihood.",
            before.ObjectiveOrNaN,
            after.ObjectiveOrNaN
        ).WithRemedies(Remedy.CheckLaws);

    /// <summary>Inverting a block of a nearly singular covariance loses digits twice over, so a slight fall there is the collapse and not a wrong step.</summary>
    private EmError? NearlySingular(TParams parameters, double fall) =>
        (Info.Coordinates?.Blocks(parameters) ?? [])
            .Where(block =>
                block.Source is Covariance c
                && Enumerable.Range(0, c.Dimension).Max(j => c[j, j] * c.Precision[j, j]) is > 1e6 and var condition
                && fall < 1e-12 * condition * condition
            )
            .Select(block =>
                new EmError.Degenerate(
                    $"{block.Name} has become nearly singular, and the likelihood may have no maximum."
                ).WithRemedies(Remedy.UsePrior)
            )
            .FirstOrDefault();

    private static Status StatusOf(EmError failure) =>
        failure switch
        {
            EmError.NonFinite => Status.NonFinite,
            EmError.Decreased => Status.Decreased,
            EmError.Cancelled => Status.Cancelled,
            _ => Status.Degenerate,
        };
}
