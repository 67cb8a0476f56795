namespace EmFunctional;

/// <summary>The few states of a run that are kept, to see afterwards where it was still heading.</summary>
internal sealed class RunProgress<TParams>
{
    /// <summary>A smaller gain is about a thousandth of a standard error.</summary>
    private const double NotableGain = 1e-6;

    /// <summary>A smaller gain is a twentieth of a standard error, which is still late in a run.</summary>
    private const double SlightGain = 1e-3;

    /// <summary>A closed form is reached within this many cycles, and then stands still for good reason.</summary>
    private const int ClosedFormIterations = 2;

    private State<TParams>? last;
    private State<TParams>? beforeLastGain;
    private State<TParams>? afterLastGain;
    private State<TParams>? atPowerOfTwo;
    private State<TParams>? inFirstHalf;

    public State<TParams> Last => last ?? throw new InvalidOperationException("Every run has a first state.");

    /// <summary>
    /// An iterate beside the last notable gain. It is the one before that gain, if the gain was slight, or was a leap
    /// after which nothing moved. For a run that was cut off while still gaining, it is from a quarter to half way.
    /// </summary>
    public TParams LatePoint
    {
        get
        {
            if (Last.Status != Status.Converged && afterLastGain!.Iteration == Last.Iteration)
                return inFirstHalf!.Parameters;

            var wasSlight = Gain(beforeLastGain!, afterLastGain!) <= SlightGain;
            var stoodStill = Gain(afterLastGain!, Last) <= Last.RoundingError;
            var wasLeap = stoodStill && afterLastGain!.Iteration > ClosedFormIterations;
            return (wasSlight || wasLeap ? beforeLastGain! : afterLastGain!).Parameters;
        }
    }

    public void Record(State<TParams> state)
    {
        if (last is null || Gain(last, state) > NotableGain)
        {
            beforeLastGain = last ?? state;
            afterLastGain = state;
        }

        if (last is null || int.IsPow2(state.Iteration))
        {
            inFirstHalf = atPowerOfTwo ?? state;
            atPowerOfTwo = state;
        }
        last = state;
    }

    private static double Gain(State<TParams> before, State<TParams> after) =>
        after.ObjectiveOrNaN - before.ObjectiveOrNaN;
}
