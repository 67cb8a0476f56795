using System.Runtime.CompilerServices;
using static EmFunctional.Models.Products;

namespace EmFunctional.Models;

/// <summary>The filter for so many states and columns. This part has the passes that do not read the values.</summary>
internal sealed unsafe partial class Kalman<TStates, TColumns>(
    TStates states,
    TColumns columns,
    StateSpaceParameters system,
    Series series
) : Kalman(system, series)
    where TStates : struct, ISize
    where TColumns : struct, ISize
{
    /// <summary>A covariance is steady when a step changes it by no more than a few roundings.</summary>
    private const double SteadyChange = 16 * Formulas.Epsilon;

    /// <summary>A product of pivots moves into a logarithm when it is this far from one, well short of overflow.</summary>
    private const double LargestProduct = 1e20;

    /// <summary>The first state is forgotten when its effect has shrunk to this share of what it was at most.</summary>
    private const double Forgotten = 1e-18;

    private readonly double[] transition = system.Transition.AsSpan().ToArray();
    private readonly double[] observation = system.Observation.AsSpan().ToArray();
    private readonly double[] stateCovariance = system.StateCovariance.AsSpan().ToArray();
    private readonly double[] noiseCovariance = system.NoiseCovariance.AsSpan().ToArray();

    /// <summary>The doubles of the largest matrix that a step needs.</summary>
    private int Room => Math.Max(states.Value, columns.Value) * Math.Max(states.Value, columns.Value);

    /// <summary>
    /// From N = 0 after the last step,
    /// <code>
    /// D  = F⁻¹ + Kᵀ N K
    /// N′ = CᵀF⁻¹C + Lᵀ N L      for the step before
    /// V  = P − P N′ P           the state's covariance given all the values
    /// </code>
    /// Once N is steady, one step stands for all the earlier ones that have the same gains.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public override RealMatrix SmoothCovariances(SmoothedSums sums, Span<double> stateCovariances)
    {
        var k = states.Value;
        var p = columns.Value;
        var withStates = sums.WithStates;
        var scratch = new double[8 * Room];

        fixed (double* c = observation, gains = Gains, total = sums.Values, n = scratch)
        {
            var earlier = n + Room;
            var nl = earlier + Room;
            var nk = nl + Room;
            var fc = nk + Room;
            var zeros = fc + Room;
            var term = zeros + Room;
            var work = term + Room;

            for (var t = Series.Length - 1; t >= 0; )
            {
                var slot = GainOfStep[t];
                var gain = new Gain(gains + (nint)slot * GainSize, k, p);
                Times(n, gain.L, nl, k, k, k);
                Times(gain.InverseF, c, fc, p, p, k);
                PlusTransposedTimes(zeros, c, fc, earlier, k, p);
                PlusTransposedTimes(earlier, gain.L, nl, earlier, k, k);

                var isSteady = t > 0 && GainOfStep[t - 1] == slot && IsSteady(n, earlier);
                var steps = isSteady ? t - GainOfStep.AsSpan(0, t).LastIndexOfAnyExcept(slot) : 1;
                t -= steps;

                Times(n, gain.K, nk, k, k, p);
                PlusTransposedTimes(gain.InverseF, gain.K, nk, term, p, k);
                AddMultiple(total + SmoothedSums.Places.RR, steps, n, k * k);
                AddMultiple(total + k * k, steps, term, p * p);

                if (withStates)
                {
                    AddCrossCovariances(sums.At, total, steps, gain, nl, fc, term);
                    NegatedStateCovariance(gain, earlier, work, term);
                    AddMultiple(total + sums.At.XX, steps, term, k * k);
                    if (!stateCovariances.IsEmpty)
                        RepeatNegated(term, stateCovariances.Slice((t + 1) * k * k, steps * k * k));
                }
                Copy(earlier, n, k * k);
            }
        }
        return RealMatrix.Of(k, k, scratch.AsSpan(0, k * k));
    }

    [MethodImpl(Lanes.Hot)]
    public override int InformationOnStart(Span<double> information)
    {
        var k = states.Value;
        var p = columns.Value;
        var scratch = new double[5 * Room];

        fixed (double* c = observation, gains = Gains, s = information, phi = scratch)
        {
            var next = phi + Room;
            var largest = next + Room;
            var effect = largest + Room;
            var weighted = effect + Room;
            for (var i = 0; i < k; i++)
                phi[i * k + i] = 1;

            var t = 0;
            for (; t < Series.Length && !IsForgotten(phi, largest); t++)
            {
                var gain = new Gain(gains + (nint)GainOfStep[t] * GainSize, k, p);
                Times(c, phi, effect, p, k, k);
                Times(gain.InverseF, effect, weighted, p, p, k);
                PlusTransposedTimes(s, effect, weighted, s, k, p);

                Times(gain.L, phi, next, k, k, k);
                Copy(next, phi, k * k);
            }
            return t;
        }
    }

    /// <summary>Within each run of steps that miss the same columns, the gains are computed until they are steady.</summary>
    [MethodImpl(Lanes.Hot)]
    protected override void ComputeGains(RealMatrix firstCovariance)
    {
        var k = states.Value;
        var p = columns.Value;
        var scratch = new double[3 * Room];
        firstCovariance.AsSpan().CopyTo(scratch);

        var (used, capacity) = (0, Gains.Length / GainSize);
        var determinant = new Determinant();
        var t = 0;
        fixed (double* a = transition, c = observation, q = stateCovariance, r = noiseCovariance, next = scratch)
        fixed (bool* observed = Series.Observed)
        {
            foreach (var end in Series.RunEnds)
            {
                while (t < end)
                {
                    if (used == capacity)
                        capacity = MoreGains(used);

                    fixed (double* gains = Gains)
                    {
                        var gain = new Gain(gains + (nint)used * GainSize, k, p);
                        var ofStep = new Determinant();
                        Copy(next, gain.P, k * k);
                        if (!TryGain(gain, a, c, r, observed + (nint)t * p, next + Room, ref ofStep))
                            throw new EmException(Singular(t));
                        Predict(gain, q, r, next + Room, next);

                        var steps = t + 1 < end && IsSteady(gain.P, next) ? end - t : 1;
                        determinant.Include(ofStep, steps);
                        if (steps == 1)
                            GainOfStep[t] = used;
                        else
                            GainOfStep.AsSpan(t, steps).Fill(used);

                        t += steps;
                        used++;
                    }
                }
            }
        }
        LogDeterminant = determinant.Logarithm;
    }

    private static EmError Singular(int step)
    {
        var message =
            $"The model leaves the values of step {step + 1} no variance, or an infinite one. "
            + "Some columns may be collinear, or follow their past exactly.";
        return new EmError.Degenerate(message);
    }

    /// <summary>
    /// From P, with F⁻¹ zero in the rows and columns of missing values:
    /// <code>
    /// F = C P Cᵀ + R
    /// K = A P Cᵀ F⁻¹
    /// L = A − K C
    /// </code>
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private bool TryGain(Gain gain, double* a, double* c, double* r, bool* observed, double* work, ref Determinant f)
    {
        var k = states.Value;
        var p = columns.Value;
        var cp = work;
        var apc = work + Room;

        Times(c, gain.P, cp, p, k, k);
        PlusTimesTransposed(r, cp, c, gain.InverseF, p, k);
        TimesTransposed(a, cp, apc, k, k, p);
        if (!TryInvertObserved(gain.InverseF, observed, ref f))
            return false;

        Times(apc, gain.InverseF, gain.K, k, p, p);
        for (var i = 0; i < k; i++)
        {
            for (var j = 0; j < k; j++)
                gain.L[i * k + j] = a[i * k + j] - Dot(gain.K + i * p, 1, c + j, k, p);
        }
        return true;
    }

    /// <summary>
    /// Joseph's form, P′ = Q + L P Lᵀ + K R Kᵀ. It only adds covariances, so rounding cannot make P indefinite however
    /// long the series is.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private void Predict(Gain gain, double* q, double* r, double* work, double* next)
    {
        var k = states.Value;
        var p = columns.Value;

        Times(gain.K, r, work, k, p, p);
        PlusTimesTransposed(q, work, gain.K, next, k, p);
        Times(gain.L, gain.P, work, k, k, k);
        PlusTimesTransposed(next, work, gain.L, next, k, k);
    }

    /// <summary>Gauss-Jordan elimination on the observed rows. The others are set to zero, and stay so.</summary>
    [MethodImpl(Lanes.Inline)]
    private bool TryInvertObserved(double* f, bool* observed, ref Determinant determinant)
    {
        var p = columns.Value;
        for (var j = 0; j < p; j++)
        {
            if (observed[j])
                continue;

            for (var i = 0; i < p; i++)
            {
                f[i * p + j] = 0;
                f[j * p + i] = 0;
            }
        }

        for (var j = 0; j < p; j++)
        {
            if (!observed[j])
                continue;

            var pivot = f[j * p + j];
            if (pivot is not (> 0 and < double.PositiveInfinity))
                return false;

            determinant.Include(pivot);
            Sweep(f, j, 1 / pivot);
        }
        return true;
    }

    [MethodImpl(Lanes.Inline)]
    private void Sweep(double* f, int j, double scale)
    {
        var p = columns.Value;
        var pivotRow = f + j * p;
        for (var i = 0; i < p; i++)
            pivotRow[i] = i == j ? scale : scale * pivotRow[i];

        for (var i = 0; i < p; i++)
        {
            if (i == j)
                continue;

            var factor = f[i * p + j];
            f[i * p + j] = 0;
            AddMultiple(f + i * p, -factor, pivotRow, p);
        }
    }

    /// <summary>Adds NLP to rx and (F⁻¹C − KᵀNL)P to ux, for so many steps. It overwrites F⁻¹C.</summary>
    [MethodImpl(Lanes.Hot)]
    private void AddCrossCovariances(
        SmoothedSums.Places at,
        double* total,
        int steps,
        Gain gain,
        double* nl,
        double* fc,
        double* work
    )
    {
        var k = states.Value;
        var p = columns.Value;
        Times(nl, gain.P, work, k, k, k);
        AddMultiple(total + at.RX, steps, work, k * k);

        for (var j = 0; j < p; j++)
        {
            for (var i = 0; i < k; i++)
                fc[j * k + i] -= Dot(gain.K + j, p, nl + i, k, k);
        }
        Times(fc, gain.P, work, p, k, k);
        AddMultiple(total + at.UX, steps, work, p * k);
    }

    /// <summary>result = P N′ P − P.</summary>
    [MethodImpl(Lanes.Hot)]
    private void NegatedStateCovariance(Gain gain, double* earlier, double* work, double* result)
    {
        var k = states.Value;
        for (var i = 0; i < k * k; i++)
            result[i] = -gain.P[i];

        Times(gain.P, earlier, work, k, k, k);
        PlusTimesTransposed(result, work, gain.P, result, k, k);
    }

    private void RepeatNegated(double* matrix, Span<double> target)
    {
        for (var i = 0; i < target.Length; i++)
            target[i] = -matrix[i % (states.Value * states.Value)];
    }

    /// <summary>Each change is measured as a correlation would be, so that the states' units do not matter.</summary>
    [MethodImpl(Lanes.Inline)]
    private bool IsSteady(double* before, double* after)
    {
        var k = states.Value;
        for (var i = 0; i < k; i++)
        {
            if (!(Math.Abs(after[i * k + i] - before[i * k + i]) <= SteadyChange * after[i * k + i]))
                return false;

            for (var j = 0; j < i; j++)
            {
                var size = Math.Sqrt(after[i * k + i]) * Math.Sqrt(after[j * k + j]);
                if (!(Math.Abs(after[i * k + j] - before[i * k + j]) <= SteadyChange * size))
                    return false;
            }
        }
        return true;
    }

    /// <summary>Whether every entry of Φ is negligible beside the largest that it has been, which this updates.</summary>
    [MethodImpl(Lanes.Inline)]
    private bool IsForgotten(double* phi, double* largest)
    {
        var isForgotten = true;
        for (var i = 0; i < states.Value * states.Value; i++)
        {
            var size = Math.Abs(phi[i]);
            if (size > largest[i])
                largest[i] = size;
            isForgotten &= size <= Forgotten * largest[i];
        }
        return isForgotten;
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

    /// <summary>A product of many pivots, held as exp(log) · product so as to take few logarithms.</summary>
    private struct Determinant()
    {
        private double log;
        private double lost;
        private double product = 1;

        public readonly double Logarithm => log + Math.Log(product);

        [MethodImpl(Lanes.Inline)]
        public void Include(double pivot)
        {
            product *= pivot;
            if (product is > 1 / LargestProduct and < LargestProduct)
                return;

            (log, lost) = Formulas.Kahan(log, lost, Math.Log(product));
            product = 1;
        }

        [MethodImpl(Lanes.Inline)]
        public void Include(Determinant other, int times)
        {
            if (times == 1 && other.log == 0)
                Include(other.product);
            else
                (log, lost) = Formulas.Kahan(log, lost, times * other.Logarithm);
        }
    }
}
