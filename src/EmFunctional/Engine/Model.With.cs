using System.Runtime.CompilerServices;

namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>Names the model.</summary>
    public Model<TParams, TStats> WithName(string name) => new(Pieces with { Name = Given(name) });

    /// <summary>Replaces the coordinates that were read off the parameters' type.</summary>
    /// <remarks>It drops the pieces that were in the old ones, such as the gradient of Q.</remarks>
    public Model<TParams, TStats> WithCoordinates(Coordinates<TParams> coordinates) =>
        new(
            Pieces with
            {
                Coordinates = new(Given(coordinates)),
                GradientOfQ = null,
                MissingInformation = null,
                ObservedInformation = null,
                SmallSample = null,
            }
        );

    /// <summary>
    /// Adds Q(θ | statistics), the expected complete-data log-likelihood up to a constant and without any prior. It
    /// brings numerical steps, holding, any prior, the score, and SEM, Oakes' and Louis' standard errors.
    /// </summary>
    public Model<TParams, TStats> WithQ(Func<TStats, TParams, double> q) =>
        new(Pieces with { Q = q.Lent(), GradientOfQ = null, TermsOfQ = null });

    /// <summary>
    /// Adds Q as a sum of terms that share no parameter, such as one for each item of a test. A numerical M-step then
    /// maximises each alone.
    /// </summary>
    /// <param name="term">Statistics, parameters and the index of a term, from 0 → that term.</param>
    /// <param name="parameters">For each term, the names of its parameters.</param>
    public Model<TParams, TStats> WithQ(
        Func<TStats, TParams, int, double> term,
        IEnumerable<IEnumerable<string>> parameters
    )
    {
        var terms = new TermsOfQ<TParams, TStats>(term.Lent(), [.. parameters.Select(names => names.ToValueList())]);
        var whole = WithQ(
            (statistics, at) => Enumerable.Range(0, terms.Parameters.Count).Sum(index => term(statistics, at, index))
        );
        return new(whole.Pieces with { TermsOfQ = terms });
    }

    /// <summary>
    /// Adds a way to make large statistics small, with about the same Q. Numerical steps then take Q's curvature from
    /// the small ones, and only its slope from all. The maximum is the same.
    /// </summary>
    public Model<TParams, TStats> WithSketch(Func<TStats, TStats> sketch) =>
        new(Pieces with { Sketch = Given(sketch) });

    /// <summary>
    /// Gives a sampled model the marginal likelihood of another, such as its <see cref="Model.FromJoint"/> draft. It is
    /// found once, at the end of each run, for criteria, tests and comparisons.
    /// </summary>
    public Model<TParams, TStats> WithLikelihoodOf<TOther>(Model<TParams, TOther> draft)
    {
        ArgumentNullException.ThrowIfNull(draft);
        if (draft.Lacks("WithLikelihoodOf", Piece.LogLikelihood) is { } missing)
            throw new EmException(missing);
        return new(
            Pieces with
            {
                Marginal = at => draft.Estep(at).Map(pass => (pass.LogLikelihood!.Value, pass.Approximation)),
            }
        );
    }

    /// <summary>
    /// Replaces the M-step, as when one has been derived for a draft, and makes the cycle <c>E-M</c>.
    /// </summary>
    public Model<TParams, TStats> WithMstep(Func<TStats, TParams, TParams> mstep) =>
        new(Pieces with { Mstep = Model.Infallible(mstep).Lent(), MstepKind = StepKind.Maximize, Schedule = null });

    /// <summary>
    /// Adds the gradient of the Q that was given last, one entry for each of <see cref="Coordinates{TParams}.Values"/>.
    /// Standard errors for d parameters then take some multiple of d evaluations, and not of d².
    /// </summary>
    /// <exception cref="InvalidOperationException">The model has no Q.</exception>
    public Model<TParams, TStats> WithGradientOfQ(Func<TStats, TParams, RealVector> gradient) =>
        Has(Piece.Q)
            ? new(Pieces with { GradientOfQ = gradient.Lent() })
            : throw new InvalidOperationException("Call WithQ before WithGradientOfQ.");

    /// <summary>
    /// Adds the gradient of the log-likelihood, one entry for each of <see cref="Coordinates{TParams}.Values"/>. It is
    /// given the statistics of the same parameters. Without it the score is differenced from Q.
    /// </summary>
    public Model<TParams, TStats> WithScore(Func<TStats, TParams, RealVector> score) =>
        new(Pieces with { Score = score.Lent() });

    /// <summary>Declares that the M-step only raises Q, as in generalised EM or a round of conditional steps.</summary>
    public Model<TParams, TStats> WithGeneralizedMstep() => new(Pieces with { MstepKind = StepKind.Raise });

    /// <summary>
    /// Declares that the M-step works by parameter expansion, so that it needs an E-step straight before it.
    /// </summary>
    public Model<TParams, TStats> WithExpandedMstep() => new(Pieces with { MstepKind = StepKind.Expanded });

    /// <summary>
    /// Declares that the objective, though it ascends, is no log-likelihood. Standard errors and information criteria
    /// are then refused.
    /// </summary>
    public Model<TParams, TStats> WithoutInference() => new(Pieces with { Infers = false });

    /// <summary>
    /// Gives the model steps of its own, which <see cref="Steps{TParams, TStats}.Parse"/> and the indexer then know by
    /// name.
    /// </summary>
    /// <exception cref="ArgumentException">A name is taken, or is not a word.</exception>
    public Model<TParams, TStats> WithSteps(
        Func<Steps<TParams, TStats>, IEnumerable<EmSchedule<TParams, TStats>>> steps
    )
    {
        var all = Pieces.Steps.AddRange(steps(Steps));
        string[] names = [.. all.Select(step => step.ToString()), "E", "M"];
        bool IsTaken(string name) => names.Count(other => other.Equals(name, StringComparison.OrdinalIgnoreCase)) > 1;

        if (names.FirstOrDefault(name => !ScheduleText.IsName(name) || IsTaken(name)) is { } bad)
        {
            var message = $"A model's step needs a word of its own as its name, unlike {bad}. Use Named.";
            throw new ArgumentException(message, nameof(steps));
        }
        return new(Pieces with { Steps = all });
    }

    /// <summary>Sets the cycle that runs when none is given.</summary>
    public Model<TParams, TStats> WithSchedule(Func<Steps<TParams, TStats>, EmSchedule<TParams, TStats>> schedule) =>
        new(Pieces with { Schedule = schedule(Steps) });

    /// <summary>Adds starting values, in place of any earlier ones and their moves.</summary>
    /// <param name="start">An index from 0 and a seed → parameters.</param>
    /// <param name="count">How many starts a fit tries unless told otherwise.</param>
    /// <param name="pilot">
    /// For large data, the same model on a sample of the rows, on which the starts are compared.
    /// </param>
    public Model<TParams, TStats> WithStarts(
        Func<int, Seed, Either<EmError, TParams>> start,
        int count = 1,
        Func<Seed, Either<EmError, Model<TParams, TStats>>>? pilot = null
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        return new(Pieces with { Start = start.Lent(), StartCount = count, Pilot = pilot, Moves = null });
    }

    /// <summary>
    /// Lets the model adapt each of its own starts to the values that are held, which it cannot foresee.
    /// </summary>
    /// <param name="mend">A start with those values in it, and <see cref="Held"/> → the start to use.</param>
    public Model<TParams, TStats> WithStartsUnderHolds(Func<TParams, ValueList<bool>, TParams> mend) =>
        new(Pieces with { MendStart = mend.Lent() });

    /// <summary>
    /// Adds a search that goes on from the best of the model's own starts, such as by splitting and merging components.
    /// Each move gets a short run. The first to end higher becomes the best, and the search ends when none does.
    /// Where starts are compared on a pilot, the pilot's moves are made there, and these afterwards on all the data.
    /// </summary>
    /// <param name="moves">The best parameters so far and a seed → a few new starts, the likeliest first.</param>
    /// <param name="origins">How many searches to make, each from another of the best maxima of the starts.</param>
    public Model<TParams, TStats> WithMoves(Func<TParams, Seed, IEnumerable<TParams>> moves, int origins = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(origins);
        return new(Pieces with { Moves = moves.Lent(), MoveOrigins = origins });
    }

    /// <summary>
    /// Lets a fit run its starts and moves side by side, with the same result. The model's functions must be safe to
    /// call from several threads, as pure ones are.
    /// </summary>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public Model<TParams, TStats> WithParallelStarts(int threads = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        return new(Pieces with { StartThreads = threads });
    }

    /// <summary>
    /// Reports how far fits, standard errors, comparisons and posterior draws have come. It changes no result.
    /// </summary>
    /// <param name="progress">
    /// Takes the name of a task, such as "starts", and roughly the share of it that is done. Any thread may call it.
    /// </param>
    public Model<TParams, TStats> WithProgress(Action<string, double> progress) =>
        new(Pieces with { Progress = Given(progress) });

    /// <summary>
    /// Says what a pass over the data costs. With thousands of parameters, that decides which accelerator pays. It
    /// changes no maximum, and need only be right to a factor of ten.
    /// </summary>
    /// <param name="operations">Roughly the arithmetic operations of one E-step.</param>
    public Model<TParams, TStats> WithWorkPerPass(double operations)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(operations);
        return new(Pieces with { WorkPerPass = operations });
    }

    /// <summary>Settles label switching.</summary>
    /// <param name="canonical">Relabels into the order in which a fit is reported.</param>
    /// <param name="align">
    /// Relabels its first argument to match its second, for the bootstrap, sampling and SEM. The default is
    /// <paramref name="canonical"/>.
    /// </param>
    public Model<TParams, TStats> WithLabelOrder(
        Func<TParams, TParams> canonical,
        Func<TParams, TParams, TParams>? align = null
    ) => new(Pieces with { LabelOrder = canonical.Lent(), Align = align?.Lent() });

    /// <summary>Adds checks of the final parameters, whose warnings the fit carries.</summary>
    public Model<TParams, TStats> WithWarnings(Func<TParams, IEnumerable<Warning>> warnings)
    {
        var own = warnings.Lent();
        var earlier = Pieces.Warnings;
        return new(Pieces with { Warnings = parameters => earlier(parameters).Concat(own(parameters)) });
    }

    /// <summary>
    /// Says that some parameters are on a boundary as a matter of course, as the first state of a lone sequence is.
    /// They are still in <see cref="Fit{TParams}.Boundary"/>, but draw no warning.
    /// </summary>
    public Model<TParams, TStats> WithExpectedBoundary(params string[] parameters) =>
        new(Pieces with { ExpectedOnBoundary = [.. Pieces.ExpectedOnBoundary, .. parameters] });

    /// <summary>Adds the expected statistics of each independent row, for the empirical information.</summary>
    public Model<TParams, TStats> WithRows(Func<TParams, IEnumerable<Weighted<TStats>>> rows) =>
        new(Pieces with { Rows = rows.Lent(), RowLogLikelihoods = null });

    /// <summary>
    /// Adds the log-likelihood of each independent row. The sandwich then needs no Q, and holds beside a variance of
    /// zero.
    /// </summary>
    public Model<TParams, TStats> WithRowLogLikelihoods(Func<TParams, IEnumerable<Weighted<double>>> ofRows) =>
        new(Pieces with { RowLogLikelihoods = ofRows.Lent() });

    /// <summary>
    /// Adds, for Louis' formula, each independent row's complete statistics given what was observed: a list of possible
    /// values weighted by their probabilities. For continuous missing data, any quadrature rule with the right mean and
    /// covariance serves.
    /// </summary>
    public Model<TParams, TStats> WithCompletions(
        Func<TParams, IEnumerable<Weighted<ValueList<Weighted<TStats>>>>> completions
    ) => new(Pieces with { Completions = completions.Lent() });

    /// <summary>
    /// Adds the variance of Q's gradient over the missing data, with a row and a column for each of
    /// <see cref="Coordinates{TParams}.Values"/>. Louis' formula then needs no other pass, and becomes the default.
    /// </summary>
    public Model<TParams, TStats> WithMissingInformation(Func<TParams, RealMatrix> information) =>
        new(Pieces with { MissingInformation = information.Lent() });

    /// <summary>
    /// Adds minus the second derivatives of the log-likelihood, with a row and a column for each of
    /// <see cref="Coordinates{TParams}.Values"/>. It is given the statistics of the same parameters, which need not be a
    /// maximum. Standard errors then take no differences but the few that check it.
    /// </summary>
    public Model<TParams, TStats> WithObservedInformation(Func<TStats, TParams, RealMatrix> information) =>
        new(Pieces with { ObservedInformation = information.Lent() });

    /// <summary>
    /// Adds the expected information, with a row and a column for each of <see cref="Coordinates{TParams}.Values"/>.
    /// </summary>
    public Model<TParams, TStats> WithExpectedInformation(Func<TParams, RealMatrix> information) =>
        new(Pieces with { ExpectedInformation = information.Lent() });

    /// <summary>Adds the same model on rows drawn with replacement, for the bootstrap.</summary>
    public Model<TParams, TStats> WithResampling(Func<Seed, Either<EmError, Model<TParams, TStats>>> resample) =>
        new(Pieces with { Resample = Given(resample) });

    /// <summary>Adds, for cross-validation, the same model on part of its rows.</summary>
    /// <param name="folds">
    /// A fold from 0 and the number of folds → the model on the other rows, and on the fold's own.
    /// </param>
    public Model<TParams, TStats> WithFolds(
        Func<int, int, Either<EmError, (Model<TParams, TStats> Others, Model<TParams, TStats> Fold)>> folds
    ) => new(Pieces with { Folds = Given(folds) });

    /// <summary>Adds the same model on data simulated from given parameters, for the parametric bootstrap.</summary>
    public Model<TParams, TStats> WithSimulation(
        Func<TParams, Seed, Either<EmError, Model<TParams, TStats>>> simulate
    ) => new(Pieces with { Simulate = simulate.Lent() });

    /// <summary>
    /// Adds a draw of the missing data given the parameters, returned as the statistics of the completed data.
    /// </summary>
    public Model<TParams, TStats> WithSampler(Func<TParams, Seed, TStats> sampler) =>
        new(Pieces with { Sampler = sampler.Lent() });

    /// <summary>
    /// Adds a draw of the parameters given complete statistics, under the model's present prior, for data augmentation.
    /// </summary>
    public Model<TParams, TStats> WithPosterior(Func<TStats, Seed, Either<EmError, TParams>> posterior)
    {
        if (Pieces.ClosedForm is { } closedForm)
            return new(Pieces with { ClosedForm = closedForm with { Posterior = posterior.Lent() } });
        if (Prior is null)
            return new(Pieces with { Posterior = posterior.Lent() });

        throw new InvalidOperationException(
            "Give WithPrior its M-step too, or add the posterior draw to the model without the prior."
        );
    }

    /// <summary>
    /// Adds, for online EM and ordered subsets, the statistics of one batch: parameters, batch from 0, number of
    /// batches. Merged, the batches must give the E-step.
    /// </summary>
    public Model<TParams, TStats> WithBatches(Func<TParams, int, int, TStats> batch) =>
        new(Pieces with { Batch = batch.Lent() });

    /// <summary>
    /// Adds, for deterministic annealing, the expected statistics when the complete-data density is raised to a power
    /// from 0 to 1.
    /// </summary>
    public Model<TParams, TStats> WithTempering(Func<TParams, double, TStats> tempered) =>
        new(Pieces with { Tempered = tempered.Lent() });

    /// <summary>
    /// Adds closed forms: for a prior that it knows, the function returns this model with steps that find the posterior
    /// mode, and otherwise null.
    /// </summary>
    public Model<TParams, TStats> WithConjugate(Func<Prior, Model<TParams, TStats>?> closedForm) =>
        new(Pieces with { Conjugate = Given(closedForm) });

    /// <summary>
    /// The model of the posterior mode; ascent is then of the log-posterior. It replaces any earlier prior. Steps use
    /// the model's closed forms for this prior, and otherwise maximise Q plus the log-prior numerically.
    /// </summary>
    public Model<TParams, TStats> WithPrior(Prior prior) =>
        Under(Given(prior), Pieces.Conjugate?.Invoke(prior)?.Pieces.ForCurrentPrior);

    /// <summary>The same, with an M-step derived for this prior.</summary>
    public Model<TParams, TStats> WithPrior(Prior prior, Func<TStats, TParams, TParams> mstep)
    {
        // The model's other steps were derived without this prior, so they are no closed forms for it.
        var closedForm = Pieces with
        {
            Mstep = Model.Infallible(mstep).Lent(),
            Steps = [],
            Schedule = null,
            Posterior = null,
        };
        return Under(Given(prior), closedForm);
    }

    /// <summary>
    /// The model whose objective has a penalty taken off, beside any prior that it has. Its cycle is <c>E-M</c>, where
    /// the M-step maximises Q by proximal steps, so it ascends and gives exact zeros.
    /// </summary>
    /// <param name="penalty">One from <see cref="Penalty"/>, or several joined with <c>&amp;</c>.</param>
    /// <exception cref="EmException">The model has no Q or no coordinates.</exception>
    public Model<TParams, TStats> WithPenalty(Prior penalty) =>
        Lacks("A penalty", Piece.Q, Piece.Coordinates) is { } missing
            ? throw new EmException(missing)
            : Under(Prior is null ? Given(penalty) : Prior & penalty, closedForm: null);

    /// <summary>
    /// Holds parameters fixed. The others are maximised given them, numerically where the M-step's closed form does not
    /// apply.
    /// </summary>
    /// <param name="parameter">A name or a prefix: "mean", "mean[2]" or "mean[2,1]".</param>
    /// <param name="values">
    /// One value for all that it selects, or one each. With none, they keep the start's values.
    /// </param>
    /// <exception cref="EmException">The model has no coordinates.</exception>
    public Model<TParams, TStats> Holding(string parameter, params double[] values)
    {
        if (Lacks("Holding", Piece.Coordinates) is { } missing)
            throw new EmException(missing);
        return new(Pieces with { Holds = Pieces.Holds.Add(Given(parameter), RealVector.Of(values)) });
    }

    private Model<TParams, TStats> Under(Prior prior, Pieces<TParams, TStats>? closedForm)
    {
        if (prior.Suits(typeof(TParams)))
            return new(Pieces with { Prior = prior, ClosedForm = closedForm });

        var message = $"The prior {prior} is not on parameters of type {typeof(TParams).Name}.";
        throw new ArgumentException(message, nameof(prior));
    }

    /// <summary>The argument, unless it is null.</summary>
    private static T Given<T>(T value, [CallerArgumentExpression(nameof(value))] string? name = null) =>
        value ?? throw new ArgumentNullException(name);
}
