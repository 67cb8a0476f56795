namespace EmFunctional;

// The random steps. Each takes its randomness from the run's seed, so a run repeats exactly, on any number of threads.
public sealed partial class Steps<TParams, TStats>
{
    private delegate Position<TParams, TStats> RandomMove(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position,
        Seed seed
    );

    /// <summary>
    /// I: one draw of the missing data in place of the E-step. <c>I-M</c> is stochastic EM (Celeux and Diebolt 1985).
    /// </summary>
    public EmSchedule<TParams, TStats> Impute => RandomStep("I", StepKind.Expect, [Piece.Sampler], DrawMissingData);

    /// <summary>
    /// P: a draw of the parameters given the completed data. <c>I-P</c> is data augmentation (Tanner and Wong 1987).
    /// </summary>
    public EmSchedule<TParams, TStats> Posterior =>
        RandomStep("P", StepKind.Unguarded, [Piece.Posterior], DrawParameters, refusal: RefuseHolds);

    /// <summary>
    /// One block of a Gibbs sampler: a draw of some parameters given the rest and the completed data.
    /// </summary>
    /// <param name="name">A word for it.</param>
    /// <param name="draw">Statistics, parameters and a seed → parameters.</param>
    /// <param name="updates">The parameters that it draws.</param>
    public EmSchedule<TParams, TStats> Gibbs(
        string name,
        Func<TStats, TParams, Seed, TParams> draw,
        IEnumerable<string> updates
    )
    {
        draw = draw.Lent();
        return RandomStep(ScheduleText.CheckName(name), StepKind.Unguarded, needs: [], DrawBlock, [.. updates]);

        Position<TParams, TStats> DrawBlock(
            RunContext<TParams, TStats> context,
            Position<TParams, TStats> position,
            Seed seed
        )
        {
            var drawn = draw(position.Statistics, position.Parameters, seed);
            return position.MoveTo(ConstrainedStep.RestoreHeld(context.Model, drawn, position.Parameters));
        }
    }

    /// <summary>
    /// The mean statistics of several draws in place of the E-step. <c>MonteCarlo-M</c> is Monte Carlo EM (Wei and
    /// Tanner 1990).
    /// </summary>
    /// <param name="draws">The iteration, from 1 → the number of draws.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public EmSchedule<TParams, TStats> MonteCarlo(Func<int, int> draws, int threads = 0)
    {
        ArgumentNullException.ThrowIfNull(draws);
        return RandomStep("MonteCarlo", StepKind.Expect, [Piece.Sampler, Piece.Merge], Average);

        Position<TParams, TStats> Average(
            RunContext<TParams, TStats> context,
            Position<TParams, TStats> position,
            Seed seed
        )
        {
            var count = Math.Max(1, draws(position.Iteration));
            var (mean, chain) = MonteCarloMean.Of(
                context.Model,
                position.Parameters,
                position.EstepState,
                count,
                seed,
                threads
            );
            return position with { Statistics = mean, EstepState = chain, ESteps = position.ESteps + count };
        }
    }

    /// <summary>
    /// A running average s ← s + γ (draw − s) in place of the E-step. <c>StochasticApproximation-M</c> is SAEM (Delyon,
    /// Lavielle and Moulines 1999). γ is 1 during the burn-in, and t^−decay from then on.
    /// </summary>
    /// <param name="burnIn">
    /// The iterations before averaging begins. By default it goes on until the values no longer drift.
    /// </param>
    /// <param name="decay">Above 0.5 and at most 1.</param>
    /// <param name="draws">
    /// The draws in each iteration, each from a chain of its own. By default there are as many as keep the noise in
    /// every variance to 5%.
    /// </param>
    public EmSchedule<TParams, TStats> StochasticApproximation(
        int? burnIn = null,
        double decay = 0.8,
        int? draws = null
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegative(burnIn ?? 0, nameof(burnIn));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(draws ?? 1, nameof(draws));

        var step = new SaemStep<TParams, TStats>(burnIn, CheckedDecay(decay), draws);
        return RandomStep("StochasticApproximation", StepKind.Expect, [Piece.Sampler, Piece.Merge], step.Advance);
    }

    /// <summary>
    /// Online EM (Cappé and Moulines 2009): for each batch in turn, its statistics join a running average with step
    /// t^−decay, and an M-step follows. An iteration is one round of the batches, <c>(Batch-M)*n</c>, and one more pass
    /// scores it. The average is warmed up with one whole round at the start, so that no M-step rests on a few rows.
    /// </summary>
    /// <param name="batches">The number of batches. Each takes every n-th row, so sorted data does no harm.</param>
    /// <param name="decay">Above 0.5 and at most 1.</param>
    public EmSchedule<TParams, TStats> Online(int batches, double decay = 0.7)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(batches);

