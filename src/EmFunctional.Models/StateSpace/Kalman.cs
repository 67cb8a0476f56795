using System.Buffers;

namespace EmFunctional.Models;

/// <summary>
/// The Kalman filter and the disturbance smoother (Koopman 1993; Durbin and Koopman 2012, chapter 4) on one series. The
/// covariances do not depend on the values, so they have passes of their own, which stop computing once they are
/// steady. Nothing is divided by Q, R or P, so any of them may be singular. Memory is borrowed until it is disposed of.
/// </summary>
internal abstract class Kalman : IDisposable
{
    /// <summary>Room for this many steps' gains is taken at first, by when most models are steady.</summary>
    private const int FirstGains = 256;

    protected Kalman(StateSpaceParameters system, Series series)
    {
        System = system;
        Series = series;

        var (k, p) = (system.States, system.Offset.Count);
        GainSize = 2 * k * k + k * p + p * p;
        Gains = ArrayPool<double>.Shared.Rent(Math.Min(series.Length, FirstGains) * GainSize);
        GainOfStep = ArrayPool<int>.Shared.Rent(series.Length);
        States = ArrayPool<double>.Shared.Rent(checked((series.Length + 1) * k));
        Residuals = ArrayPool<double>.Shared.Rent(series.Length * p);
    }

    public StateSpaceParameters System { get; }

    public Series Series { get; }

    /// <summary>Σ log |Fₜ|.</summary>
    public double LogDeterminant { get; protected set; }

    /// <summary>The doubles of one step's P (k × k), L (k × k), K (k × p) and F⁻¹ (p × p), in that order.</summary>
    protected int GainSize { get; }

    /// <summary>Those matrices, for each step at which they change.</summary>
    protected double[] Gains { get; private set; }

    /// <summary>For each step, which of the gains it has.</summary>
    protected int[] GainOfStep { get; }

    /// <summary>The predicted states after the filter, and the smoothed ones after a smoother that wants them.</summary>
    protected double[] States { get; }

    /// <summary>F⁻¹v after the filter, and u after the smoother.</summary>
    protected double[] Residuals { get; }

    /// <summary>Computes the gains, from the first state's covariance.</summary>
    public static Kalman Create(StateSpaceParameters system, Series series, RealMatrix firstCovariance)
    {
        var kalman = system.States switch
        {
            1 => WithStates(default(ISize.One), system, series),
            2 => WithStates(default(ISize.Two), system, series),
            3 => WithStates(default(ISize.Three), system, series),
            4 => WithStates(default(ISize.Four), system, series),
            var k => WithStates(new ISize.Any(k), system, series),
        };
        kalman.ComputeGains(firstCovariance);
        return kalman;
    }

    /// <summary>Filters the first steps, and returns Σ vₜᵀ Fₜ⁻¹ vₜ.</summary>
    /// <param name="first">The first state's mean.</param>
    /// <param name="steps">How many steps to filter.</param>
    /// <param name="onData">False to put zeros for y − d, which gives the effect of the first state alone.</param>
    public abstract double Filter(RealVector first, int steps, bool onData);

    /// <summary>Smooths the steps that were filtered last, adds their products to the sums, and returns r₀.</summary>
    public abstract RealVector Smooth(int steps, SmoothedSums sums);

    /// <summary>Adds what must be taken from those products to make them expectations, and returns N₀.</summary>
    /// <param name="sums">It gets N in rr, D in uu, NLP in rx, (F⁻¹C − KᵀNL)P in ux, and −V in xx.</param>
    /// <param name="stateCovariances">Room for each step's V, or empty.</param>
    public abstract RealMatrix SmoothCovariances(SmoothedSums sums, Span<double> stateCovariances);

    /// <summary>One step's state, as the latest filter or smoother left it.</summary>
    public RealVector State(int step) => RealVector.Of(States.AsSpan(step * System.States, System.States));

    /// <summary>The same for its residuals.</summary>
    public RealVector Residual(int step) =>
        RealVector.Of(Residuals.AsSpan(step * System.Offset.Count, System.Offset.Count));

    /// <summary>One step's P, L, K and F⁻¹.</summary>
    public ReadOnlySpan<double> GainsAt(int step) => Gains.AsSpan(GainOfStep[step] * GainSize, GainSize);

    /// <summary>Adds the first steps' information on the first state, and returns how many steps have any.</summary>
    /// <param name="information">Zeros, which end as S = Σ ΦₜᵀCᵀFₜ⁻¹CΦₜ, where Φₜ is the product of the earlier L.</param>
    public abstract int InformationOnStart(Span<double> information);

    public void Dispose()
    {
        ArrayPool<double>.Shared.Return(Gains);
        ArrayPool<int>.Shared.Return(GainOfStep);
        ArrayPool<double>.Shared.Return(States);
        ArrayPool<double>.Shared.Return(Residuals);
    }

    protected abstract void ComputeGains(RealMatrix firstCovariance);

    /// <summary>Makes room for more gains, of which so many are in use, and returns how many there is room for.</summary>
    protected int MoreGains(int used)
    {
        // Gaps can keep the gains from ever becoming steady, and then every step has its own.
        const int Growth = 16;
        var wanted = Math.Min((long)Growth * used, Series.Length) * GainSize;
        if (wanted > Array.MaxLength)
            throw new EmException(new EmError.InvalidData("The series is too long for so many states and columns."));

        var larger = ArrayPool<double>.Shared.Rent((int)wanted);
        Gains.AsSpan(0, used * GainSize).CopyTo(larger);
        ArrayPool<double>.Shared.Return(Gains);
        Gains = larger;
        return larger.Length / GainSize;
    }

    private static Kalman WithStates<TStates>(TStates states, StateSpaceParameters system, Series series)
        where TStates : struct, ISize =>
        system.Offset.Count switch
        {
            1 => new Kalman<TStates, ISize.One>(states, default, system, series),
            2 => new Kalman<TStates, ISize.Two>(states, default, system, series),
            3 => new Kalman<TStates, ISize.Three>(states, default, system, series),
            4 => new Kalman<TStates, ISize.Four>(states, default, system, series),
            var p => new Kalman<TStates, ISize.Any>(states, new(p), system, series),
        };
}
