using System.Runtime.CompilerServices;
using static EmFunctional.Models.Products;

namespace EmFunctional.Models;

// The backward pass that does not read the values.
internal unsafe partial class Kalman
{
    /// <summary>
    /// Adds what must be taken from the smoother's products to make them expectations, and returns N₀. From N = 0 after
    /// the last step,
    /// <code>
    /// D  = F⁻¹ + Kᵀ N K
    /// N′ = CᵀF⁻¹C + Lᵀ N L      for the step before
    /// V  = P − P N′ P           the state's covariance given all the values
    /// </code>
    /// Once N is steady, one step stands for the rest of its stretch.
    /// </summary>
    /// <param name="sums">It gets N in rr, D in uu, NLP in rx, (F⁻¹C − KᵀNL)P in ux, and −V in xx.</param>
    /// <param name="stateCovariances">Room for each step's V, or empty.</param>
    [MethodImpl(Lanes.Hot)]
    public virtual RealMatrix SmoothCovariances(SmoothedSums sums, Span<double> stateCovariances)
    {
        var scratch = new double[7 * room];
        fixed (
            double* c = System.Observation.AsSpan(),
                gains = Gains,
                total = sums.Values,
                n = scratch
        )
        {
            var zeros = n + room;
            var earlier = zeros + room;
            var nl = earlier + room;
            var fc = nl + room;
            var work = fc + room;
            var term = work + room;

            var stretch = Stretches - 1;
            for (var t = Series.Length - 1; t >= 0; )
            {
                if (t < Edges[stretch])
                    stretch--;

                var gain = new Gain(gains + (nint)stretch * GainSize, k, p);
                Prefetch(gain.P - GainSize, GainSize);
                PlusTimes(zeros, n, gain.L, nl, k, k, k);
                PlusTimes(zeros, gain.InverseF, c, fc, p, p, k);
                PlusTransposedTimes(zeros, c, fc, earlier, k, p, k);
                PlusTransposedTimes(earlier, gain.L, nl, earlier, k, k, k);

                var left = t + 1 - Edges[stretch];
                var steps = left > 1 && IsSteady(n, earlier) ? left : 1;
                t -= steps;

                PlusTimes(zeros, n, gain.K, work, k, k, p);
                PlusTransposedTimes(gain.InverseF, gain.K, work, term, p, k, p);
                AddMultiple(total + SmoothedSums.Places.RR, steps, n, k * k);
                AddMultiple(total + sums.At.UU, steps, term, p * p);

                if (sums.WithStates)
                {
                    AddCrossCovariances(sums.At, total, steps, gain, nl, fc, zeros, work);
                    StateCovariance(gain, earlier, zeros, work, term);
                    AddMultiple(total + sums.At.XX, -steps, term, k * k);
                    for (var step = t + 1; step <= t + steps && !stateCovariances.IsEmpty; step++)
                        new Span<double>(term, k * k).CopyTo(stateCovariances[(step * k * k)..]);
                }
                CopySymmetric(earlier, n, k);
            }
        }
        return RealMatrix.Of(k, k, scratch.AsSpan(0, k * k));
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
        double* zeros,
        double* work
    )
    {
        PlusTimes(zeros, nl, gain.P, work, k, k, k);
        AddMultiple(total + at.RX, steps, work, k * k);

        PlusTransposedTimes(zeros, gain.K, nl, work, p, k, k);
        AddMultiple(fc, -1, work, p * k);
        PlusTimes(zeros, fc, gain.P, work, p, k, k);
        AddMultiple(total + at.UX, steps, work, p * k);
    }

    /// <summary>result = P − P N′ P.</summary>
    [MethodImpl(Lanes.Hot)]
    private void StateCovariance(Gain gain, double* earlier, double* zeros, double* work, double* result)
    {
        PlusTimes(zeros, gain.P, earlier, work, k, k, k);
        for (var i = 0; i < k * k; i++)
            work[i] = -work[i];
        PlusTimes(gain.P, work, gain.P, result, k, k, k);
    }
}
