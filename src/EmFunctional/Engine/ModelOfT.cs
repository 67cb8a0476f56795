namespace EmFunctional;

/// <summary>
/// Two pure functions, <see cref="Estep"/> and <see cref="Mstep"/>, and whatever optional pieces were added.
/// A model is immutable: each <c>With…</c> method returns another.
/// </summary>
/// <typeparam name="TParams">An immutable parameter record.</typeparam>
/// <typeparam name="TStats">The expected sufficient statistics, the only link between the steps.</typeparam>
public partial class Model<TParams, TStats> : IModel<TParams>
{
    /// <summary>Lets a class with members of its own be the model that a definition describes.</summary>
    protected Model(Model<TParams, TStats> definition)
        : this(definition.Pieces) { }

    internal Model(Pieces<TParams, TStats> pieces) => Pieces = pieces;

    /// <summary>The name that reports and saved fits carry.</summary>
    public string Name => Pieces.Name;

    /// <summary>The parameters as named numbers.</summary>
    /// <exception cref="EmException">The model has none.</exception>
    public Coordinates<TParams> Coordinates =>
        Pieces.Coordinates.Value ?? throw new EmException(Piece.Coordinates.Missing("This"));

    /// <summary>The steps from which schedules are made.</summary>
    public Steps<TParams, TStats> Steps => field ??= new(this);

    /// <summary>One cycle of the model's own algorithm, not accelerated; <c>E-M</c> unless it chose another.</summary>
    public EmSchedule<TParams, TStats> Schedule => field ??= OwnSchedule();

    /// <summary>The prior, if there is one.</summary>
    public Prior? Prior => Pieces.Prior;

    /// <summary>The functions themselves, for a tool that inspects or wraps them.</summary>
    public Pieces<TParams, TStats> Pieces { get; }

    /// <summary>
    /// Statistics that need a sketch are as large as the data, so their Q costs about as much as a pass.
    /// </summary>
    internal bool HasCheapQ => Pieces is { Q: not null, Sketch: null };

    /// <summary>Whether the model has an optional piece.</summary>
    public bool Has(Piece piece) =>
        piece switch
        {
            Piece.LogLikelihood => Pieces.HasLikelihood,
            Piece.Coordinates => Pieces.Coordinates.Value is not null,
            Piece.Q => Pieces.Q is not null,
            Piece.Score => Pieces.Score is not null,
            Piece.GradientOfQ => Pieces.GradientOfQ is not null,
            Piece.MissingInformation => Pieces.MissingInformation is not null,
            Piece.Starts => Pieces.Start is not null,
            Piece.Merge => Monoid<TStats>.Derived is not null,
            Piece.Rows => Pieces.Rows is not null || Pieces.Completions is not null,
            Piece.Completions => Pieces.Completions is not null,
            Piece.ExpectedInformation => Pieces.ExpectedInformation is not null,
            Piece.ObservedInformation => Pieces.ObservedInformation is not null,
            Piece.Resampling => Pieces.Resample is not null,
            Piece.Simulation => Pieces.Simulate is not null,
            Piece.Sampler => Pieces.Sampler is not null || Pieces.Chain is not null,
            Piece.Posterior => (Prior is null ? Pieces : Pieces.ClosedForm)?.Posterior is not null,
            Piece.SmallSample => Pieces.SmallSample is not null,
            Piece.Batches => Pieces.Batch is not null,
            Piece.Tempering => Pieces.Tempered is not null,
            _ => throw new ArgumentOutOfRangeException(nameof(piece)),
        };

    /// <summary>
    /// One pass over the data: the expected statistics, and the log-likelihood of the same parameters.
    /// </summary>
    public Either<EmError, Expectation<TStats>> Estep(TParams parameters) => EstepWithoutState(parameters);

    /// <summary>The parameters that maximise <see cref="Q"/>, leaving held ones as they are.</summary>
    public Either<EmError, TParams> Mstep(TStats statistics, TParams parameters)
    {
        var step = Pieces.ForCurrentPrior.Mstep;
        var knowsPrior = Pieces.ClosedForm is not null;
        return ConstrainedStep.Update(this, step, ConstrainedStep.AllParameters, knowsPrior, statistics, parameters);
    }

