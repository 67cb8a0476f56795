using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>The draws are kept as the means of a few groups, whose spread gives the standard error of the rise in Q.</summary>
internal sealed class AscentMonteCarloStep<TParams, TStats>(double tolerance, int mostDraws, int threads)
{
    private const int Groups = 16;

    /// <summary>The normal quantiles for 75% confidence in a rise, and 95% that it is small.</summary>
    private const double Rise = 0.674,
        Small = 1.645;

    public Position<TParams, TStats> Advance(Model<TParams, TStats> model, Position<TParams, TStats> at, Seed seed)
    {
        var (monoid, each, groups) = (Monoid<TStats>.Derived!, 0, Array.Empty<TStats>());
        for (var more = at.Recall<Size>(this)?.PerGroup ?? 1; ; more = (each + 1) / 2)
        {
            var (old, share, stream) = (groups, (double)more / (each + more), seed.Split(each));
            groups = Chunks.Map(
                Groups,
                g =>
                    monoid.Blend(
                        old.ElementAtOrDefault(g)!,
                        Steps<TParams, TStats>.Average(model, at.Parameters, more, stream.Split(g), 1),
                        share
                    ),
                threads
            );
            each += more;
            var statistics = monoid.Mean(groups);
            var moved = (at with { Statistics = statistics, ESteps = at.ESteps + (double)each * Groups }).MoveTo(
                model.Mstep(statistics, at.Parameters)
            );
            if (moved.Failure is not null)
                return moved;

            var (gain, deviation) = groups
                .Select(group => model.Q(group, moved.Parameters) - model.Q(group, at.Parameters))
                .MeanStandardDeviation();
            var error = deviation / Math.Sqrt(Groups);
            if (gain + Small * error < tolerance)
                return moved.Remember(this, new Size(each)) with { Traits = moved.Traits | CycleTraits.Exhausted };
            if (each * Groups >= mostDraws)
                return moved.Remember(this, new Size(each));
            // The M-step was fitted to these very draws, which flatters its gain by about one standard error for each √parameter.
            if (
                gain
                > (Rise + Math.Sqrt(model.Has(Piece.Coordinates) ? model.ParameterCount(at.Parameters) : 1) / 2) * error
            )
                return moved.Remember(this, new Size(each));
        }
    }

    private sealed record Size(int PerGroup);
}
