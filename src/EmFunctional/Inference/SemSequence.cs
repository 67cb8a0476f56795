using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>
/// Column j of DM is (M(θ̂ with θⱼ moved by δⱼ) − M(θ̂))/δⱼ, where δⱼ is how far the EM iterate still is in θⱼ. Two safeguards: δⱼ at least
/// halves each time, so that a small change means a small error even where EM is slow; and where it vanishes at once, as it does for a
/// parameter with no missing information, it is halved instead, which avoids 0/0.
/// </summary>
internal sealed class SemSequence<TParams, TStats>(
    ObservedInformation<TParams, TStats> site,
    TParams start,
    double threshold
)
{
    private static readonly RunInfo<RealMatrix> Info = new(Coordinates.FromType<RealMatrix>(), false, []);

    public IEnumerable<State<RealMatrix>> States()
    {
        var (coordinates, axes) = (site.Model.Coordinates, site.FreeCoordinates.Axes);
        var chart = new FreeCoordinates<TParams>(
            coordinates,
            site.Estimate,
            site.Pinned.Movable(site.Estimate, []),
            entrywise: true
        );
        // A step of the frame is a few hundredths of a standard error.
        var (d, unit, limit) = (axes.Length, site.Basis.ToFree.RowNorms(2), site.Map(site.Estimate));
        var (dm, change) = (
            Matrix<double>.Build.Dense(d, d),
            Matrix<double>.Build.Dense(d, d, double.PositiveInfinity)
        );
        var (settled, offsets, passes) = (new bool[d, d], Array.ConvertAll([.. unit], step => 200 * step), 1);
        var iterate = coordinates.Values(start);

        for (var t = 0; ; t++)
        {
            var next = coordinates
                .FromValues(site.Estimate, iterate)
                .Bind(at => EmResult.Try<RealVector>(() => site.Map(at)))
                .IfLeft(chart.Values);
            passes++;
            foreach (var j in Enumerable.Range(0, d).Where(j => Enumerable.Range(0, d).Any(i => !settled[i, j])))
            {
                var (own, half) = (iterate[axes[j].ValueIndex] - chart.Values[axes[j].ValueIndex], offsets[j] / 2);
                offsets[j] = Math.Abs(own) <= Math.Abs(half) && Math.Abs(own) > 1e-4 * Math.Abs(half) ? own : half;
                Either<EmError, RealVector> Moved() =>
                    chart
                        .MoveLinearly(Differences.AxisStep(d, j, offsets[j] / chart.Axes[j].Change[0].Rate))
                        .Bind(at => EmResult.Try<RealVector>(() => site.Map(at)));
                // With one parameter, the moved point is the iterate itself.
                var free = d == 1 && offsets[j] == own;
                var mapped = free ? next : Moved();
                for (var retry = 0; mapped.IsLeft && retry < 60; retry++)
                    (offsets[j], mapped) = (offsets[j] /= 2, Moved());
                passes += free ? 0 : 1;

                foreach (var i in Enumerable.Range(0, d).Where(i => !settled[i, j]))
                {
                    var ratio = (mapped.OrThrow()[axes[i].ValueIndex] - limit[axes[i].ValueIndex]) / offsets[j];
                    var difference = t == 0 ? double.PositiveInfinity : Math.Abs(ratio - dm[i, j]) * unit[j] / unit[i];
                    var rounding =
                        8
                        * Rounding.Epsilon
                        * (Math.Abs(limit[axes[i].ValueIndex]) + unit[i])
                        / Math.Abs(offsets[j])
                        * unit[j]
                        / unit[i];
                    var noisy =
                        t > 0
                        && (
                            rounding > difference
                            || (difference > change[i, j] && Math.Abs(offsets[j]) < 1e-4 * unit[j])
                        );
                    settled[i, j] = noisy || difference < threshold;
                    if (!noisy || difference < threshold)
                        (dm[i, j], change[i, j]) = (ratio, difference);
                }
            }

            var done = settled.Cast<bool>().All(entry => entry);
            yield return new(dm, Info)
            {
                Iteration = t,
                ESteps = passes,
                MSteps = passes,
                Status =
                    done ? Status.Converged
                    : t >= 100 ? Status.IterationLimit
                    : null,
            };
            if (done || t >= 100)
                yield break;
            iterate = next;
        }
    }
}
