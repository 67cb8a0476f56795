namespace EmFunctional;

public static partial class Model
{
    /// <summary>
    /// A model whose E-step has no closed form, for Monte Carlo EM and Gibbs sampling. Its cycle is ascent-based Monte
    /// Carlo EM where it has Q, for up to a million draws, and SAEM otherwise.
    /// </summary>
    /// <param name="sampler">
    /// Parameters and a seed → the statistics of one draw of the complete data. They must merge; see
    /// <see cref="IStatistics{TSelf}"/>.
    /// </param>
    /// <param name="mstep">Statistics and current parameters → new parameters.</param>
    public static Model<TParams, TStats> FromSampler<TParams, TStats>(
        Func<TParams, Seed, TStats> sampler,
        Func<TStats, TParams, TParams>? mstep = null
    ) => Sampled(sampler, Optional(mstep));

    /// <summary>The same, with an M-step that can fail.</summary>
    public static Model<TParams, TStats> FromSampler<TParams, TStats>(
        Func<TParams, Seed, TStats> sampler,
        Func<TStats, TParams, Either<EmError, TParams>> mstep
    ) => Sampled(sampler, mstep ?? throw new ArgumentNullException(nameof(mstep)));

    private static Model<TParams, TStats> Sampled<TParams, TStats>(
        Func<TParams, Seed, TStats> sampler,
        Func<TStats, TParams, Either<EmError, TParams>>? mstep
    ) => new Model<TParams, TStats>(MonteCarloPieces(mstep)).WithSampler(sampler);

    private static Pieces<TParams, TStats> MonteCarloPieces<TParams, TStats>(
        Func<TStats, TParams, Either<EmError, TParams>>? mstep
    ) =>
        new()
        {
            Mstep = mstep?.Lent(),
            Schedule = new Alias<TParams, TStats>("MonteCarloEm", MonteCarloEm<TParams, TStats>.For),
        };

    /// <summary>There is one instance of each schedule, because a step remembers under its own identity.</summary>
    private static class MonteCarloEm<TParams, TStats>
    {
        /// <summary>
        /// Towards a variance of zero the ascent-based step would wait for ever, so after this many draws SAEM takes
        /// over.
        /// </summary>
        private const int MostAscentDraws = 1_000_000;

        private static readonly Steps<TParams, TStats> Steps = new Model<TParams, TStats>(
            new Pieces<TParams, TStats>()
        ).Steps;

        private static readonly EmSchedule<TParams, TStats> Saem = Steps.StochasticApproximation() >> Steps.M;

        private static readonly EmSchedule<TParams, TStats> AscentBased = Steps
            .AscentMonteCarlo()
            .SwitchWhen(Stop.When<TParams>(state => state.ESteps > MostAscentDraws), Saem);

        public static EmSchedule<TParams, TStats> For(Model<TParams, TStats> model) =>
            model.Has(Piece.Q) ? AscentBased : Saem;
    }
}
