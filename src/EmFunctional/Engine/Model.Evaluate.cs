namespace EmFunctional;

/// <summary>
/// Two pure functions, <see cref="Estep"/> and <see cref="Mstep"/>, and whatever optional pieces were added.
/// A model is immutable: each <c>With…</c> method returns another.
/// </summary>
/// <typeparam name="TParams">An immutable parameter record.</typeparam>
/// <typeparam name="TStats">The expected sufficient statistics, the only link between the steps.</typeparam>
public partial class Model<TParams, TStats>
{
    /// <summary>Lets a class with members of its own be the model that <paramref name="definition"/> describes.</summary>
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

    /// <summary>One cycle of the model's own algorithm, without acceleration; <c>E-M</c> unless it chose another.</summary>
    public EmSchedule<TParams, TStats> Schedule =>
        field ??=
            ConstrainedStep.NeedsQ(this) && Has(Piece.LogLikelihood)
                ? Steps.Newton()
                : (Pieces.ClosedForm ?? Pieces).Schedule ?? Steps.E >> Steps.M;

    /// <summary>The prior, if there is one.</summary>
    public Prior? Prior => Pieces.Prior;

    internal Pieces<TParams, TStats> Pieces { get; }

    /// <summary>Whether the model has an optional piece.</summary>
    public bool Has(Piece piece) =>
        piece switch
        {
            Piece.LogLikelihood => Pieces.HasLikelihood,
            Piece.Coordinates => Pieces.Coordinates.Value is not null,
            Piece.Q => Pieces.Q is not null,
            Piece.Score => Pieces.Score is not null,
            Piece.Starts => Pieces.Start is not null,
            Piece.Merge => Monoid<TStats>.Derived is not null,
            Piece.Rows => Pieces.Rows is not null || Pieces.Completions is not null,
            Piece.Completions => Pieces.Completions is not null,
            Piece.ExpectedInformation => Pieces.ExpectedInformation is not null,
            Piece.Resampling => Pieces.Resample is not null,
            Piece.Simulation => Pieces.Simulate is not null,
            Piece.Sampler => Pieces.Sampler is not null,
            Piece.Posterior => (Prior is null ? Pieces : Pieces.ClosedForm)?.Posterior is not null,
            Piece.Batches => Pieces.Batch is not null,
            Piece.Tempering => Pieces.Tempered is not null,
            _ => throw new ArgumentOutOfRangeException(nameof(piece)),
        };

    /// <summary>One pass over the data: the expected statistics, and the log-likelihood of the same parameters.</summary>
    public Either<EmError, Expectation<TStats>> Estep(TParams parameters) =>
        TryEstep(parameters, out var expectation) is { } error ? error : expectation;

    /// <summary>The same without the wrapping, for the loop. Null means success.</summary>
    internal EmError? TryEstep(TParams parameters, out Expectation<TStats> expectation)
    {
        expectation = default;
        if (Pieces.Estep is null)
            return new EmError.InvalidSchedule(
                "The model has no exact E-step, only a sampler: use a Monte Carlo step."
            );
        try
        {
            expectation = Pieces.Estep(parameters);
            return expectation.LogLikelihood is { } value && !double.IsFinite(value)
                ? new EmError.NonFinite(Invariant($"The log-likelihood is {value} at {parameters}."))
                : null;
        }
        catch (EmException thrown)
        {
            return thrown.Error;
        }
    }

    /// <summary>The parameters that maximise <see cref="Q"/>, leaving held ones as they are.</summary>
    public Either<EmError, TParams> Mstep(TStats statistics, TParams parameters) =>
        ConstrainedStep.Update(
            this,
            (Pieces.ClosedForm ?? Pieces).Mstep,
            ConstrainedStep.Everything,
            Pieces.ClosedForm is not null,
            statistics,
            parameters
        );

    /// <summary>The expected complete-data log-likelihood, up to a constant, plus the log-prior.</summary>
    /// <exception cref="EmException">The model has no Q.</exception>
    public double Q(TStats statistics, TParams parameters) =>
        (Pieces.Q ?? throw new EmException(Piece.Q.Missing("This")))(statistics, parameters) + LogPrior(parameters);

    /// <summary>The model's own start with a given index, from 0. The first is its best guess; later ones are more random.</summary>
    public Either<EmError, TParams> Start(int index = 0, Seed seed = default) =>
        Pieces.Start is { } start
            ? EmResult
                .Try(() => start(index, seed.Split(index)))
                .Bind(parameters => Pieces.Holds.Impose(this, parameters))
            : Piece.Starts.Missing("Fitting");

