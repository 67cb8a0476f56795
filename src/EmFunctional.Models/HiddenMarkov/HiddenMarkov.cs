namespace EmFunctional.Models;

// To follow a fit through the source: LatentDefinition has the model's steps. Its E-step is MarkovPass, which gets
// log-densities from the family's BlockPass and runs a Recursion over them.

/// <summary>Builds hidden Markov models and decodes sequences.</summary>
public static class HiddenMarkov
{
    /// <summary>A hidden Markov model that has no data yet.</summary>
    /// <param name="family">What the states emit.</param>
    /// <param name="states">Their number, from 1 to 1,000.</param>
    public static MarkovSpec<TComponent> Of<TComponent>(Family<TComponent> family, int states) =>
        new(new LatentForm<TComponent>(family, states, ComponentNoun.State));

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
    ) => Of(family, states).Bind(sequences, threads);

    /// <summary>
    /// <see cref="Models.Choose.Among"/> numbers of states. BIC's n is the number of steps with an observation, and its
    /// p counts the initial distribution.
    /// </summary>
    public static Either<
        EmError,
        ValueList<Candidate<HiddenMarkov<TComponent>, MarkovParameters<TComponent>>>
    > Choose<TComponent>(
        IReadOnlyList<Dataset> sequences,
        Family<TComponent> family,
        IEnumerable<int> states,
        Criterion criterion = Criterion.Bic,
        Func<HiddenMarkov<TComponent>, Model<MarkovParameters<TComponent>, LatentStatistics>>? constrain = null,
        int threads = 0
    ) =>
        new Search<HiddenMarkov<TComponent>, MarkovParameters<TComponent>, LatentStatistics>(
            criterion,
            constrain,
            threads
        ).Among(
            states.Select(size => Of(family, size)),
            (spec, most) => ((MarkovSpec<TComponent>)spec).Bind(sequences, most),
            spec => spec.KeyOn(sequences is [var first, ..] ? first : new([]))
        );

    /// <summary>
    /// The family in which each state emits from a mixture of its own. The parameters are "weight[state,c]" and those
    /// of the components, which are numbered on through the states. What their covariances share, all states share.
    /// </summary>
    /// <param name="family">The family of the components.</param>
    /// <param name="components">The components in each state, from 2 to 1,000.</param>
    public static Family<MixtureParameters<TComponent>> MixturesOf<TComponent>(
        Family<TComponent> family,
        int components
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(components, 2);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(components, Components.MostComponents);
        return family.IsMixture
            ? throw new ArgumentException("The components cannot be mixtures themselves.", nameof(family))
            : new MixtureEmissions<TComponent>(family, components)
            {
                Columns = family.Columns,
                HasNoise = family.HasNoise,
            };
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
    ) => Decode(parameters, sequence, family, decoder => decoder.Smooth(0));

    /// <summary>
    /// For each step, the probability of each state given only the steps up to it, as it would be known at the time.
    /// The sequence starts as in <c>Predict</c>.
    /// </summary>
    public static Either<EmError, RealMatrix> Filter<TComponent>(
        MarkovParameters<TComponent> parameters,
        Dataset sequence,
        Family<TComponent> family
    ) => Decode(parameters, sequence, family, decoder => decoder.Filter(0));

    /// <summary>The states and the mean observation in each of so many steps after the sequence's end.</summary>
    public static Either<EmError, MarkovForecast> Forecast<TComponent>(
        MarkovParameters<TComponent> parameters,
        Dataset sequence,
        Family<TComponent> family,
        int ahead
    ) => Decode(parameters, sequence, family, decoder => decoder.Forecast(0, ahead));

    /// <summary>Draws a sequence of <paramref name="count"/> steps, which starts as in <c>Predict</c>.</summary>
    public static Dataset Sample<TComponent>(
        MarkovParameters<TComponent> parameters,
        int count,
        Family<TComponent> family,
        Seed seed = default,
        Dataset? like = null
    ) => new MarkovSpec<TComponent>(FormOf(parameters, family)).Sample(parameters, count, seed, like);

    private static LatentForm<T> FormOf<T>(MarkovParameters<T> parameters, Family<T> family) =>
        LatentForm<T>.Of(parameters, family, ComponentNoun.State);

    private static Either<EmError, TResult> Decode<T, TResult>(
        MarkovParameters<T> parameters,
        Dataset sequence,
        Family<T> family,
        Func<Decoder<T>, TResult> question
    )
    {
        var form = FormOf(parameters, family);
        return form.Arrange(sequence, parameters.Columns)
            .Bind(steps => Decoder<T>.Ask(form, [steps], parameters, question));
    }
}
