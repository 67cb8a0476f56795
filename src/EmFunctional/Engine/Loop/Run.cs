using System.Collections;

namespace EmFunctional;

/// <summary>
/// The one loop: a lazy sequence of states, each one cycle of the schedule after the last. It owns the failures that
/// any model can have, which are non-finite values, a fall of the objective, and cancellation.
/// </summary>
internal sealed record Run<TParams, TStats>(
    RunContext<TParams, TStats> Context,
    EmSchedule<TParams, TStats> Schedule,
    Position<TParams, TStats> Start,
    RunInfo<TParams> Info
) : IRun<TParams>
{
    /// <summary>The E-step's own state is drawn from a stream that no step uses.</summary>
    private const int EstepStateStream = -3;

    /// <summary>Is given the E-step's own state that goes with each emitted state, which does not hold it.</summary>
    public Action<object?>? KeepEstepState { get; init; }

    public IEnumerator<State<TParams>> GetEnumerator()
    {
        var position = OpenFirstCycle();
        var state = position.ToState(Info, Start.Iteration, CycleTraits.None);

        while (position.Failure is null)
        {
            KeepEstepState?.Invoke(position.EstepState);
            yield return state;

            position = RunOneCycle(position);
            if (position.Failure is not null)
                break;

            // The position has opened the next cycle already, and the state is that of the cycle just completed.
            var next = position.ToState(Info, position.Iteration - 1, position.LastTraits);
            if (Falls.Between(state, next))
                position = position with { Failure = Falls.Explain(state, next, Schedule.ToString()) };
            else
                state = next;
        }

        // A run that breaks down repeats its last good state, with the cause and all that was spent.
        yield return state.EndedAs(position.Failure) with
        {
            ESteps = position.Passes,
            MSteps = position.MSteps,
        };
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>
    /// The same run, as the continuation of one that came to a state, with its E-step where that left it.
    /// </summary>
    public Run<TParams, TStats> Continuing(State<TParams> last, object? estepState = null) =>
        this with
        {
            Start = Start with
            {
                Iteration = last.Iteration,
                ESteps = last.ESteps,
                MSteps = last.MSteps,
                EstepState = estepState,
            },
        };

    /// <summary>The run step by step, with no check for a fall, up to the end of an iteration.</summary>
    public IEnumerable<SubStep<TParams, TStats>> SubSteps(int lastIteration)
    {
        var stepsOfCycle = new List<SubStep<TParams, TStats>>();
        var observed = Context with { Observer = stepsOfCycle.Add };

        var position = WithEstepState(Start);
        while (position.Failure is null && position.Iteration < lastIteration)
        {
            position = Schedule.Advance(observed, position.NextCycle());
            foreach (var step in stepsOfCycle)
                yield return step;
            stepsOfCycle.Clear();
        }
    }

    private Position<TParams, TStats> OpenFirstCycle()
    {
        var start = WithEstepState(Validated(Start));
        return Info.HasLikelihood ? Context.OpenNextCycle(start) : start.NextCycle();
    }

    /// <summary>
    /// Runs the schedule once. The E-step that scores the result is also the first of the next cycle.
    /// </summary>
    private Position<TParams, TStats> RunOneCycle(Position<TParams, TStats> position)
    {
        if (Context.Cancellation.IsCancellationRequested)
            return position with { Failure = new EmError.Cancelled() };
        if (Info.HasLikelihood)
            return Schedule.FinishCycle(Context, position);

        // With no log-likelihood in which a NaN would show, the values themselves are checked.
        return Validated(Schedule.Advance(Context, position)).NextCycle();
    }

    private Position<TParams, TStats> WithEstepState(Position<TParams, TStats> start)
    {
        if (Context.Model.Pieces.BeginEstepState is not { } begin || start is not { Failure: null, EstepState: null })
            return start;

        try
        {
            return start with { EstepState = begin(start.Parameters, start.Seed.Split(EstepStateStream)) };
        }
        catch (Exception thrown) when (EmException.FailureIn(thrown) is { } failure)
        {
            return start with { Failure = failure };
        }
    }

    private Position<TParams, TStats> Validated(Position<TParams, TStats> position)
    {
        if (position.Failure is null && Info.Coordinates?.Violation(position.Parameters) is { } error)
            return position with { Failure = error };
        return position;
    }
}
