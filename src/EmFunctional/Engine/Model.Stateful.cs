namespace EmFunctional;

// Models whose E-step goes on from where it last was. That state belongs to the run. It is no parameter, so criteria,
// stopping rules and accelerators do not see it, and the emitted states do not hold it.
public static partial class Model
{
    /// <summary>
    /// A model whose missing data can only be drawn by a Markov chain, for MCMC-EM and SAEM. Every Monte Carlo step
    /// continues the chain, on one thread. The cycle is as for <c>FromSampler</c>.
    /// </summary>
    /// <param name="begin">The start and a seed → the chain's first state.</param>
    /// <param name="move">
    /// Parameters, the chain's state and a seed → the statistics of the data as one sweep has completed it, and the new
    /// state.
    /// </param>
    /// <param name="mstep">Statistics and current parameters → new parameters.</param>
    public static Model<TParams, TStats> FromChain<TParams, TStats, TState>(
        Func<TParams, Seed, TState> begin,
        Func<TParams, TState, Seed, (TStats Statistics, TState State)> move,
        Func<TStats, TParams, TParams>? mstep = null
    )
    {
        begin = begin.Lent();
        move = move.Lent();

        return new(
            MonteCarloPieces(Optional(mstep)) with
            {
                BeginEstepState = (start, seed) => begin(start, seed),
                Chain = (parameters, state, seed) => move(parameters, (TState)state!, seed),
            }
        );
    }

    /// <summary>
    /// A model whose E-step improves an approximation to the distribution of the missing data, as in variational EM.
    /// What ascends is then a lower bound. States and fits give it as <c>LowerBound</c>, and have no log-likelihood, so
    /// there are no standard errors or criteria.
    /// </summary>
    /// <param name="begin">The start and a seed → the first approximation.</param>
    /// <param name="improve">
    /// Parameters and the last approximation → a better one, with its statistics and the bound that it gives at these
    /// parameters.
    /// </param>
    /// <param name="mstep">Statistics and current parameters → new parameters.</param>
    public static Model<TParams, TStats> FromLowerBound<TParams, TStats, TState>(
        Func<TParams, Seed, TState> begin,
        Func<TParams, TState, (TStats Statistics, double Bound, TState State)> improve,
        Func<TStats, TParams, TParams>? mstep = null
    )
    {
        begin = begin.Lent();
        improve = improve.Lent();

        return new(
            new Pieces<TParams, TStats>
            {
                BeginEstepState = (start, seed) => begin(start, seed),
                ImproveBound = Improve,
                Mstep = Optional(mstep)?.Lent(),
                HasLikelihood = true,
                Infers = false,
            }
        );

        (Expectation<TStats>, object?) Improve(TParams parameters, object? state)
        {
            var (statistics, bound, better) = improve(parameters, (TState)state!);
            return (Expectation.Of(statistics, bound), better);
        }
    }
}