    /// <summary>The expected complete-data log-likelihood, up to a constant, plus the log-prior.</summary>
    /// <exception cref="EmException">The model has no Q.</exception>
    public double Q(TStats statistics, TParams parameters)
    {
        var q = Pieces.Q ?? throw new EmException(Piece.Q.Missing("This"));
        return q(statistics, parameters) + LogPrior(parameters);
    }

    /// <summary>
    /// The model's own start with an index from 0. The first is its best guess; later ones are more random.
    /// </summary>
    public Either<EmError, TParams> Start(int index = 0, Seed seed = default)
    {
        if (Pieces.Start is not { } start)
            return Piece.Starts.Missing("Fitting");

        var unheld = EmResult.Try(() => start(index, seed.Split(index)));
        var held = unheld.Bind(parameters => Pieces.Holds.Impose(this, parameters));
        return Pieces.MendStart is { } mend ? held.Map(parameters => mend(parameters, Held(parameters))) : held;
    }

    /// <summary>
    /// The number of free parameters, as AIC and likelihood-ratio tests count them: held ones do not count, nor does
    /// one of each simplex.
    /// </summary>
    /// <exception cref="EmException">The model has no coordinates.</exception>
    public int ParameterCount(TParams parameters)
    {
        var movable = Movable(parameters, []);
        var count = 0;
        foreach (var (block, place) in Coordinates.Blocks(parameters).WithPlaces())
        {
            var free = movable[place].Count(isFree => isFree);
            var fixedBySum = block.Constraint == Constraint.Simplex ? 1 : 0;
            count += Math.Max(0, free - fixedBySum);
        }
        return count;
    }

    /// <summary>For each of <see cref="Coordinates{TParams}.Values"/>, whether the model holds it.</summary>
    /// <exception cref="EmException">The model has no coordinates.</exception>
    public ValueList<bool> Held(TParams parameters) => [.. Movable(parameters, []).Select(isFree => !isFree)];

    /// <inheritdoc/>
    public override string ToString()
    {
        var prior = Prior is null ? "" : $", prior {Prior}";
        var holds = Pieces.Holds.IsEmpty ? "" : $", holding {Pieces.Holds}";
        return $"{Name}: {Schedule}{prior}{holds}";
    }

    /// <summary>
    /// <see cref="Estep"/> without the cost of an <c>Either</c>, for the loop, which also keeps any state that the
    /// E-step has. Null means success.
    /// </summary>
    internal EmError? TryEstep(TParams parameters, ref object? state, out Expectation<TStats> expectation)
    {
        expectation = default;
        try
        {
            if (Pieces.Estep is { } estep)
                expectation = estep(parameters);
            else if (Pieces.ImproveBound is { } improve)
                (expectation, state) = improve(parameters, state);
            else
                return PieceErrors.NoExactEstep;
        }
        catch (Exception thrown) when (EmException.FailureIn(thrown) is { } failure)
        {
            return failure;
        }

        if (expectation.LogLikelihood is { } value && !double.IsFinite(value))
            return NotFinite(value, parameters);
        return null;
    }

    /// <summary>Zero without a prior.</summary>
    public double LogPrior(TParams parameters) =>
        Prior?.LogDensity(parameters!, Prior.OnBlocks ? Coordinates.FreeAndImplied(parameters) : []) ?? 0;

    /// <summary>What a run maximises: the log-likelihood plus any log-prior.</summary>
    internal double Objective(TParams parameters, in Expectation<TStats> expectation) =>
        expectation.LogLikelihood.GetValueOrDefault() + LogPrior(parameters);

    /// <summary>The objective at a point, at the cost of one E-step.</summary>
    public Either<EmError, double> ObjectiveAt(TParams parameters) =>
        Estep(parameters).Map(expectation => Objective(parameters, expectation));

    /// <summary>Q as a function to maximise over the selected parameters, for fixed statistics.</summary>
    internal ObjectiveFunction<TParams> QFunction(TStats statistics, TParams like, ValueList<string> updates)
    {
        Func<TParams, double> q = parameters => Q(statistics, parameters);
        return new(Coordinates, Movable(like, updates), Value: q, Surrogate: _ => q)
        {
            Sketch = Pieces.Sketch is { } sketch && sketch(statistics) is var small ? at => Q(small, at) : null,
        };
    }

