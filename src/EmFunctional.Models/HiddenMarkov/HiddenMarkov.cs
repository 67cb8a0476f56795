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
    /// Fits each number of states and ranks them. One that converged without a spurious state beats any other. BIC's n
    /// is the number of steps with an observation, and its p counts the initial distribution.
    /// </summary>
    /// <param name="sequences">The sequences.</param>
    /// <param name="family">What the states emit.</param>
    /// <param name="states">The numbers to try. Those that the data cannot support are left out.</param>
    /// <param name="criterion">What to minimise.</param>
    /// <param name="constrain">Gives each model a prior or holds. The criteria do not count what is held.</param>
    /// <param name="fit">
    /// How to fit the result, given a rule to add to its own. The rule ends a fit which after 200 iterations still
    /// trails the best so far by 10. A cancelled fit ends the search.
    /// </param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    /// <returns>The candidates, best first; or if none could be fitted, why the first could not.</returns>
    public static Either<
        EmError,
        ValueList<SizeCandidate<HiddenMarkov<TComponent>, MarkovParameters<TComponent>>>
    > Choose<TComponent>(
        IReadOnlyList<Dataset> sequences,
        Family<TComponent> family,
        IEnumerable<int> states,
        Criterion criterion = Criterion.Bic,
        Func<HiddenMarkov<TComponent>, Model<MarkovParameters<TComponent>, MarkovStatistics>>? constrain = null,
        Func<
            Model<MarkovParameters<TComponent>, MarkovStatistics>,
            Stop,
            Either<EmError, Fit<MarkovParameters<TComponent>>>
        >? fit = null,
        int threads = 0
    )
    {
        var choice = new SizeChoice<HiddenMarkov<TComponent>, MarkovParameters<TComponent>, MarkovStatistics>(
            size => Create(sequences, family, size, threads),
            criterion,
            constrain,
            fit
        );
        return choice.Among(states, nameof(states));
    }

    /// <summary>
    /// The family in which each state emits from a mixture of its own. The parameters are "weight[state,c]" and those
    /// of the components, which are numbered on through the states. What their covariances share, all states share.
    /// </summary>
    /// <param name="family">The family of the components, without noise.</param>
    /// <param name="components">The components in each state, from 2 to 1,000.</param>
    public static Family<MixtureParameters<TComponent>> MixturesOf<TComponent>(
        Family<TComponent> family,
        int components
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(components, 2);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(components, Components.MostComponents);
        if (family.HasNoise || family.MomentsPerComponent > 1)
            throw new ArgumentException("The components can be neither noise nor mixtures.", nameof(family));
        return new MixtureEmissions<TComponent>(family, components);
    }

    /// <summary>
    /// The likeliest path and each step's state probabilities. The sequence need not be one that was fitted. Where
    /// a fitted initial distribution rules out a state, it is moved towards the chain's long-run distribution, and
    /// wholly so if it came from one sequence.
    /// </summary>
    public static Either<EmError, MarkovPrediction> Predict<TComponent>(
        MarkovParameters<TComponent> parameters,
        Dataset sequence,
        Family<TComponent> family
    ) => Decode(parameters, sequence, family, decoder => decoder.Smooth());

    /// <summary>
    /// For each step, the probability of each state given only the steps up to it, as it would be known at the time.
    /// The sequence starts as in <c>Predict</c>.
    /// </summary>
    public static Either<EmError, RealMatrix> Filter<TComponent>(
        MarkovParameters<TComponent> parameters,
        Dataset sequence,
        Family<TComponent> family
    ) => Decode(parameters, sequence, family, decoder => decoder.Filter());

    /// <summary>The states and the mean observation in each of so many steps after the sequence's end.</summary>
    public static Either<EmError, MarkovForecast> Forecast<TComponent>(
        MarkovParameters<TComponent> parameters,
        Dataset sequence,
        Family<TComponent> family,
        int ahead
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(ahead);
        return Decode(parameters, sequence, family, decoder => decoder.Forecast(ahead, family.Mean));
    }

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
        return family.Sample(count, seed, like, parameters.Columns, (row, random) =>
            family.Draw(nextState(random), row, random)
        );
    }

    private static Either<EmError, TResult> Decode<TComponent, TResult>(
        MarkovParameters<TComponent> parameters,
        Dataset sequence,
        Family<TComponent> family,
        Func<Decoder<TComponent>, Either<EmError, TResult>> decode
    ) =>
        from steps in parameters.Columns.Match(FittedColumns.All, sequence)
        from encoded in steps.Valid().Bind(family.Encode)
        from result in EmResult.Try(() =>
            decode(new(parameters, encoded.RowCount, family.PreparePasses(encoded, parameters.States)))
        )
        select result;
}
