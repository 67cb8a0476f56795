namespace EmFunctional.Models;

/// <summary>
/// A hidden Markov model: the components are states, and each step's is drawn given that of the step before. Its odds
/// are the initial distribution, and then the transitions from each state.
/// </summary>
/// <param name="Rows">The steps of all the sequences, one after another.</param>
/// <param name="Sequences">Where each sequence lies among them.</param>
internal sealed partial record MarkovDefinition<T>(LatentRows<T> Rows, Sequences Sequences)
    : LatentDefinition<MarkovParameters<T>, T>(Rows, [new("initial"), .. StepTransitions.Of(Rows)])
{
    /// <summary>Roughly the operations that the recursions take at each step for each pair of states.</summary>
    private const int WorkPerTransition = 10;

    /// <summary>A state with fewer expected moves from it than this is taken as never left.</summary>
    private const double NegligibleMoves = 1e-6;

    /// <summary>The number of steps with an observation.</summary>
    public override double SampleSize { get; } = Enumerable.Range(0, Rows.Table.RowCount).Count(Rows.IsObserved);

    protected override string Name => Family.Covariates is null ? "hmm" : "hmm-regression";

    /// <summary>
    /// The model of some arranged sequences. They are checked in the given order, so that a fault's row is the user's.
    /// One with no observation says nothing, and is left out.
    /// </summary>
    /// <param name="form">The form.</param>
    /// <param name="sequences">The sequences.</param>
    /// <param name="threads">The most threads to use, each on whole sequences.</param>
    /// <param name="box">The box of any noise, if it is not to come from these steps.</param>
    public static Either<EmError, MarkovDefinition<T>> Create(
        LatentForm<T> form,
        IReadOnlyList<Dataset> sequences,
        int threads,
        MixtureNoise? box = null
    ) =>
        from given in Sequences.Of(sequences, form)
        from all in LatentRows<T>.ToFit(form, given.Table, threads)
        let sorted = given.Sorted(all.IsObserved)
        from rows in (sorted == given ? all : LatentRows<T>.ToFit(form, sorted.Table, threads)).Bind(own =>
            own.Sufficient()
        )
        from definition in new MarkovDefinition<T>(rows, sorted).WithBox(box)
        select (MarkovDefinition<T>)definition;

    public override double IclPenalty(MarkovParameters<T> parameters)
    {
        var penalty = 0.0;
        void Add(int start, int count, Scratch block)
        {
            for (var t = 0; t < count; t++)
            {
                var largest = 0.0;
                for (var state = 0; state < Size; state++)
                    largest = Math.Max(largest, block.At(t, state));
                penalty -= 2 * Math.Log(Math.Min(largest, 1));
            }
        }

        using var pass = MarkovPass.Of(Rows, parameters)(null);
        foreach (var sequence in Sequences.Indices)
            pass.Smooth(Sequences.Start(sequence), Sequences.End(sequence), Add);
        return penalty;
    }

    /// <summary>Forward-backward on every sequence; see <see cref="MarkovPass"/>.</summary>
    protected override Expectation<LatentStatistics> Estep(MarkovParameters<T> parameters) =>
        EstepOn([.. Sequences.Indices], parameters);

    protected override Model<MarkovParameters<T>, LatentStatistics> WithOwnPieces(
        Model<MarkovParameters<T>, LatentStatistics> model
    )
    {
        model = WithStarts(model)
            .WithExpectedBoundary("initial")
            .WithSampler((parameters, seed) => EstepOn([.. Sequences.Indices], parameters, seed).Statistics);
        if (Rows.Form.CanDraw)
            model = model.WithSimulation(Simulate);

        // The other pieces need independent parts of the data, and only whole sequences are independent.
        if (Sequences.Count == 1)
            return model;
        return model
            .WithRows(parameters =>
                Sequences.Indices.Select(sequence => Weighted.Of(Alone(sequence).Estep(parameters).Statistics))
            )
            .WithBatches(
                (parameters, batch, batches) =>
                    EstepOn([.. Sequences.Indices.Where(own => own % batches == batch)], parameters).Statistics
            )
            .WithResampling(seed => Sequences.Resample(seed).Bind(SameModelOn));
    }

    protected override MarkovParameters<T> Create(ValueList<Odds> odds, ValueList<T> components, MixtureNoise? noise) =>
        MarkovParameters<T>.Of(odds, components, noise);

    /// <summary>
    /// EM cannot leave a zero, so one in an initial distribution that was given or held is the user's knowledge, and no
    /// sequence is behind it.
    /// </summary>
    protected override MarkovParameters<T> AsEstimate(MarkovParameters<T> parameters) =>
        parameters.InitialSequences == 0 && parameters.Initial.Probabilities.Contains(0)
            ? parameters
            : parameters with
            {
                InitialSequences = Sequences.Count,
            };

    /// <summary>Probabilities of zero are no trouble in a chain, but infinite log-odds are.</summary>
    protected override bool HasImaginaryRows(OddsModel choice) => choice.Covariates is not null;

    protected override IEnumerable<Warning> WarningsOfOdds(
        MarkovParameters<T> parameters,
        Func<LatentStatistics> statistics
    )
    {
        var neverLeft =
            from state in Enumerable.Range(1, Size)
            where Size > 1 && Choices[state].CountsIn(statistics().Choices[state]).Sum() < NegligibleMoves
            let message = $"State {state} is never left, so the data say nothing of its transitions."
            select new Warning(WarningKind.Unidentified, message)
            {
                Parameters = [$"{Choices[state].BlockName}[{state}]"],
            };
        return neverLeft.Concat(base.WarningsOfOdds(parameters, statistics));
    }

    /// <summary>
    /// Shares some sequences among the threads. Given a seed, it draws their states and missing values.
    /// </summary>
    private Expectation<LatentStatistics> EstepOn(int[] chosen, MarkovParameters<T> parameters, Seed? seed = null)
    {
        RequireShape(parameters);
        var meanLength = (double)Rows.Table.RowCount / Sequences.Count;
        var workPerSequence = meanLength * Size * (Family.WorkPerRow + WorkPerTransition * Size);

        Expectation<LatentStatistics> Run(PartStatistics? centred)
        {
            var open = MarkovPass.Of(Rows, parameters, centred);
            Expectation<LatentStatistics> Chunk(int from, int to)
            {
                using var pass = open(seed?.Split(from).CreateRandom());
                foreach (var sequence in chosen[from..to])
                    pass.Add(Sequences.Start(sequence), Sequences.End(sequence));
                return pass.Finish();
            }

            return Chunks.Fold(chosen.Length, workPerSequence, Chunk, Expectation.Merge, Rows.Threads);
        }

        var result = Rows.Recentred(parameters.States, Run);
        var ofRecursion = Formulas.Epsilon * Rows.Table.RowCount;
        return result with
        {
            Rounding = Family.Rounding(parameters.States, result.Statistics.Components) + ofRecursion,
        };
    }

    private MarkovDefinition<T> Alone(int sequence)
    {
        var steps = Sequences[sequence];
        return new(Rows.On(steps), new(steps, [0, steps.RowCount])) { Box = Box };
    }

    /// <summary>
    /// The same model on sequences of the same lengths, covariates and gaps, drawn from the parameters.
    /// </summary>
    private Either<EmError, Model<MarkovParameters<T>, LatentStatistics>> Simulate(
        MarkovParameters<T> parameters,
        Seed seed
    )
    {
        Dataset DrawSequence(int s)
        {
            var like = Sequences[s];
            var draw = Rows.Form.Drawing(parameters);
            return like.Redraw(seed.Split(s), (t, random) => draw(like.Row(t), random));
        }

        return SameModelOn([.. Sequences.Indices.Select(DrawSequence)]);
    }

    private Either<EmError, Model<MarkovParameters<T>, LatentStatistics>> SameModelOn(Dataset[] sequences) =>
        Create(Rows.Form, sequences, Rows.Threads, Box).Map(definition => definition.ToModel());
}
