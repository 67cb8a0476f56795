using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The recursions of <see cref="Kalman"/> for one column and one or two states, as in a level or a trend. Each step
/// waits for the last, so what counts is to keep the state in registers. Here c is the one row of C, and f is F⁻¹.
/// </summary>
internal sealed unsafe class UnivariateKalman<T>(StateSpaceParameters system, Series series) : Kalman(system, series)
    where T : IStateCount
{
    private readonly Pair<T> c = Pair<T>.Of(system.Observation.AsSpan());
    private readonly double offset = system.Offset[0];

    [MethodImpl(Lanes.Hot)]
    public override void ComputeGains(RealMatrix firstCovariance)
    {
        var recursion = new UnivariateGains<T>(System, firstCovariance);
        var determinant = new Determinant();
        var capacity = Gains.Length / GainSize;
        var used = 0;
        for (var t = 0; t < Series.Length; t = Edges[used])
        {
            if (used == capacity)
                capacity = MoreGains(used);

            var observed = Series.Observed.Slice(t, Math.Min(capacity - used, Series.Length - t));
            var (steps, logDeterminant, variance, isSteady) = recursion.Advance(
                observed,
                Gains.AsSpan(used * GainSize)
            );
            var ends = Edges.AsSpan(used + 1, steps);
            for (var step = 0; step < ends.Length; step++)
                ends[step] = t + step + 1;
            used += steps;

            if (!double.IsFinite(logDeterminant))
                throw Singular(Edges[used] - 1);
            determinant.IncludeLogarithm(logDeterminant);

            if (isSteady)
            {
                var repeats = Series.RunFrom(Edges[used] - 1, LongestStretch) - 1;
                determinant.IncludeLogarithm(repeats * Math.Log(variance));
                Edges[used] += repeats;
            }
        }
        Stretches = used;
        LogDeterminant = determinant.Logarithm;
    }

    [MethodImpl(Lanes.Hot)]
    public override int InformationOnStart(Span<double> information)
    {
        var phi = Square<T>.Of(RealMatrix.Identity(T.Count));
        var largest = phi;
        Square<T> s = default;

        var stretch = 0;
        var t = 0;
        fixed (
            double* gains = Gains,
                result = information
        )
        {
            for (; t < Series.Length && !phi.Magnitudes().IsAtMost(Forgotten * largest); t++)
            {
                if (t == Edges[stretch + 1])
                    stretch++;

                var gain = new UnivariateGain<T>(gains, stretch);
                var effect = c * phi;
                s += (gain.F * effect).Outer(effect);
                phi = gain.L * phi;
                largest = largest.Max(phi.Magnitudes());
            }
            s.Store(result);
        }
        return t;
    }

    public override double Filter(RealVector first, int steps, bool onData, bool withStates)
    {
        fixed (
            double* start = first.AsSpan(),
                values = Series.Values,
                states = States
        )
            return Filter(start, values, dataShare: onData ? 1 : 0, steps, withStates ? states : null);
    }

    public override RealVector Smooth(int steps, SmoothedSums sums)
    {
        var first = new double[T.Count];
        fixed (
            double* total = sums.Values,
                result = first
        )
        {
            if (sums.WithStates)
                SmoothStates(steps, StretchOf(steps - 1), total, result);
            else
                SmoothDisturbances(steps, StretchOf(steps - 1), total, result);
        }
        return first;
    }

    public override RealMatrix SmoothCovariances(SmoothedSums sums, Span<double> stateCovariances)
    {
        var first = new double[T.Count * T.Count];
        fixed (
            double* total = sums.Values,
                covariances = stateCovariances,
                result = first
        )
            SmoothCovariances(sums.WithStates, total, covariances, result);
        return RealMatrix.Of(T.Count, T.Count, first);
    }

    // The loops below are in methods that make no call, since the compiler would otherwise keep the state in memory.

    [MethodImpl(Lanes.Hot)]
    private double Filter(double* first, double* values, double dataShare, nint steps, double* states)
    {
        fixed (
            double* gains = Gains,
                residuals = Residuals
        )
        fixed (int* edges = Edges)
        {
            var a = Pair<T>.Load(first);
            var (total, lost) = (0.0, 0.0);
            nint stretch = 0;
            for (nint t = 0; t < steps; )
            {
                var squares = 0.0;
                for (var end = Math.Min(t + LongestStretch, steps); t < end; t++)
                {
                    if (t == edges[stretch + 1])
                        stretch++;

                    var gain = new UnivariateGain<T>(gains, stretch);
                    var y = dataShare * (values[t] - offset);
                    var v = y - c.Dot(a);
                    residuals[t] = gain.F * v;
                    squares += v * residuals[t];

                    if (states != null)
                        a.Store(states + t * T.Count);
                    a = (y * gain.K).Plus(a, gain.L.Transpose());
                }
                (total, lost) = Formulas.Kahan(total, lost, squares);
            }
            return total;
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void SmoothCovariances(bool withStates, double* total, double* covariances, double* first)
    {
        fixed (double* gains = Gains)
        fixed (int* edges = Edges)
        {
            var at = new SmoothedSums.Places(T.Count, 1);
            Square<T> n = default;
            Square<T> rr = default;
            var uu = 0.0;
            nint stretch = Stretches - 1;
            for (nint t = Series.Length - 1; t >= 0; )
            {
                if (t < edges[stretch])
                    stretch--;

                var gain = new UnivariateGain<T>(gains, stretch);
                var nl = n * gain.L;
                var earlier = ((gain.F * c).Outer(c) + gain.L.Transpose() * nl).Symmetric();

                var left = t + 1 - edges[stretch];
                var steps = left > 1 && earlier.IsNear(n, SteadyChange) ? left : 1;
                t -= steps;

                rr += steps * n;
                uu += steps * (gain.F + gain.K.Dot(n * gain.K));
                if (withStates)
                {
                    var v = gain.P - gain.P * earlier * gain.P;
                    (steps * (nl * gain.P)).AddTo(total + at.RX);
                    (steps * ((gain.F * c - gain.K * nl) * gain.P)).AddTo(total + at.UX);
                    (-steps * v).AddTo(total + at.XX);
                    for (var step = t + 1; covariances != null && step <= t + steps; step++)
                        v.Store(covariances + step * T.Count * T.Count);
                }
                n = earlier;
            }

            rr.AddTo(total + SmoothedSums.Places.RR);
            total[at.UU] += uu;
            n.Store(first);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void SmoothDisturbances(int steps, nint stretch, double* total, double* first)
    {
        fixed (
            double* gains = Gains,
                residuals = Residuals
        )
        fixed (int* edges = Edges)
        {
            Pair<T> r = default;
            Square<T> rr = default;
            var uu = 0.0;
            for (nint t = steps - 1; t >= 0; t--)
            {
                if (t < edges[stretch])
                    stretch--;

                var gain = new UnivariateGain<T>(gains, stretch);
                var u = residuals[t] - gain.K.Dot(r);
                uu += u * u;
                rr += r.Outer(r);
                r = (residuals[t] * c).Plus(r, gain.L);
            }

            rr.AddTo(total + SmoothedSums.Places.RR);
            total[new SmoothedSums.Places(T.Count, 1).UU] += uu;
            r.Store(first);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void SmoothStates(int steps, nint stretch, double* total, double* first)
    {
        fixed (
            double* gains = Gains,
                residuals = Residuals,
                states = States
        )
        fixed (int* edges = Edges)
        {
            var at = new SmoothedSums.Places(T.Count, 1);
            Pair<T> r = default;
            for (nint t = steps - 1; t >= 0; t--)
            {
                if (t < edges[stretch])
                    stretch--;

                var gain = new UnivariateGain<T>(gains, stretch);
                var u = residuals[t] - gain.K.Dot(r);
                var earlier = (residuals[t] * c).Plus(r, gain.L);
                var x = Pair<T>.Load(states + t * T.Count) + gain.P * earlier;
                x.Store(states + t * T.Count);
                residuals[t] = u;

                r.Outer(r).AddTo(total + SmoothedSums.Places.RR);
                r.Outer(x).AddTo(total + at.RX);
                x.Outer(x).AddTo(total + at.XX);
                (u * x).AddTo(total + at.UX);
                r.AddTo(total + at.R);
                x.AddTo(total + at.X);
                total[at.UU] += u * u;
                total[at.U] += u;
                r = earlier;
            }
            r.Store(first);
        }
    }
}