        CheckedDecay(decay);

        // The pass that scored the start has seen every batch already, if the model has a log-likelihood.
        RunningAverage FirstRound(Model<TParams, TStats> model, Position<TParams, TStats> position)
        {
            if (position.Evaluated is { } scored)
                return new(scored.Statistics, Terms: batches);

            var round = Enumerable.Range(0, batches).Select(b => model.Pieces.Batch!(position.Parameters, b, batches));
            return new(round.Aggregate(Monoid<TStats>.Derived!.Merge), Terms: batches);
        }

        var memoryKey = new object();
        Position<TParams, TStats> AddBatch(
            RunContext<TParams, TStats> context,
            Position<TParams, TStats> position,
            Seed _
        )
        {
            var known = position.Recall<RunningAverage>(memoryKey);
            var (earlier, t) = known ?? FirstRound(context.Model, position);
            var ofBatch = ScaledBatchStatistics(context.Model, position.Parameters, (int)(t % batches), batches);
            var mean = Monoid<TStats>.Derived!.Blend(earlier, ofBatch, step: Math.Pow(t + 1, -decay));

            var warmUp = known is null && position.Evaluated is null ? 1 : 0;
            var next = position with { Statistics = mean, ESteps = position.ESteps + warmUp + 1.0 / batches };
            return next.Remember(memoryKey, new RunningAverage(mean, t + 1));
        }

        return (RandomStep("Batch", StepKind.Expect, [Piece.Batches, Piece.Merge], AddBatch) >> M).Repeat(batches);
    }

    /// <summary>
    /// A whole cycle of ascent-based Monte Carlo EM (Caffo, Jank and Jones 2005). The sample grows by half until the
    /// M-step is likely to have raised Q, and the run converges when the gain still to come, at EM's measured rate of
    /// convergence, is likely to be below the tolerance.
    /// </summary>
    /// <param name="tolerance">The gain in log-likelihood that no longer matters.</param>
    /// <param name="mostDraws">The sample grows no further than this.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public EmSchedule<TParams, TStats> AscentMonteCarlo(
        double tolerance = 1e-3,
        int mostDraws = 100_000,
        int threads = 0
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegative(tolerance);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(mostDraws);

        var step = new AscentMonteCarloStep<TParams, TStats>(tolerance, mostDraws, threads);
        return RandomStep("AscentMonteCarlo", StepKind.Likelihood, [Piece.Sampler, Piece.Merge, Piece.Q], step.Advance);
    }

    private static Position<TParams, TStats> DrawMissingData(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position,
        Seed seed
    )
    {
        var pieces = context.Model.Pieces;
        var counted = position with { ESteps = position.ESteps + 1 };
        if (pieces.Chain is not { } move)
            return counted with { Statistics = pieces.Sampler!(position.Parameters, seed) };

        var (statistics, chain) = move(position.Parameters, position.EstepState, seed);
        return counted with { Statistics = statistics, EstepState = chain };
    }

    private static Position<TParams, TStats> DrawParameters(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position,
        Seed seed
    ) => position.MoveTo(context.Model.Pieces.ForCurrentPrior.Posterior!(position.Statistics, seed));

    private static EmError.InvalidSchedule? RefuseHolds(Model<TParams, TStats> model) =>
        model.Pieces.Holds.IsEmpty
            ? null
            : new("P draws all the parameters, so none can be held. Write the conditional draws with Gibbs.");

    /// <summary>Robbins and Monro's conditions on the steps of a running average.</summary>
    private static double CheckedDecay(double decay) =>
        decay is > 0.5 and <= 1
            ? decay
            : throw new ArgumentOutOfRangeException(nameof(decay), decay, "It must be above 0.5 and at most 1.");

    private static Step<TParams, TStats> RandomStep(
        string name,
        StepKind kind,
        Piece[] needs,
        RandomMove move,
        ValueList<string>? updates = null,
        Func<Model<TParams, TStats>, EmError?>? refusal = null
    )
    {
        return new(name, kind, updates ?? [], Act)
        {
            Needs = needs,
            Traits = CycleTraits.Noisy,
            Refusal = refusal,
        };

        Position<TParams, TStats> Act(RunContext<TParams, TStats> context, Position<TParams, TStats> position)
        {
            var forLaterSteps = position.Seed.Split(0);
            var forThisStep = position.Seed.Split(1);
            return move(context, position with { Seed = forLaterSteps }, forThisStep);
        }
    }

    private sealed record RunningAverage(TStats Mean, long Terms);
}
