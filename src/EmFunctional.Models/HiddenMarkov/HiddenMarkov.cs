namespace EmFunctional.Models;

/// <summary>Builds hidden Markov models and decodes sequences.</summary>
public static class HiddenMarkov
{
    /// <summary>The model of one or more independent sequences, each a table with a row for each step. NaN marks a missing observation.</summary>
    /// <param name="sequences">The sequences. A fault's row is counted through all of them.</param>
    /// <param name="family">What the states emit.</param>
    /// <param name="states">Their number, from 1 to 1,000.</param>
    /// <param name="threads">The most threads to use, each on whole sequences; 0 means every core.</param>
    public static Either<EmError, HiddenMarkov<TComponent>> Create<TComponent>(
        IReadOnlyList<Dataset> sequences,
        Family<TComponent> family,
        int states,
        int threads = 0
    ) =>
        MarkovDefinition<TComponent>
            .Of(sequences, family, states, threads)
            .Map(definition => new HiddenMarkov<TComponent>(definition));

    /// <summary>The likeliest path and each step's state probabilities. The sequence need not be one that was fitted.</summary>
    public static Either<EmError, MarkovPrediction> Predict<TComponent>(
        MarkovParameters<TComponent> parameters,
        Dataset sequence,
        Family<TComponent> family
    ) =>
        sequence
            .Valid()
            .Bind(family.Encode)
            .Bind(encoded =>
                EmResult.Try<MarkovPrediction>(() =>
                {
                    var k = parameters.States.Count;
                    var probabilities = new double[(long)sequence.RowCount * k];
                    using var pass = new MarkovPass<TComponent>(
                        family.Open(encoded, parameters.States)(null),
                        parameters
                    );
                    pass.Smooth(0, sequence.RowCount, (start, count, block) =>
                    {
                        for (var i = 0; i < k; i++)
                        for (var t = 0; t < count; t++)
                            probabilities[(start + t) * k + i] = Math.Min(1, block.Column(i, count)[t]);
                    });
                    return pass.Finish().LogLikelihood is { } logLikelihood && double.IsFinite(logLikelihood)
                        ? new MarkovPrediction(
                            ValueList.Of(pass.Viterbi(0, sequence.RowCount)),
                            RealMatrix.Of(sequence.RowCount, k, probabilities),
                            logLikelihood
                        )
                        : new EmError.InvalidData("The sequence is impossible under these parameters.");
                })
            );

    /// <summary>Draws a sequence of <paramref name="count"/> steps.</summary>
    /// <inheritdoc cref="Mixture.Sample"/>
    public static Dataset Sample<TComponent>(
        MarkovParameters<TComponent> parameters,
        int count,
        Family<TComponent> family,
        Seed seed = default,
        Dataset? like = null
    ) => family.Sample(count, seed, like, parameters.Walk());
}

/// <summary>
/// A hidden Markov model, by Baum-Welch (Baum et al. 1970). Its parameters are "initial", "transition" and those of its family; M1 updates
/// the first two and M2 the others. States are ordered as a mixture's components are. With one sequence, the initial distribution
/// always ends on a boundary.
/// </summary>
public sealed class HiddenMarkov<TComponent> : Model<MarkovParameters<TComponent>, MarkovStatistics>
{
    private readonly MarkovDefinition<TComponent> definition;

    internal HiddenMarkov(MarkovDefinition<TComponent> definition)
        : base(definition.Define()) => this.definition = definition;

    /// <summary>The family, with any levels that it took from the data.</summary>
    public Family<TComponent> Family => definition.Family;

    /// <summary>A weak conjugate prior on the data's own scale, under which no state can collapse. Pass it to <c>WithPrior</c>.</summary>
    /// <exception cref="InvalidOperationException">The family is your own.</exception>
    public Prior DefaultPrior =>
        Family.DefaultPrior(definition.Data, definition.K)
        ?? throw new InvalidOperationException($"The {Family} family has no default prior.");
}
