using MathNet.Numerics.Statistics;

namespace EmFunctional;

/// <summary>
/// One cycle of ascent-based Monte Carlo EM (Caffo, Jank and Jones 2005). The draws are kept as the means of a few
/// equal groups, whose spread gives the standard error of the rise in Q.
/// <para>
/// A rise below the tolerance is not yet the end. Where EM's rate is r, the log-likelihood has τ = 1/(1 − r) times that
/// rise still to gain, and this shrinks by r² ≈ exp(−2/τ) in each cycle. So the run goes on for as long as τ demands.
/// </para>
/// </summary>
internal sealed class AscentMonteCarloStep<TParams, TStats>(double tolerance, int mostDraws, int threads)
{
    /// <summary>Enough for a usable standard error, and few enough to keep in memory.</summary>
    private const int Groups = 16;

    /// <summary>The normal quantile for 75% confidence that Q rose.</summary>
    private const double RiseQuantile = 0.674;

    /// <summary>The normal quantile for 95% confidence that the rise is below the tolerance.</summary>
    private const double StoppingQuantile = 1.645;

    /// <summary>The gain to come must fall to this share of the tolerance. The rest is left for the noise.</summary>
    private const double ShareLeftToGain = 0.1;

    /// <summary>A side run this many times the wait is some twenty times any τ that could pass.</summary>
    private const int SideCyclesPerWait = 8;

    /// <summary>Over fewer cycles, a random walk could stay near its origin by chance.</summary>
    private const int FewestSideCycles = 64;

    /// <summary>With fewer draws, a side run would wander beyond where EM is linear.</summary>
    private const int FewestSideDraws = 16;

    /// <summary>The wait grows by this factor between measurements of τ, so that they cost little.</summary>
    private const double WaitGrowth = 1.5;

    /// <summary>The side run's stream, apart from those of the samples, which are numbered by their sizes.</summary>
    private const int SideStream = -1;

