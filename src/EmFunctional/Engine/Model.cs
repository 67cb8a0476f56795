namespace EmFunctional;

/// <summary>
/// Builds models from functions. Annotate the E-step's parameter, and the compiler infers the rest. Any M-step may
/// return a failure in place of parameters. One that is left out is done numerically, for which the model needs
/// <see cref="Model{TParams, TStats}.WithQ(Func{TStats, TParams, double})"/>.
/// </summary>
public static partial class Model
{
    /// <summary>A model from an E-step, an M-step and, if there is one, a log-likelihood.</summary>
    /// <param name="estep">Parameters → expected sufficient statistics.</param>
    /// <param name="mstep">Statistics and current parameters → new parameters.</param>
    /// <param name="logLikelihood">
    /// The observed log-likelihood. Without it the model iterates, but nothing checks ascent.
    /// </param>
    public static Model<TParams, TStats> Create<TParams, TStats>(
        Func<TParams, TStats> estep,
        Func<TStats, TParams, TParams>? mstep = null,
        Func<TParams, double>? logLikelihood = null
    ) => new(Scored(estep, logLikelihood) with { Mstep = Optional(mstep)?.Lent() });

    /// <summary>The same, with an M-step that can fail.</summary>
    public static Model<TParams, TStats> Create<TParams, TStats>(
        Func<TParams, TStats> estep,
        Func<TStats, TParams, Either<EmError, TParams>> mstep,
        Func<TParams, double>? logLikelihood = null
    ) => new(Scored(estep, logLikelihood) with { Mstep = mstep.Lent() });

    /// <summary>
    /// A model whose E-step yields the log-likelihood from the same pass; see <see cref="Expectation.Of"/>.
    /// </summary>
    public static Model<TParams, TStats> Create<TParams, TStats>(
        Func<TParams, Expectation<TStats>> estep,
        Func<TStats, TParams, TParams>? mstep = null
    ) => Fused(estep, Optional(mstep));

    /// <summary>The same, with an M-step that can fail.</summary>
    public static Model<TParams, TStats> Create<TParams, TStats>(
        Func<TParams, Expectation<TStats>> estep,
        Func<TStats, TParams, Either<EmError, TParams>> mstep
    ) => Fused(estep, mstep ?? throw new ArgumentNullException(nameof(mstep)));

    /// <summary>The same, with no M-step, so that Q is maximised numerically.</summary>
    public static Model<TParams, TStats> Create<TParams, TStats>(Func<TParams, Expectation<TStats>> estep) =>
        Fused(estep, mstep: null);

    private static Model<TParams, TStats> Fused<TParams, TStats>(
        Func<TParams, Expectation<TStats>> estep,
        Func<TStats, TParams, Either<EmError, TParams>>? mstep
    ) =>
        new(
            new Pieces<TParams, TStats>
            {
                Estep = estep.Lent(),
                Mstep = mstep?.Lent(),
                HasLikelihood = true,
            }
        );

    private static Func<TStats, TParams, Either<EmError, TParams>>? Optional<TParams, TStats>(
        Func<TStats, TParams, TParams>? mstep
    ) => mstep is null ? null : Infallible(mstep);

    private static Pieces<TParams, TStats> Scored<TParams, TStats>(
        Func<TParams, TStats> estep,
        Func<TParams, double>? logLikelihood
    )
    {
        var expect = estep.Lent();
        var score = logLikelihood?.Lent();
        return new()
        {
            Estep = parameters => new Expectation<TStats>(expect(parameters), score?.Invoke(parameters)),
            HasLikelihood = logLikelihood is not null,
        };
    }

    internal static Func<TStats, TParams, Either<EmError, TParams>> Infallible<TParams, TStats>(
        Func<TStats, TParams, TParams> mstep
    )
    {
        ArgumentNullException.ThrowIfNull(mstep);
        return (statistics, parameters) => mstep(statistics, parameters);
    }
}
