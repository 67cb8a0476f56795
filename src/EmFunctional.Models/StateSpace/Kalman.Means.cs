using System.Runtime.CompilerServices;
using static EmFunctional.Models.Products;

namespace EmFunctional.Models;

// The passes over the values.
internal unsafe partial class Kalman
{
    /// <summary>
    /// Filters the first steps, and returns Σ vᵀF⁻¹v. With the innovation v = y − d − C a, the next prediction is
    /// A a + K v = L a + K (y − d). K and F⁻¹ are zero for a missing value, so it needs no test.
    /// </summary>
    /// <param name="first">The first state's mean.</param>
    /// <param name="steps">How many steps to filter.</param>
    /// <param name="onData">False to put zeros for y − d, which gives the effect of the first state alone.</param>
    /// <param name="withStates">Whether the predicted states must be kept.</param>
    [MethodImpl(Lanes.Hot)]
    public virtual double Filter(RealVector first, int steps, bool onData, bool withStates)
    {
        var dataShare = onData ? 1.0 : 0;
        var scratch = new double[3 * p];
        first.AsSpan().CopyTo(States);

        var (total, lost) = (0.0, 0.0);
        fixed (
            double* negatedC = (-System.Observation).Transpose().AsSpan(),
                d = System.Offset.AsSpan()
        )
        fixed (
            double* values = Series.Values,
                gains = Gains,
                predicted = States,
                residuals = Residuals,
                zeros = scratch
        )
        {
            var y = zeros + p;
            var v = y + p;
            for (var stretch = 0; Edges[stretch] < steps; stretch++)
            {
                var gain = new Gain(gains + (nint)stretch * GainSize, k, p);
                var end = Math.Min(Edges[stretch + 1], steps);
                var squares = 0.0;
                for (nint t = Edges[stretch]; t < end; t++)
                {
                    var a = predicted + t * k;
                    var e = residuals + t * p;

                    for (nint j = 0; j < p; j++)
                        y[j] = dataShare * (values[t * p + j] - d[j]);
                    for (nint i = 0; i < k; i++)
                        a[k + i] = Dot(gain.K + i * p, y, p) + Dot(gain.L + i * k, a, k);

                    Row(y, a, stride: 1, negatedC, v, k, p);
                    Row(zeros, v, stride: 1, gain.InverseF, e, p, p);
                    squares += Dot(v, e, p);
                }
                (total, lost) = Formulas.Kahan(total, lost, squares);
            }
        }
        return total;
    }

    /// <summary>
    /// Smooths the steps that were filtered last, adds their products to the sums, and returns r₀. From r = 0 after the
    /// last step,
    /// <code>
    /// u  = F⁻¹v − Kᵀ r       the smoothed noise is R u, and the state's smoothed disturbance is Q r
    /// r′ = CᵀF⁻¹v + Lᵀ r     for the step before
    /// x  = a + P r′          the smoothed state
    /// </code>
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public virtual RealVector Smooth(int steps, SmoothedSums sums)
    {
        var at = sums.At;
        var scratch = new double[4 * room];
        fixed (
            double* c = System.Observation.AsSpan(),
                zeros = scratch,
                total = sums.Values
        )
        fixed (
            double* gains = Gains,
                predicted = States,
                residuals = Residuals
        )
        {
            var r = zeros + room;
            var earlier = r + room;
            var correction = earlier + room;
            var stretch = StretchOf(steps - 1);
            for (nint t = steps - 1; t >= 0; t--)
            {
                if (t < Edges[stretch])
                    stretch--;

                var gain = new Gain(gains + (nint)stretch * GainSize, k, p);
                if (t == Edges[stretch])
                    Prefetch(gain.P - 2 * GainSize, GainSize - p * p);

                var u = residuals + t * p;

                Row(zeros, u, stride: 1, c, earlier, p, k);
                Row(earlier, r, stride: 1, gain.L, earlier, k, k);
                Row(zeros, r, stride: 1, gain.K, correction, k, p);
                AddMultiple(u, -1, correction, p);

                AddOuter(total + SmoothedSums.Places.RR, r, k, r, k);
                AddOuter(total + at.UU, u, p, u, p);
                if (sums.WithStates)
                {
                    var x = predicted + t * k;
                    Row(x, earlier, stride: 1, gain.P, x, k, k);
                    AddStateSums(at, total, r, u, x);
                }

                var spare = r;
                r = earlier;
                earlier = spare;
            }
            return RealVector.Of(new ReadOnlySpan<double>(r, k));
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void AddStateSums(SmoothedSums.Places at, double* total, double* r, double* u, double* x)
    {
        AddOuter(total + at.RX, r, k, x, k);
        AddOuter(total + at.UX, u, p, x, k);
        AddOuter(total + at.XX, x, k, x, k);
        AddMultiple(total + at.R, 1, r, k);
        AddMultiple(total + at.U, 1, u, p);
        AddMultiple(total + at.X, 1, x, k);
    }
}