    public Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position,
        Seed seed
    )
    {
        var model = context.Model;
        var current = position.Parameters;
        var memory = position.Recall<Memory>(this) ?? new(DrawsPerGroup: 1, Waited: 0, NextLook: 1, HasWaited: false);
        var sample = new Sample(GroupMeans: [], DrawsPerGroup: 0, position.EstepState);
        var extraDraws = memory.DrawsPerGroup;
        while (true)
        {
            EmResult.ThrowIfCancelled(context.Cancellation);
            sample = Enlarge(sample, extraDraws, model, current, seed);
            var statistics = Monoid<TStats>.Derived!.Mean(sample.GroupMeans);
            var drawn = position with
            {
                Statistics = statistics,
                EstepState = sample.Chain,
                ESteps = position.ESteps + sample.Draws,
            };
            var moved = drawn.MoveTo(model.Mstep(statistics, current));
            if (moved.Failure is not null)
                return moved;

            var rises = sample.GroupMeans.Select(group => model.Q(group, moved.Parameters) - model.Q(group, current));
            var (rise, deviation) = rises.MeanStandardDeviation();
            var standardError = deviation / Math.Sqrt(Groups);

            var isNegligible = rise + StoppingQuantile * standardError < tolerance;
            var isClear = rise > (RiseQuantile + Optimism(model, current)) * standardError;
            var isWaiting = memory is { Waited: > 0, HasWaited: false };
            var enoughDraws = isWaiting ? Math.Min(mostDraws, DrawsForWaiting(model, current)) : mostDraws;
            if (isNegligible || isClear || sample.Draws >= enoughDraws)
            {
                var isQuiet = isNegligible || !isClear;
                var waited = isQuiet || memory.Waited > 0 ? memory.Waited + 1 : 0;
                memory = memory with { DrawsPerGroup = sample.DrawsPerGroup, Waited = waited };
                if (isQuiet && !memory.HasWaited && waited >= memory.NextLook)
                    (moved, memory) = LookAtRate(context, moved, memory, seed.Split(SideStream));

                return moved.Remember(this, memory).Marked(Verdict(memory, isNegligible, sample));
            }

            extraDraws = (sample.DrawsPerGroup + 1) / 2;
        }
    }

    /// <summary>Where the largest sample is too noisy for the tolerance, the stopping rule judges the drift.</summary>
    private CycleTraits Verdict(Memory memory, bool isNegligible, Sample sample)
    {
        if (memory.HasWaited && isNegligible)
            return CycleTraits.Exhausted;
        return memory.HasWaited && sample.Draws >= mostDraws ? CycleTraits.None : CycleTraits.Provisional;
    }

    /// <summary>Measures τ, and so whether the wait has been long enough: τ exp(−2 waited/τ) must be small.</summary>
    private (Position<TParams, TStats> Charged, Memory Memory) LookAtRate(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position,
        Memory memory,
        Seed seed
    )
    {
        // The shortest side run draws as much as one cycle of the run itself.
        var cycles = Math.Max(FewestSideCycles, SideCyclesPerWait * memory.Waited);
        var draws = Math.Max(FewestSideDraws, memory.DrawsPerGroup * Groups / FewestSideCycles);
        var tau = RelaxationTime.Bound(context, position, cycles, draws, seed, threads);
        var neededWait = tau / 2 * Math.Log(tau / ShareLeftToGain);

        var charged = position with
        {
            ESteps = position.ESteps + (double)cycles * draws,
            MSteps = position.MSteps + cycles,
        };
        return (
            charged,
            memory with
            {
                HasWaited = memory.Waited >= neededWait,
                NextLook = WaitGrowth * memory.Waited,
            }
        );
    }

    /// <summary>The M-step is fitted to these very draws, which flatters its rise by so many standard errors.</summary>
    private static double Optimism(Model<TParams, TStats> model, TParams parameters) =>
        Math.Sqrt(FreeParameters(model, parameters)) / 2;

    /// <summary>
    /// At any rate, the noise of m draws costs the log-likelihood at most χ²/4m, with a degree of freedom for each of p
    /// parameters. That χ² is below 2p + 8 more than 99 times in 100, so a long wait needs no more draws than this.
    /// </summary>
    private double DrawsForWaiting(Model<TParams, TStats> model, TParams parameters) =>
        (2 * FreeParameters(model, parameters) + 8) / (4 * tolerance);

    private static int FreeParameters(Model<TParams, TStats> model, TParams parameters) =>
        model.Has(Piece.Coordinates) ? model.ParameterCount(parameters) : 1;

    private Sample Enlarge(Sample sample, int extraDraws, Model<TParams, TStats> model, TParams parameters, Seed seed)
    {
        var drawsPerGroup = sample.DrawsPerGroup + extraDraws;
        var shareOfNew = (double)extraDraws / drawsPerGroup;
        var stream = seed.Split(sample.DrawsPerGroup);

        // A chain's groups are successive stretches of it, whose means are nearly independent once they are long.
        var chain = sample.Chain;
        TStats NewMean(int group)
        {
            (var fresh, chain) = MonteCarloMean.Of(
                model,
                parameters,
                chain,
                extraDraws,
                stream.Split(group),
                threads: 1
            );
            if (sample.DrawsPerGroup == 0)
                return fresh;
            return Monoid<TStats>.Derived!.Blend(sample.GroupMeans[group], fresh, shareOfNew);
        }

        var means = Chunks.Map(Groups, NewMean, MonteCarloMean.ThreadsFor(model, threads));
        return new(means, drawsPerGroup, chain);
    }

    private sealed record Sample(TStats[] GroupMeans, int DrawsPerGroup, object? Chain)
    {
        public double Draws => (double)DrawsPerGroup * Groups;
    }

    /// <summary>What one cycle leaves for the next.</summary>
    /// <param name="DrawsPerGroup">Each cycle starts with as many draws as the last one ended with.</param>
    /// <param name="Waited">
    /// The cycles since the rise was first negligible, or lost in the largest sample's noise.
    /// </param>
    /// <param name="NextLook">The wait after which τ is next measured.</param>
    /// <param name="HasWaited">Whether the wait was long enough for the last τ.</param>
    private sealed record Memory(int DrawsPerGroup, int Waited, double NextLook, bool HasWaited);
}
