using System.Runtime.CompilerServices;

namespace EmFunctional.Models;

/// <summary>
/// The recursions of <see cref="Kalman"/> for one column and one or two states, as in a level or a trend. Each step
/// waits for the last, so what counts is to keep the state in registers. Here c is the one row of C, and f is F⁻¹.
/// </summary>
internal sealed unsafe class UnivariateKalman<T>(StateSpaceParameters system, Series series) : Kalman(system, series)
    where T : IStateCount
{
    [MethodImpl(Lanes.Hot)]
    public override void ComputeGains(RealMatrix firstCovariance)
    {
        var a = Square<T>.Of(System.Transition);
        var c = Pair<T>.Of(System.Observation.AsSpan());
        var q = Square<T>.Of(System.StateCovariance);
        var r = System.NoiseCovariance[0, 0];
        var p = Square<T>.Of(firstCovariance);

        var determinant = new Determinant();
        var capacity = Gains.Length / GainSize;
        var used = 0;
        var t = 0;
        foreach (var end in Series.RunEnds)
        {
            var isObserved = Series.Observed[t];
            while (t < end)
            {
                var pc = p * c;
                var variance = isObserved ? c.Dot(pc) + r : 1;
                if (variance is not (> 0 and < double.PositiveInfinity))
                    throw Singular(t);

                var f = isObserved ? 1 / variance : 0;
                var k = f * (a * pc);
                var l = a - k.Outer(c);

                // With one state, Joseph's form comes to q + a P a r f, which need not wait for K and L.
                var next =
                    T.Count == 1
                        ? q + (isObserved ? f : 1) * ((isObserved ? r : 1) * (a * p * a))
                        : (q + (r * k).Outer(k) + l * p * l.Transpose()).Symmetric();

                if (used == capacity)
                    capacity = MoreGains(used);
                fixed (double* gains = Gains)
                    new Gain(gains, used).Store(p, l, k, f);

                var steps = next.IsNear(p, SteadyChange) ? Math.Min(end - t, LongestStretch) : 1;
                if (steps == 1)
                    determinant.Include(variance);
                else
                    determinant.IncludeLogarithm(steps * Math.Log(variance));

                t += steps;
                Edges[++used] = t;
                p = next;
            }
        }
        Stretches = used;
        LogDeterminant = determinant.Logarithm;
    }

    [MethodImpl(Lanes.Hot)]
    public override int InformationOnStart(Span<double> information)
    {
        var c = Pair<T>.Of(System.Observation.AsSpan());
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

                var gain = new Gain(gains, stretch);
                var effect = c * phi;
                s += (gain.F * effect).Outer(effect);
                phi = gain.L * phi;
                largest = largest.Max(phi.Magnitudes());
            }
            s.Store(result);
        }
        return t;
    }

    [MethodImpl(Lanes.Hot)]
    public override double Filter(RealVector first, int steps, bool onData, bool withStates)
    {
        var c = Pair<T>.Of(System.Observation.AsSpan());
        var offset = System.Offset[0];
        var dataShare = onData ? 1.0 : 0;
        var a = Pair<T>.Of(first.AsSpan());

        var (total, lost) = (0.0, 0.0);
        fixed (
            double* values = Series.Values,
                gains = Gains,
                predicted = States,
                residuals = Residuals
        )
        fixed (int* edges = Edges)
        {
            for (nint stretch = 0; edges[stretch] < steps; stretch++)
            {
                var gain = new Gain(gains, stretch);
                var l = gain.L;
                var k = gain.K;
                var f = gain.F;

                var squares = 0.0;
                var end = edges[stretch + 1] < steps ? edges[stretch + 1] : steps;
                for (nint t = edges[stretch]; t < end; t++)
                {
                    var y = dataShare * (values[t] - offset);
                    var v = y - c.Dot(a);
                    residuals[t] = f * v;
                    squares += v * (f * v);

                    if (withStates)
                        a.Store(predicted + t * T.Count);
                    a = y * k + l * a;
                }
                (total, lost) = Formulas.Kahan(total, lost, squares);
            }
        }
        return total;
    }

    [MethodImpl(Lanes.Hot)]
    public override RealVector Smooth(int steps, SmoothedSums sums)
    {
        var first = new double[T.Count];
        fixed (
            double* total = sums.Values,
                result = first
        )
        {
            if (sums.WithStates)
                SmoothStates(steps, total, result);
            else
                SmoothDisturbances(steps, total, result);
        }
        return first;
    }

    [MethodImpl(Lanes.Hot)]
    public override RealMatrix SmoothCovariances(SmoothedSums sums, Span<double> stateCovariances)
    {
        var c = Pair<T>.Of(System.Observation.AsSpan());
        var at = new SmoothedSums.Places(T.Count, 1);
        var withStates = sums.WithStates;
        var first = new double[T.Count * T.Count];
        Square<T> n = default;

        fixed (
            double* gains = Gains,
                total = sums.Values,
                covariances = stateCovariances,
                result = first
        )
        fixed (int* edges = Edges)
        {
            var stretch = Stretches - 1;
            for (var t = Series.Length - 1; t >= 0; )
            {
                if (t < edges[stretch])
                    stretch--;

                var gain = new Gain(gains, stretch);
                var nl = n * gain.L;
                var earlier = ((gain.F * c).Outer(c) + gain.L.Transpose() * nl).Symmetric();

                var left = t + 1 - edges[stretch];
                var steps = left > 1 && earlier.IsNear(n, SteadyChange) ? left : 1;
                t -= steps;

                (steps * n).AddTo(total + SmoothedSums.Places.RR);
                total[at.UU] += steps * (gain.F + gain.K.Dot(n * gain.K));
                if (withStates)
                {
                    var v = gain.P - gain.P * earlier * gain.P;
                    (steps * (nl * gain.P)).AddTo(total + at.RX);
                    (steps * ((gain.F * c - gain.K * nl) * gain.P)).AddTo(total + at.UX);
                    (-steps * v).AddTo(total + at.XX);
                    for (nint step = t + 1; step <= t + steps && covariances != null; step++)
                        v.Store(covariances + step * T.Count * T.Count);
                }
                n = earlier;
            }
            n.Store(result);
        }
        return RealMatrix.Of(T.Count, T.Count, first);
    }

    /// <summary>No call follows the loop, since the compiler would then keep r in memory throughout.</summary>
    [MethodImpl(Lanes.Hot)]
    private void SmoothDisturbances(int steps, double* total, double* first)
    {
        var c = Pair<T>.Of(System.Observation.AsSpan());
        var stretch = StretchOf(steps - 1);
        fixed (
            double* gains = Gains,
                residuals = Residuals
        )
        fixed (int* edges = Edges)
        {
            Pair<T> r = default;
            Square<T> rr = default;
            var uu = 0.0;
            for (nint t = steps - 1; t >= 0; stretch--)
            {
                var l = new Gain(gains, stretch).L;
                var k = new Gain(gains, stretch).K;
                for (nint start = edges[stretch]; t >= start; t--)
                {
                    var u = residuals[t] - k.Dot(r);
                    uu += u * u;
                    rr += r.Outer(r);
                    r = residuals[t] * c + r * l;
                }
            }

            rr.AddTo(total + SmoothedSums.Places.RR);
            total[new SmoothedSums.Places(T.Count, 1).UU] += uu;
            r.Store(first);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void SmoothStates(int steps, double* total, double* first)
    {
        var c = Pair<T>.Of(System.Observation.AsSpan());
        var stretch = StretchOf(steps - 1);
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

                var gain = new Gain(gains, stretch);
                var u = residuals[t] - gain.K.Dot(r);
                var earlier = residuals[t] * c + r * gain.L;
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

    /// <summary>The matrices of one step, in the layout that every filter uses.</summary>
    [method: MethodImpl(Lanes.Inline)]
    private readonly struct Gain(double* gains, nint index)
    {
        private readonly double* start = gains + index * (2 * T.Count * T.Count + T.Count + 1);

        public Square<T> P
        {
            [MethodImpl(Lanes.Inline)]
            get => Square<T>.Load(start);
        }

        public Square<T> L
        {
            [MethodImpl(Lanes.Inline)]
            get => Square<T>.Load(start + T.Count * T.Count);
        }

        public Pair<T> K
        {
            [MethodImpl(Lanes.Inline)]
            get => Pair<T>.Load(start + 2 * T.Count * T.Count);
        }

        public double F
        {
            [MethodImpl(Lanes.Inline)]
            get => start[2 * T.Count * T.Count + T.Count];
        }

        [MethodImpl(Lanes.Inline)]
        public void Store(Square<T> p, Square<T> l, Pair<T> k, double f)
        {
            p.Store(start);
            l.Store(start + T.Count * T.Count);
            k.Store(start + 2 * T.Count * T.Count);
            start[2 * T.Count * T.Count + T.Count] = f;
        }
    }
}
