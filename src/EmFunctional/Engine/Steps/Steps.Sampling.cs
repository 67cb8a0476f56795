namespace EmFunctional;

// The random steps. Each takes its randomness from the run's seed, so a run repeats exactly, on any number of threads.
public sealed partial class Steps<TParams, TStats>
{
    /// <summary>I: one draw of the missing data in place of the E-step. <c>I-M</c> is stochastic EM (Celeux and Diebolt 1985).</summary>
    public EmSchedule<TParams, TStats> Impute =>
        Random("I", StepKind.Expect, [], [Piece.Sampler], (model, at, seed) =>
            at with
            {
                Statistics = model.Pieces.Sampler!(at.Parameters, seed),
                ESteps = at.ESteps + 1,
            }
        );

    /// <summary>P: a draw of the parameters given the completed data. <c>I-P</c> is data augmentation (Tanner and Wong 1987).</summary>
    public EmSchedule<TParams, TStats> Posterior =>
        Random(
            "P",
            StepKind.Unguarded,
            [],
            [Piece.Posterior],
            (model, at, seed) => at.MoveTo((model.Pieces.ClosedForm ?? model.Pieces).Posterior!(at.Statistics, seed)),
            model =>
                model.Pieces.Holds.IsEmpty
                    ? null
                    : new EmError.InvalidSchedule(
                        "P draws all the parameters, so none can be held. Write the conditional draws with Gibbs."
                    )
        );

    /// <summary>One block of a Gibbs sampler: a draw of some parameters given the others and the completed data.</summary>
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
        return Random(ScheduleText.Name(name), StepKind.Unguarded, [.. updates], [], (model, at, seed) =>
            at.MoveTo(ConstrainedStep.Restore(model, draw(at.Statistics, at.Parameters, seed), at.Parameters))
        );
    }

    /// <summary>The mean statistics of several draws in place of the E-step. <c>MonteCarlo-M</c> is Monte Carlo EM (Wei and Tanner 1990).</summary>
    /// <param name="draws">The iteration, from 1 → the number of draws.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public EmSchedule<TParams, TStats> MonteCarlo(Func<int, int> draws, int threads = 0)
    {
        ArgumentNullException.ThrowIfNull(draws);
        return Random("MonteCarlo", StepKind.Expect, [], [Piece.Sampler, Piece.Merge], (model, at, seed) =>
        {
            var count = Math.Max(1, draws(at.Iteration));
            return at with
            {
                Statistics = Average(model, at.Parameters, count, seed, threads),
                ESteps = at.ESteps + count,
            };
        });
    }

    /// <summary>
    /// A running average s ← s + γ (draw − s) in place of the E-step. <c>StochasticApproximation-M</c> is SAEM (Delyon, Lavielle and Moulines 1999).
    /// γ is 1 during the burn-in, and t^−decay from then on.
    /// </summary>
    /// <param name="burnIn">The iterations before averaging begins. A slow problem needs about as many as plain EM would.</param>
    /// <param name="decay">Above 0.5 and at most 1.</param>
    /// <param name="draws">The draws in each iteration.</param>
    public EmSchedule<TParams, TStats> StochasticApproximation(int burnIn = 100, double decay = 0.8, int draws = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(burnIn);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(draws);
        return Averaging(
            "StochasticApproximation",
            [Piece.Sampler, Piece.Merge],
            burnIn,
            decay,
            draws,
            (model, parameters, _, seed) => Average(model, parameters, draws, seed, 1)
        );
    }

    /// <summary>
    /// Online EM (Cappé and Moulines 2009): for each batch in turn, its statistics join a running average with step t^−decay, and an M-step
    /// follows. An iteration is one round of the batches, <c>(Batch-M)*n</c>, and one more pass scores it.
    /// </summary>
    /// <param name="batches">The number of batches. Each takes every n-th row, so sorted data does no harm.</param>
    /// <param name="decay">Above 0.5 and at most 1.</param>
    public EmSchedule<TParams, TStats> Online(int batches, double decay = 0.7)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(batches);
        var batch = Averaging(
            "Batch",
            [Piece.Batches, Piece.Merge],
            0,
            decay,
            1.0 / batches,
            (model, parameters, t, _) => Enlarged(model, parameters, (int)(t % batches), batches)
        );
        return (batch >> M).Repeat(batches);
    }

    /// <summary>
    /// A whole cycle of ascent-based Monte Carlo EM (Caffo, Jank and Jones 2005). The sample grows by half until the M-step is likely to
    /// have raised Q, and the run converges when that rise is likely to be below the tolerance.
    /// </summary>
    /// <param name="tolerance">The rise in Q that no longer matters.</param>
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
        return Random(
            "AscentMonteCarlo",
            StepKind.Likelihood,
            [],
            [Piece.Sampler, Piece.Merge, Piece.Q],
            new AscentMonteCarloStep<TParams, TStats>(tolerance, mostDraws, threads).Advance
        );
    }

    internal static TStats Average(Model<TParams, TStats> model, TParams parameters, int count, Seed seed, int threads)
    {
        var monoid = Monoid<TStats>.Derived!;
        TStats Sum(int from, int to) =>
            monoid.Sum([
                .. Enumerable.Range(from, to - from).Select(i => model.Pieces.Sampler!(parameters, seed.Split(i))),
            ]);
        return monoid.Scale(Chunks.Fold(count, 20_000, Sum, monoid.Merge, threads), 1.0 / count);
    }

    private static Step<TParams, TStats> Averaging(
        string name,
        Piece[] needs,
        int burnIn,
        double decay,
        double passes,
        Func<Model<TParams, TStats>, TParams, long, Seed, TStats> next
    )
    {
        if (decay is not (> 0.5 and <= 1))
            throw new ArgumentOutOfRangeException(nameof(decay), decay, "It must be above 0.5 and at most 1.");
        var identity = new object();
        return Random(name, StepKind.Expect, [], needs, (model, at, seed) =>
        {
            var old = at.Recall<Running>(identity);
            var t = old?.Count ?? 0;
            var fresh = next(model, at.Parameters, t, seed);
            var mean =
                old is null || t <= burnIn
                    ? fresh
                    : Monoid<TStats>.Derived!.Blend(old.Mean, fresh, Math.Pow(t + 1 - burnIn, -decay));
            return at.Remember(identity, new Running(mean, t + 1)) with
            {
                Statistics = mean,
                ESteps = at.ESteps + passes,
                Traits = t < burnIn ? at.Traits | CycleTraits.Provisional : at.Traits,
            };
        });
    }

    private static Step<TParams, TStats> Random(
        string name,
        StepKind kind,
        ValueList<string> updates,
        Piece[] needs,
        Func<Model<TParams, TStats>, Position<TParams, TStats>, Seed, Position<TParams, TStats>> act,
        Func<Model<TParams, TStats>, EmError?>? refuse = null
    ) =>
        new(name, kind, updates, (runner, at) =>
            act(runner.Model, at with { Seed = at.Seed.Split(0) }, at.Seed.Split(1))
        )
        {
            Needs = needs,
            Traits = CycleTraits.Noisy,
            Refuse = refuse ?? (_ => null),
        };

    private sealed record Running(TStats Mean, long Count);
}
