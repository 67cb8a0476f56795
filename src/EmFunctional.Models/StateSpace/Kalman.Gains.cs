using System.Runtime.CompilerServices;
using static EmFunctional.Models.Products;

namespace EmFunctional.Models;

// The forward passes that do not read the values.
internal unsafe partial class Kalman
{
    /// <summary>A covariance is steady when a step changes it by no more than a few roundings.</summary>
    public const double SteadyChange = 16 * Formulas.Epsilon;

    /// <summary>
    /// Innovations are collinear when the others leave less than this share of one's variance. It is well above the
    /// share at which an estimated covariance is kept from becoming singular.
    /// </summary>
    private const double CollinearShare = 1e-10;

    /// <summary>The first state is forgotten when its effect has shrunk to this share of what it was at most.</summary>
    protected const double Forgotten = 1e-18;

    /// <summary>
    /// Within each run of steps that miss the same columns, the gains are computed until they are steady.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public virtual void ComputeGains(RealMatrix firstCovariance)
    {
        var scratch = new double[4 * room];
        firstCovariance.AsSpan().CopyTo(scratch);

        var determinant = new Determinant();
        var capacity = Gains.Length / GainSize;
        var used = 0;
        var t = 0;
        fixed (
            double* a = System.Transition.AsSpan(),
                c = System.Observation.AsSpan()
        )
        fixed (
            double* negatedC = (-System.Observation).AsSpan(),
                transposedC = System.Observation.Transpose().AsSpan()
        )
        fixed (
            double* q = System.StateCovariance.AsSpan(),
                r = System.NoiseCovariance.AsSpan(),
                next = scratch
        )
        fixed (bool* observed = Series.Observed)
        {
            var step = new GainStep(k, p, a, c, negatedC, transposedC, q, r, next + room, room);
            while (t < Series.Length)
            {
                if (used == capacity)
                    capacity = MoreGains(used);

                fixed (double* gains = Gains)
                {
                    var gain = new Gain(gains + (nint)used * GainSize, k, p);
                    var ofStep = new Determinant();
                    CopySymmetric(next, gain.P, k);
                    if (!step.TryGain(gain, observed + (nint)t * p, ref ofStep))
                        throw Singular(t);
                    step.Predict(gain, next);

                    var steps = IsSteady(gain.P, next) ? Series.RunFrom(t, LongestStretch) : 1;
                    determinant.Include(ofStep, steps);
                    t += steps;
                    Edges[++used] = t;
                }
            }
        }
        Stretches = used;
        LogDeterminant = determinant.Logarithm;
    }

    /// <summary>Sums the steps' information on the first state, and returns how many steps have any.</summary>
    /// <param name="information">Zeros, which end as S = Σ ΦᵀCᵀF⁻¹CΦ, where Φ is the product of the earlier L.</param>
    [MethodImpl(Lanes.Hot)]
    public virtual int InformationOnStart(Span<double> information)
    {
        var scratch = new double[6 * room];
        fixed (
            double* c = System.Observation.AsSpan(),
                gains = Gains,
                s = information,
                zeros = scratch
        )
        {
            var phi = zeros + room;
            var next = phi + room;
            var largest = next + room;
            var effect = largest + room;
            var weighted = effect + room;
            for (var i = 0; i < k; i++)
                phi[i * k + i] = 1;

            var stretch = 0;
            var t = 0;
            for (; t < Series.Length && !IsForgotten(phi, largest); t++)
            {
                if (t == Edges[stretch + 1])
                    stretch++;

                var gain = new Gain(gains + (nint)stretch * GainSize, k, p);
                PlusTimes(zeros, c, phi, effect, p, k, k);
                PlusTimes(zeros, gain.InverseF, effect, weighted, p, p, k);
                PlusTransposedTimes(s, effect, weighted, s, k, p, k);
                PlusTimes(zeros, gain.L, phi, next, k, k, k);

                var spare = phi;
                phi = next;
                next = spare;
            }
            return t;
        }
    }

