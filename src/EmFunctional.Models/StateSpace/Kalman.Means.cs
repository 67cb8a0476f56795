using System.Runtime.CompilerServices;
using static EmFunctional.Models.Products;

namespace EmFunctional.Models;

// The passes over the values. Each step waits for the last through one product with L alone.
internal sealed unsafe partial class Kalman<TStates, TColumns>
{
    /// <summary>The squares are summed so many at a time, so that a long series loses no digits.</summary>
    private const int BlockSteps = 256;

    /// <summary>
    /// With the innovation v = y − d − C a, the next prediction is A a + K v = L a + K (y − d). K and F⁻¹ are zero for
    /// a missing value, so it needs no test.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public override double Filter(RealVector first, int steps, bool onData)
    {
        var k = states.Value;
        var p = columns.Value;
        var gainSize = 2 * k * k + k * p + p * p;
        var dataShare = onData ? 1.0 : 0;
        var y = stackalloc double[p];
        var v = stackalloc double[p];
        first.AsSpan().CopyTo(States);

        var (total, lost) = (0.0, 0.0);
        fixed (double* c = observation, d = System.Offset.AsSpan(), values = Series.Values)
        fixed (double* gains = Gains, predicted = States, residuals = Residuals)
        fixed (int* gainOfStep = GainOfStep)
        {
            for (nint from = 0; from < steps; from += BlockSteps)
            {
                var squares = 0.0;
                var to = Math.Min(from + BlockSteps, steps);
                for (var t = from; t < to; t++)
                {
                    var gain = new Gain(gains + (nint)gainOfStep[t] * gainSize, k, p);
                    var a = predicted + t * k;
                    var e = residuals + t * p;

                    for (var j = 0; j < p; j++)
                    {
                        y[j] = dataShare * (values[t * p + j] - d[j]);
                        v[j] = y[j] - Dot(c + j * k, 1, a, 1, k);
                    }
                    for (var i = 0; i < k; i++)
                        a[k + i] = Dot(gain.K + i * p, 1, y, 1, p) + Dot(gain.L + i * k, 1, a, 1, k);
                    for (var j = 0; j < p; j++)
                        e[j] = Dot(gain.InverseF + j * p, 1, v, 1, p);

                    squares += Dot(v, 1, e, 1, p);
                }
                (total, lost) = Formulas.Kahan(total, lost, squares);
            }
        }
        return total;
    }

    /// <summary>
    /// From r = 0 after the last step,
    /// <code>
    /// u  = F⁻¹v − Kᵀ r       the smoothed noise is R u, and the state's smoothed disturbance is Q r
    /// r′ = CᵀF⁻¹v + Lᵀ r     for the step before
    /// x  = a + P r′          the smoothed state
    /// </code>
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public override RealVector Smooth(int steps, SmoothedSums sums)
    {
        var k = states.Value;
        var p = columns.Value;
        var gainSize = 2 * k * k + k * p + p * p;
        var withStates = sums.WithStates;
        var at = new SmoothedSums.Places(k, p);
        var r = stackalloc double[k];
        var earlier = stackalloc double[k];
        new Span<double>(r, k).Clear();

        fixed (double* c = observation, gains = Gains, predicted = States, residuals = Residuals, total = sums.Values)
        fixed (int* gainOfStep = GainOfStep)
        {
            for (nint t = steps - 1; t >= 0; t--)
            {
                var gain = new Gain(gains + (nint)gainOfStep[t] * gainSize, k, p);
                var u = residuals + t * p;

                for (var i = 0; i < k; i++)
                    earlier[i] = Dot(c + i, k, u, 1, p) + Dot(gain.L + i, k, r, 1, k);
                for (var j = 0; j < p; j++)
                    u[j] -= Dot(gain.K + j, p, r, 1, k);

                AddOuter(total + SmoothedSums.Places.RR, r, k, r, k);
                AddOuter(total + at.UU, u, p, u, p);
                if (withStates)
                    SmoothState(gain.P, earlier, predicted + t * k, r, u, total);

                // The pointers change places, because a copy would add to the wait between steps.
                var spare = r;
                r = earlier;
                earlier = spare;
            }
        }
        return RealVector.Of(new ReadOnlySpan<double>(r, k));
    }

    /// <summary>Turns a predicted state into the smoothed one, and adds the sums that the coefficients need.</summary>
    [MethodImpl(Lanes.Inline)]
    private void SmoothState(double* covariance, double* earlier, double* x, double* r, double* u, double* total)
    {
        var k = states.Value;
        var p = columns.Value;
        var at = new SmoothedSums.Places(k, p);
        for (var i = 0; i < k; i++)
            x[i] += Dot(covariance + i * k, 1, earlier, 1, k);

        AddOuter(total + at.RX, r, k, x, k);
        AddOuter(total + at.UX, u, p, x, k);
        AddOuter(total + at.XX, x, k, x, k);
        AddMultiple(total + at.R, 1, r, k);
        AddMultiple(total + at.U, 1, u, p);
        AddMultiple(total + at.X, 1, x, k);
    }
}
