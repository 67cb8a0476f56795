namespace EmFunctional;

/// <summary>The few states of a run that are kept, to see afterwards where it was still heading.</summary>
internal sealed class Trail<TParams>(TParams start)
{
    /// <summary>A value is still on its way if it moves by this share of its scale once the gains have ended.</summary>
    public const double NotableMove = 0.02;

    /// <summary>A closed form is reached within this many cycles, and then stands still for good reason.</summary>
    private const int ClosedFormIterations = 2;

    private State<TParams>? beforeLastGain;
    private State<TParams>? afterLastGain;
    private State<TParams>? atPowerOfTwo;
    private State<TParams>? inFirstHalf;
    private double largestGain;
    private double latestGain;

    /// <summary>The parameters from which the run first set out, before any restart.</summary>
    public TParams Start => start;

    public State<TParams> Last { get; private set; } = null!;

    /// <summary>
    /// Roughly the share of the run that is done, or NaN. Gains shrink by about one factor in each iteration, so their
    /// logarithm falls evenly to that of a negligible one.
    /// </summary>
    public double ShareDone =>
        Math.Clamp(Math.Log(largestGain / latestGain) / Math.Log(largestGain / Gains.Negligible), 0, 1);

    /// <summary>An iterate from a quarter to half way through the run.</summary>
    public TParams Midway => inFirstHalf!.Parameters;

    /// <summary>
    /// An iterate beside the last notable gain. It is the one before that gain, if the gain was slight, or was a leap
    /// after which nothing moved. For a run that was cut off while still gaining, it is <see cref="Midway"/>.
    /// </summary>
    public TParams Late
    {
        get
        {
            if (Last.Status != Status.Converged && afterLastGain!.Iteration == Last.Iteration)
                return Midway;

            var wasSlight = Gain(beforeLastGain!, afterLastGain!) <= Gains.Slight;
            var stoodStill = Gain(afterLastGain!, Last) <= Last.RoundingError;
            var wasLeap = stoodStill && afterLastGain!.Iteration > ClosedFormIterations;
            return (wasSlight || wasLeap ? beforeLastGain! : afterLastGain!).Parameters;
        }
    }

    public void Record(State<TParams> state)
    {
        if (Last is not null)
        {
            latestGain = Math.Abs(Gain(Last, state));
            largestGain = Math.Max(largestGain, latestGain);
        }

        if (Last is null || Gain(Last, state) > Gains.Negligible)
        {
            beforeLastGain = Last ?? state;
            afterLastGain = state;
        }

        if (Last is null || int.IsPow2(state.Iteration))
        {
            inFirstHalf = atPowerOfTwo ?? state;
            atPowerOfTwo = state;
        }
        Last = state;
    }

    private static double Gain(State<TParams> before, State<TParams> after) =>
        after.ObjectiveOrNaN - before.ObjectiveOrNaN;
}