    /// <summary>The number of free parameters, as AIC and likelihood-ratio tests count them: held ones and one of each simplex do not count.</summary>
    /// <exception cref="EmException">The model has no coordinates.</exception>
    public int ParameterCount(TParams parameters)
    {
        var (movable, offset) = (Movable(parameters, []), 0);
        return Coordinates
            .Blocks(parameters)
            .Sum(block =>
                Math.Max(
                    0,
                    movable[offset..(offset += block.Values.Count)].Count(free => free)
                        - (block.Constraint == Constraint.Simplex ? 1 : 0)
                )
            );
    }

    /// <inheritdoc/>
    public override string ToString() =>
        $"{Name}: {Schedule}{(Prior is null ? "" : $", prior {Prior}")}{(Pieces.Holds.IsEmpty ? "" : $", holding {Pieces.Holds}")}";

    /// <summary>The model's own warnings, and one for any other probabilities that have reached zero or one.</summary>
    internal IEnumerable<Warning> Warnings(TParams parameters)
    {
        Warning[] own = [.. Pieces.Warnings(parameters)];
        var blocks = Pieces.Coordinates.Value?.Blocks(parameters) ?? [];
        string[] known =
        [
            .. own.SelectMany(warning => warning.Parameters),
            .. Pieces.Holds.Selectors.SelectMany(blocks.Resolve),
        ];
        ValueList<string> edges =
        [
            .. blocks
                .Where(block => block.Constraint is Constraint.Probability or Constraint.Simplex)
                .SelectMany(block =>
                    block.Names.Where(
                        (_, i) =>
                            block.Values[i] < 1e-12
                            || (block.Constraint == Constraint.Probability && block.Values[i] > 1 - 1e-12)
                    )
                )
                .Where(name => !known.Any(selector => Block.Matches(selector, name))),
        ];
        return edges.Count == 0 ? own : [.. own, Warning.OnBoundary(edges)];
    }

    internal double LogPrior(TParams parameters) =>
        Prior?.LogDensity(parameters!, Prior.OnBlocks ? Coordinates.Blocks(parameters) : []) ?? 0;

    internal double Objective(TParams parameters, in Expectation<TStats> expectation) =>
        expectation.LogLikelihood.GetValueOrDefault() + LogPrior(parameters);

    /// <summary>The objective at a point, at the cost of one E-step.</summary>
    internal Either<EmError, double> ObjectiveAt(TParams parameters) =>
        Estep(parameters).Map(expectation => Objective(parameters, expectation));

    /// <summary>Q as a function to maximise over the selected parameters, for fixed statistics.</summary>
    internal ObjectiveFunction<TParams> QFunction(TStats statistics, TParams like, ValueList<string> updates)
    {
        Func<TParams, double> q = parameters => Q(statistics, parameters);
        return new(Coordinates, Movable(like, updates), q, _ => q);
    }

    internal EmError? Lacks(string method, params ReadOnlySpan<Piece> pieces)
    {
        foreach (var piece in pieces)
            if (!Has(piece))
                return piece.Missing(method);
        return null;
    }

    /// <summary>For each value, whether it is among those selected (none selects all) and not held.</summary>
    internal bool[] Movable(TParams parameters, IReadOnlyCollection<string> selected)
    {
        var blocks = Coordinates.Blocks(parameters);
        var held = blocks.Selected(Pieces.Holds.Selectors);
        var chosen = selected.Count == 0 ? null : blocks.Selected(selected);
        return [.. held.Select((isHeld, i) => !isHeld && (chosen?[i] ?? true))];
    }

    /// <summary>This model on the data of another: pieces that do not depend on the data, the prior and the holds carry over.</summary>
    internal Model<TParams, TStats> OnDataOf(Model<TParams, TStats> other)
    {
        var data = other.Pieces;
        var moved = new Model<TParams, TStats>(
            data with
            {
                Coordinates = Pieces.Coordinates,
                Q = data.Q ?? Pieces.Q,
                MstepKind = Pieces.MstepKind,
                Steps = data.Steps.IsEmpty ? Pieces.Steps : data.Steps,
                Schedule = Pieces.Schedule,
                Holds = Pieces.Holds,
                Prior = null,
                ClosedForm = null,
            }
        );
        return Prior is null ? moved : moved.Under(Prior, data.Conjugate(Prior)?.Pieces ?? Pieces.ClosedForm);
    }
}
