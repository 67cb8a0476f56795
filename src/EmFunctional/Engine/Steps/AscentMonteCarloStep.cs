using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>
/// One cycle of ascent-based Monte Carlo EM (Caffo, Jank and Jones 2005). The draws are kept as the means of a few
/// equal groups, whose spread gives the standard error of the rise in Q.
/// </summary>
internal sealed class AscentMonteCarloStep<TParams, TStats>(double tolerance, int mostDraws, int threads)
{
    /// <summary>Enough for a usable standard error, and few enough to keep in memory.</summary>
    private const int Groups = 16;

    /// <summary>The normal quantile for 75% confidence that Q rose.</summary>
    private const double RiseQuantile = 0.674;

    /// <summary>The normal quantile for 95% confidence that the rise is below the tolerance.</summary>
    private const double StoppingQuantile = 1.645;

    public Position<TParams, TStats> Advance(
        Model<TParams, TStats> model,
        Position<TParams, TStats> position,
        Seed seed
    )
    {
        var current = position.Parameters;
        var sample = new Sample(GroupMeans: [], DrawsPerGroup: 0);
        var extraDraws = position.Recall<SampleSize>(this)?.DrawsPerGroup ?? 1;
        while (true)
        {
            sample = Enlarge(sample, extraDraws, model, current, seed);
            var statistics = Monoid<TStats>.Derived!.Mean(sample.GroupMeans);
            var drawn = position with { Statistics = statistics, ESteps = position.ESteps + sample.Draws };
            var moved = drawn.MoveTo(model.Mstep(statistics, current));
            if (moved.Failure is not null)
                return moved;

            var rises = sample.GroupMeans.Select(group => model.Q(group, moved.Parameters) - model.Q(group, current));
            var (rise, deviation) = rises.MeanStandardDeviation();
            var standardError = deviation / Math.Sqrt(Groups);

            var accepted = moved.Remember(this, new SampleSize(sample.DrawsPerGroup));
            if (rise + StoppingQuantile * standardError < tolerance)
                return accepted.Marked(CycleTraits.Exhausted);
            if (sample.Draws >= mostDraws || rise > (RiseQuantile + Optimism(model, current)) * standardError)
                return accepted;

            extraDraws = (sample.DrawsPerGroup + 1) / 2;
        }
    }

    /// <summary>The M-step is fitted to these very draws, which flatters its rise by so many standard errors.</summary>
    private static double Optimism(Model<TParams, TStats> model, TParams parameters)
    {
        var freeParameters = model.Has(Piece.Coordinates) ? model.ParameterCount(parameters) : 1;
        return Math.Sqrt(freeParameters) / 2;
    }

    private Sample Enlarge(Sample sample, int extraDraws, Model<TParams, TStats> model, TParams parameters, Seed seed)
    {
        var drawsPerGroup = sample.DrawsPerGroup + extraDraws;
        var shareOfNew = (double)extraDraws / drawsPerGroup;
        var stream = seed.Split(sample.DrawsPerGroup);

        TStats NewMean(int group)
        {
            var fresh = MonteCarloMean.Of(model, parameters, extraDraws, stream.Split(group), threads: 1);
            if (sample.DrawsPerGroup == 0)
                return fresh;
            return Monoid<TStats>.Derived!.Blend(sample.GroupMeans[group], fresh, shareOfNew);
        }

        return new(Chunks.Map(Groups, NewMean, threads), drawsPerGroup);
    }

    private sealed record Sample(TStats[] GroupMeans, int DrawsPerGroup)
    {
        public double Draws => (double)DrawsPerGroup * Groups;
    }

    /// <summary>The memory: each cycle starts with as many draws as the last one ended with.</summary>
    private sealed record SampleSize(int DrawsPerGroup);
}