    /// <summary>Each change is measured as a correlation would be, so that the states' units do not matter.</summary>
    [MethodImpl(Lanes.Inline)]
    private bool IsSteady(double* before, double* after)
    {
        for (var i = 0; i < k; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                var size = Math.Sqrt(after[i * k + i]) * Math.Sqrt(after[j * k + j]);
                if (!(Math.Abs(after[i * k + j] - before[i * k + j]) <= SteadyChange * size))
                    return false;
            }
        }
        return true;
    }

    /// <summary>
    /// Whether every entry of Φ is negligible beside the largest that it has been, which this updates.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    private bool IsForgotten(double* phi, double* largest)
    {
        var isForgotten = true;
        for (var i = 0; i < k * k; i++)
        {
            var size = Math.Abs(phi[i]);
            if (size > largest[i])
                largest[i] = size;
            isForgotten &= size <= Forgotten * largest[i];
        }
        return isForgotten;
    }

    /// <summary>One step of the covariance's recursion, with the model's matrices and room for three more.</summary>
    private readonly struct GainStep(
        int k,
        int p,
        double* a,
        double* c,
        double* negatedC,
        double* transposedC,
        double* q,
        double* r,
        double* scratch,
        int room
    )
    {
        private readonly double* zeros = scratch;
        private readonly double* first = scratch + room;
        private readonly double* second = scratch + 2 * room;

        /// <summary>
        /// From P, with F⁻¹ zero in the rows and columns of missing values:
        /// <code>
        /// F = C P Cᵀ + R
        /// K = A P Cᵀ F⁻¹
        /// L = A − K C
        /// </code>
        /// </summary>
        [MethodImpl(Lanes.Hot)]
        public bool TryGain(Gain gain, bool* observed, ref Determinant determinant)
        {
            PlusTimes(zeros, gain.P, transposedC, first, k, k, p);
            PlusTimes(r, c, first, gain.InverseF, p, k, p);
            PlusTimes(zeros, a, first, second, k, k, p);
            if (!TryInvertObserved(gain.InverseF, observed, ref determinant))
                return false;

            PlusTimes(zeros, second, gain.InverseF, gain.K, k, p, p);
            PlusTimes(a, gain.K, negatedC, gain.L, k, p, k);
            return true;
        }

        /// <summary>
        /// Joseph's form, P′ = Q + L P Lᵀ + K R Kᵀ. It only adds covariances, so rounding cannot make P indefinite
        /// however long the series is.
        /// </summary>
        [MethodImpl(Lanes.Hot)]
        public void Predict(Gain gain, double* next)
        {
            Transpose(gain.K, second, k, p);
            PlusTimes(zeros, gain.K, r, first, k, p, p);
            PlusTimes(q, first, second, next, k, p, k);

            Transpose(gain.L, second, k, k);
            PlusTimes(zeros, gain.L, gain.P, first, k, k, k);
            PlusTimes(next, first, second, next, k, k, k);
        }

        /// <summary>
        /// Gauss-Jordan elimination on the observed rows. The others are set to zero, and stay so.
        /// </summary>
        [MethodImpl(Lanes.Hot)]
        private bool TryInvertObserved(double* f, bool* observed, ref Determinant determinant)
        {
            var variances = first;
            for (var j = 0; j < p; j++)
            {
                variances[j] = f[j * p + j];
                for (var i = 0; i < p && !observed[j]; i++)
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
                if (!(pivot > CollinearShare * variances[j] && pivot is > 0 and < double.PositiveInfinity))
                    return false;

                determinant.Include(pivot);
                Sweep(f, j, 1 / pivot);
            }
            return true;
        }

        [MethodImpl(Lanes.Inline)]
        private void Sweep(double* f, nint j, double scale)
        {
            var pivotRow = f + j * p;
            for (nint i = 0; i < p; i++)
            {
                if (i == j)
                    continue;

                var factor = -scale * f[i * p + j];
                AddMultiple(f + i * p, factor, pivotRow, p);
                f[i * p + j] = factor;
            }

            for (nint i = 0; i < p; i++)
                pivotRow[i] *= scale;
            pivotRow[j] = scale;
        }
    }
}
