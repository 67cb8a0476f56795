namespace EmFunctional.Models;

// To follow a fit through the source: MarkovDefinition has the model's steps. Its E-step is MarkovPass, which gets
// log-densities from the family's BlockPass and runs a Recursion over them.

/// <summary>Builds hidden Markov models and decodes sequences.</summary>
public static class HiddenMarkov
{
    /// <summary>
    /// The model of one or more independent sequences, each a table with a row for each step. NaN marks a missing
    /// observation.
    /// </summary>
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
        from definition in MarkovDefinition<TComponent>.Create(sequences, family, states, threads)
        select new HiddenMarkov<TComponent>(definition);

    /// <summary>
    /// The likeliest path and each step's state probabilities. The sequence need not be one that was fitted. Where
    /// a fitted initial distribution rules out a state, it is moved towards the chain's long-run distribution, and
    /// wholly so if it came from one sequence.
    /// </summary>
    public static Either<EmError, MarkovPrediction> Predict<TComponent>(
        MarkovParameters<TComponent> parameters,
        Dataset sequence,
        Family<TComponent> family
    ) =>
        from encoded in sequence.Valid().Bind(family.Encode)
        from prediction in EmResult.Try(() => PredictEncoded(parameters.ForNewSequence(), encoded, family))
        select prediction;

    /// <summary>Draws a sequence of <paramref name="count"/> steps, which starts as in <c>Predict</c>.</summary>
    /// <inheritdoc cref="Mixture.Sample"/>
    public static Dataset Sample<TComponent>(
        MarkovParameters<TComponent> parameters,
        int count,
        Family<TComponent> family,
        Seed seed = default,
        Dataset? like = null
    )
    {
        var nextState = parameters.ForNewSequence().Walk();
        return family.Sample(count, seed, like, (row, random) => family.Draw(nextState(random), row, random));
    }

    private static Either<EmError, MarkovPrediction> PredictEncoded<TComponent>(
        MarkovParameters<TComponent> parameters,
        Dataset encoded,
        Family<TComponent> family
    )
    {
        var steps = encoded.RowCount;
        var k = parameters.States.Count;
        var probabilities = new double[(long)steps * k];

        // Rounding can leave a probability just above one.
        void Record(int start, int count, Scratch block)
        {
            for (var state = 0; state < k; state++)
            {
                for (var t = 0; t < count; t++)
                    probabilities[(start + t) * k + state] = Math.Min(1, block.At(t, state));
            }
        }

        var createBlockPass = family.PreparePasses(encoded, parameters.States);
        using var pass = new MarkovPass<TComponent>(createBlockPass(random: null), parameters);
        pass.Smooth(0, steps, Record);

        if (pass.Finish().LogLikelihood is not { } logLikelihood || !double.IsFinite(logLikelihood))
            return new EmError.InvalidData("The sequence is impossible under these parameters.");

        var path = pass.Viterbi(0, steps);
        return new MarkovPrediction(ValueList.Of(path), RealMatrix.Of(steps, k, probabilities), logLikelihood);
    }
}