    /// <summary>
    /// The last state of a run, with the marginal likelihood of a sampled model that has been given one.
    /// </summary>
    internal State<TParams> Scored(State<TParams> last)
    {
        if (Pieces.Marginal is not { } marginal || last is not { Objective: null, Failure: null })
            return last;
        if (!marginal(last.Parameters).TryGet(out var likelihood, out var failure))
            return last.EndedAs(failure);
        return last with
        {
            LogLikelihood = likelihood.Value,
            LogPosterior = Prior is null ? null : likelihood.Value + LogPrior(last.Parameters),
            ApproximationError = likelihood.Error,
        };
    }

    /// <summary>For each value, whether a penalty has made it zero.</summary>
    internal bool[] ZeroedByPenalty(IReadOnlyList<Block> blocks)
    {
        var penalised = blocks.Selected(Penalty.In(Prior).SelectMany(penalty => penalty.Parameters));
        return penalised.Contains(true)
            ? [.. blocks.Values().Select((value, index) => value == 0 && penalised[index])]
            : penalised;
    }

    /// <summary>
    /// The first of these pieces that the model lacks, as a failure that names the method that needs it.
    /// </summary>
    public EmError? Lacks(string method, params ReadOnlySpan<Piece> pieces)
    {
        foreach (var piece in pieces)
        {
            if (!Has(piece))
                return piece.Missing(method);
        }
        return null;
    }

    /// <summary>For each value, whether it is selected and not held. An empty selection selects all.</summary>
    public bool[] Movable(TParams parameters, IReadOnlyCollection<string> selection)
    {
        var blocks = Coordinates.Blocks(parameters);
        var movable = blocks.Selected(Pieces.Holds.Selectors);
        var selected = selection.Count == 0 ? null : blocks.Selected(selection);
        for (var index = 0; index < movable.Length; index++)
            movable[index] = !movable[index] && (selected is null || selected[index]);
        return movable;
    }

    /// <summary>
    /// This model on another's data. The prior, the holds and the pieces that need no data carry over.
    /// </summary>
    public Model<TParams, TStats> OnDataOf(Model<TParams, TStats> other)
    {
        var theirs = other.Pieces;
        var withoutPrior = theirs with
        {
            Coordinates = Pieces.Coordinates,
            Q = theirs.Q ?? Pieces.Q,
            TermsOfQ = theirs.Q is null ? Pieces.TermsOfQ : theirs.TermsOfQ,
            MstepKind = Pieces.MstepKind,
            Steps = theirs.Steps.IsEmpty ? Pieces.Steps : theirs.Steps,
            Schedule = Pieces.Schedule,
            Holds = Pieces.Holds,
            Annotate = Pieces.Annotate,
            Prior = null,
            ClosedForm = null,
        };
        if (Prior is null)
            return new(withoutPrior);

        var closedForm = theirs.Conjugate?.Invoke(Prior)?.Pieces.ForCurrentPrior ?? Pieces.ClosedForm;
        return new(withoutPrior with { Prior = Prior, ClosedForm = closedForm });
    }

    private Either<EmError, Expectation<TStats>> EstepWithoutState(TParams parameters)
    {
        if (Pieces.ImproveBound is not null)
            return new EmError.InvalidSchedule(
                "The model's E-step goes on from its last approximation, so only a run can make it."
            );

        object? noState = null;
        return TryEstep(parameters, ref noState, out var expectation) is { } error ? error : expectation;
    }

    private EmError.NonFinite NotFinite(double value, TParams parameters)
    {
        var objective = Pieces.ImproveBound is null ? "log-likelihood" : "lower bound";
        return new(Invariant($"The {objective} is {value} at {parameters}."));
    }

    private EmSchedule<TParams, TStats> OwnSchedule()
    {
        // Only the M-step knows the kinks of a penalty.
        if (Penalty.In(Prior).Length > 0 && Has(Piece.Q) && Pieces.Estep is not null && Pieces.ClosedForm is null)
            return Steps.E >> Steps.M;

        // Holds or a prior make the M-step wrong, and without Q only the likelihood itself can be maximised.
        if (ConstrainedStep.NeedsQ(this) && Has(Piece.LogLikelihood))
            return Steps<TParams, TStats>.GuidedNewton();
        return Pieces.ForCurrentPrior.Schedule ?? Steps.E >> Steps.M;
    }
}
