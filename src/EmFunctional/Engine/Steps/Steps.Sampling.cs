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
    /// The position with the statistics that join a running average as its term with a given index, from 0.
    /// </summary>
    private delegate Position<TParams, TStats> NextTerm(
        Model<TParams, TStats> model,
        Position<TParams, TStats> position,
        long index,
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
        ArgumentNullException.ThrowIfNull(draw);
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
            var drawn = WithMeanOfDraws(context.Model, position, count, seed, threads);
            return drawn with { ESteps = position.ESteps + count };
        }
    }

    /// <summary>
    /// A running average s ← s + γ (draw − s) in place of the E-step. <c>StochasticApproximation-M</c> is SAEM (Delyon,
    /// Lavielle and Moulines 1999). γ is 1 during the burn-in, and t^−decay from then on.
    /// </summary>
    /// <param name="burnIn">
    /// The iterations before averaging begins. A slow problem needs about as many as plain EM would.
    /// </param>
    /// <param name="decay">Above 0.5 and at most 1.</param>
    /// <param name="draws">The draws in each iteration.</param>
    public EmSchedule<TParams, TStats> StochasticApproximation(int burnIn = 100, double decay = 0.8, int draws = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(burnIn);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(draws);

        NextTerm draw = (model, position, _, seed) => WithMeanOfDraws(model, position, draws, seed, threads: 1);
        return AveragingStep("StochasticApproximation", [Piece.Sampler, Piece.Merge], burnIn, decay, draws, draw);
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

        Position<TParams, TStats> NextBatch(
            Model<TParams, TStats> model,
            Position<TParams, TStats> position,
            long index,
            Seed _
        ) =>
            position with
            {
                Statistics = ScaledBatchStatistics(model, position.Parameters, (int)(index % batches), batches),
            };

        // The pass that scored the start has seen every batch already, if the model has a log-likelihood.
        RunningAverage FirstRound(Model<TParams, TStats> model, Position<TParams, TStats> position)
        {
            if (position.Evaluated is { } scored)
                return new(scored.Statistics, Terms: batches);

            var round = Enumerable.Range(0, batches).Select(b => model.Pieces.Batch!(position.Parameters, b, batches));
            return new(round.Aggregate(Monoid<TStats>.Derived!.Merge), Terms: batches);
        }

        Piece[] needs = [Piece.Batches, Piece.Merge];
        var batch = AveragingStep("Batch", needs, burnIn: 0, decay, 1.0 / batches, NextBatch, FirstRound);
        return (batch >> M).Repeat(batches);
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

    private static Position<TParams, TStats> WithMeanOfDraws(
        Model<TParams, TStats> model,
        Position<TParams, TStats> position,
        int draws,
        Seed seed,
        int threads
    )
    {
        var (mean, chain) = MonteCarloMean.Of(model, position.Parameters, position.EstepState, draws, seed, threads);
        return position with { Statistics = mean, EstepState = chain };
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

    /// <summary>An E-step that keeps a Robbins-Monro running average of noisy statistics.</summary>
    private static Step<TParams, TStats> AveragingStep(
        string name,
        Piece[] needs,
        int burnIn,
        double decay,
        double passes,
        NextTerm nextTerm,
        Func<Model<TParams, TStats>, Position<TParams, TStats>, RunningAverage>? warmUp = null
    )
    {
        if (decay is not (> 0.5 and <= 1))
            throw new ArgumentOutOfRangeException(nameof(decay), decay, "It must be above 0.5 and at most 1.");

        var memoryKey = new object();
        return RandomStep(name, StepKind.Expect, needs, AddTerm);

        Position<TParams, TStats> AddTerm(
            RunContext<TParams, TStats> context,
            Position<TParams, TStats> position,
            Seed seed
        )
        {
            var average = position.Recall<RunningAverage>(memoryKey);
            if (average is null && warmUp is not null)
            {
                average = warmUp(context.Model, position);
                position = position with { ESteps = position.ESteps + (position.Evaluated is null ? 1 : 0) };
            }

            var t = average?.Terms ?? 0;
            var drawn = nextTerm(context.Model, position, t, seed);
            var mean = drawn.Statistics;
            if (average is not null && t > burnIn)
                mean = Monoid<TStats>.Derived!.Blend(average.Mean, mean, step: Math.Pow(t + 1 - burnIn, -decay));

            var next = drawn with { Statistics = mean, ESteps = position.ESteps + passes };
            var traits = t < burnIn ? CycleTraits.Provisional : CycleTraits.None;
            return next.Marked(traits).Remember(memoryKey, new RunningAverage(mean, t + 1));
        }
    }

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
