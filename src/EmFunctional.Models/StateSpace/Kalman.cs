using System.Buffers;

namespace EmFunctional.Models;

/// <summary>
/// The Kalman filter and the disturbance smoother (Koopman 1993; Durbin and Koopman 2012, chapter 4) on one series of k
/// states and p columns. The covariances do not depend on the values, so they have passes of their own, which stop
/// computing once they are steady. Nothing is divided by Q, R or P, so any of them may be singular. No step allocates:
/// the memory is borrowed until the filter is disposed of.
/// </summary>
internal unsafe partial class Kalman : IDisposable
{
    /// <summary>Squares are summed a stretch at a time, and a longer one would lose digits.</summary>
    protected const int LongestStretch = 1024;

    /// <summary>Room for this many steps' gains is taken at first, by when most models are steady.</summary>
    private const int FirstGains = 256;

    /// <summary>The room then grows by this factor. Gains that outgrow that are kept unsteady by gaps, and get all they can need.</summary>
    private const int Growth = 16;

    private readonly int k;
    private readonly int p;

    /// <summary>The doubles of the largest matrix that a step needs.</summary>
    private readonly int room;

    /// <summary>A filter whose gains are still to be computed.</summary>
    internal Kalman(StateSpaceParameters system, Series series)
    {
        System = system;
        Series = series;
        k = system.States;
        p = system.Offset.Count;
        room = Math.Max(k, p) * Math.Max(k, p);

        GainSize = 2 * k * k + k * p + p * p;
        Gains = ArrayPool<double>.Shared.Rent(Math.Min(series.Length, FirstGains) * GainSize);
        Edges = ArrayPool<int>.Shared.Rent(series.Length + 1);
        Edges[0] = 0;
        States = ArrayPool<double>.Shared.Rent(checked((series.Length + 1) * k));
        Residuals = ArrayPool<double>.Shared.Rent(series.Length * p);
    }

    public StateSpaceParameters System { get; }

    /// <summary>Other values with the same gaps may take its place, since they have the same gains.</summary>
    public Series Series { get; set; }

    /// <summary>Σ log |Fₜ|.</summary>
    public double LogDeterminant { get; protected set; }

    /// <summary>The doubles of one step's P (k × k), L (k × k), K (k × p) and F⁻¹ (p × p), in that order.</summary>
    protected int GainSize { get; }

    /// <summary>Those matrices, for each stretch of steps that share them.</summary>
    protected double[] Gains { get; private set; }

    /// <summary>The step at which each stretch starts, and then the one at which the last ends.</summary>
    protected int[] Edges { get; }

    public int Stretches { get; protected set; }

    /// <summary>
    /// If they are wanted, the predicted states after the filter and the smoothed ones after the smoother.
    /// </summary>
    protected double[] States { get; }

    /// <summary>F⁻¹v after the filter, and u after a smoother of the states.</summary>
    protected double[] Residuals { get; }

    /// <summary>The fastest filter for these sizes, with its gains from the first state's covariance.</summary>
    public static Kalman Create(StateSpaceParameters system, Series series, RealMatrix firstCovariance)
    {
        var kalman = (system.States, system.Offset.Count) switch
        {
            (1, 1) => new UnivariateKalman<OneState>(system, series),
            (2, 1) => new UnivariateKalman<TwoStates>(system, series),
            _ => new Kalman(system, series),
        };
        kalman.ComputeGains(firstCovariance);
        return kalman;
    }

    /// <summary>One step's state, as the latest filter or smoother left it.</summary>
    public RealVector State(int step) => RealVector.Of(States.AsSpan(step * k, k));

    /// <summary>The same for its residuals.</summary>
    public RealVector Residual(int step) => RealVector.Of(Residuals.AsSpan(step * p, p));

    /// <summary>Those of every step, one after another.</summary>
    public ReadOnlySpan<double> AllResiduals => Residuals;

    /// <summary>One step's P, L, K and F⁻¹.</summary>
    public ReadOnlySpan<double> GainsAt(int step) => Gains.AsSpan(StretchOf(step) * GainSize, GainSize);

    public void Dispose()
    {
        ArrayPool<double>.Shared.Return(Gains);
        ArrayPool<int>.Shared.Return(Edges);
        ArrayPool<double>.Shared.Return(States);
        ArrayPool<double>.Shared.Return(Residuals);
    }

    protected EmException Singular(int step)
    {
        var message =
            $"The covariance of the values at step {Series.FirstStep + step + 1} is singular or infinite. "
            + "Some columns may be collinear, or follow their past exactly.";
        return new(new EmError.Degenerate(message));
    }

    /// <summary>
    /// Makes room for more gains, of which so many are in use, and returns how many there is room for.
    /// </summary>
    protected int MoreGains(int used)
    {
        var steps = used < Growth * FirstGains ? Math.Min(Growth * used, Series.Length) : Series.Length;
        var wanted = (long)steps * GainSize;
        if (wanted > Array.MaxLength)
            throw new EmException(new EmError.InvalidData("The series is too long for so many states and columns."));

        var larger = ArrayPool<double>.Shared.Rent((int)wanted);
        Gains.AsSpan(0, used * GainSize).CopyTo(larger);
        ArrayPool<double>.Shared.Return(Gains);
        Gains = larger;
        return larger.Length / GainSize;
    }

    /// <summary>The stretch that a step lies in.</summary>
    protected int StretchOf(int step)
    {
        // For a step that is not an edge, the search returns the complement of the next edge's index.
        var found = Edges.AsSpan(0, Stretches + 1).BinarySearch(step);
        return found >= 0 ? found : ~found - 1;
    }

    /// <summary>The matrices of one step.</summary>
    private readonly struct Gain(double* start, int k, int p)
    {
        /// <summary>The state's covariance given the earlier values.</summary>
        public readonly double* P = start;

        public readonly double* L = start + k * k;
        public readonly double* K = start + 2 * k * k;
        public readonly double* InverseF = start + 2 * k * k + k * p;
    }
}
