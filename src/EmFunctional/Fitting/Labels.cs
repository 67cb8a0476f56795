namespace EmFunctional;

/// <summary>
/// Label switching: the components of a mixture can be numbered in any order, with the same likelihood.
/// </summary>
internal static class Labels
{
    /// <summary>A true relabelling changes the objective by rounding alone, which is far less than this.</summary>
    private const double NegligibleChange = 1e-6;

    private static readonly Warning NoRelabelling = new(
        WarningKind.Other,
        "The model's label order changes the likelihood, so it is no relabelling and was not applied."
    );

    /// <summary>
    /// The fit in the model's label order, unless holds or the prior give the labels a meaning. One that was given up is
    /// not worth the pass that this takes.
    /// </summary>
    public static Fit<TParams> InCanonicalOrder<TParams, TStats>(this Model<TParams, TStats> model, Fit<TParams> fit)
    {
        var brokeDown = fit.Failure is not (null or EmError.Cancelled);

        // An E-step's own state has labels too, which the model's order cannot reach.
        var relabel = fit.LastEstepState is null ? model.Pieces.LabelOrder : null;
        if (brokeDown || fit.Status == Status.Abandoned)
            return fit;

        var wrapped = model.Has(Piece.Coordinates) ? model.Coordinates.Wrapped(fit.Parameters) : fit.Parameters;
        if (relabel is null && Contents<TParams>.AreEqual(wrapped, fit.Parameters))
            return fit;

        var reordered = fit.Last with { Parameters = relabel is null ? wrapped : relabel(wrapped) };
        var relabelled = reordered.Parameters;
        var isUnchanged = Contents<TParams>.AreEqual(relabelled, fit.Parameters);
        if (isUnchanged || !LabelsAreFree(model, fit.Parameters, relabelled))
            return fit;

        var last = EvaluatedAgain(model, reordered);
        var change = Math.Abs(last.ObjectiveOrNaN - fit.Last.ObjectiveOrNaN);
        if (change > NegligibleChange + Rounding.ErrorBound(last.ObjectiveOrNaN, fit.Last.RoundingError))
            return fit with { Warnings = [.. fit.Warnings, NoRelabelling] };

        var findings = Relabelled(fit.Last.Findings, model, fit.Parameters, relabelled);
        var ordered = model.WithFindings(last with { Findings = findings }).ToFit();
        return fit with { Last = ordered.Last, Warnings = ordered.Warnings };
    }

    /// <summary>
    /// The parameters relabelled to match a reference, where the labels are free, with their angles turned to it.
    /// </summary>
    public static TParams Aligned<TParams, TStats>(
        this Model<TParams, TStats> model,
        TParams parameters,
        TParams reference
    )
    {
        var coordinates = model.Pieces.Coordinates.Value;
        var aligned = model.Pieces switch
        {
            { Align: { } align } => align(parameters, reference),
            { LabelOrder: { } relabel } => relabel(
                coordinates is null ? parameters : coordinates.CutLike(parameters, reference)
            ),
            _ => parameters,
        };

        var labelled =
            model.Pieces.LabelOrder is null || LabelsAreFree(model, parameters, aligned) ? aligned : parameters;
        return coordinates is null ? labelled : coordinates.Facing(labelled, reference);
    }

    /// <summary>
    /// A relabelling only moves values about, so each name in the findings goes where its value has gone.
    /// </summary>
    private static Findings Relabelled<TParams, TStats>(
        Findings findings,
        Model<TParams, TStats> model,
        TParams before,
        TParams after
    )
    {
        ILookup<(string Stem, double Value), string> Names(TParams parameters) =>
            model
                .Coordinates.Names(parameters)
                .Zip(model.Coordinates.Values(parameters), (name, value) => (Name: name, Value: value))
                .ToLookup(one => (one.Name.Split('[')[0], one.Value), one => one.Name);

        ValueList<string> Moved(ValueList<string> names)
        {
            if (names.Count == 0)
                return names;

            var now = Names(after);
            var wanted = names.ToHashSet();
            return
            [
                .. Names(before)
                    .SelectMany(alike =>
                        now.Contains(alike.Key) && !alike.SequenceEqual(now[alike.Key])
                            ? now[alike.Key].Take(alike.Count(wanted.Contains))
                            : alike.Where(wanted.Contains)
                    ),
            ];
        }
        return findings with { Edges = findings.Edges is { } edges ? Moved(edges) : null, Flat = Moved(findings.Flat) };
    }

    /// <summary>A state's log-likelihood belongs to its own parameters, down to the order in which terms add.</summary>
    private static State<TParams> EvaluatedAgain<TParams, TStats>(Model<TParams, TStats> model, State<TParams> state)
    {
        if (!model.Has(Piece.LogLikelihood) || !model.Estep(state.Parameters).TryGet(out var expectation, out _))
            return state;

        return state with
        {
            LogLikelihood = expectation.LogLikelihood,
            LogPosterior = model.Prior is null ? null : model.Objective(state.Parameters, expectation),
            ESteps = state.ESteps + 1,
        };
    }

    /// <summary>
    /// Whether a relabelling leaves every held value as it is, and the prior treats the labels alike.
    /// </summary>
    private static bool LabelsAreFree<TParams, TStats>(
        Model<TParams, TStats> model,
        TParams parameters,
        TParams relabelled
    )
    {
        if (!HeldValues(model, parameters).SequenceEqual(HeldValues(model, relabelled)))
            return false;

        var logPrior = model.LogPrior(parameters);
        return Math.Abs(model.LogPrior(relabelled) - logPrior) <= Rounding.ErrorBound(logPrior);
    }

    private static IEnumerable<double> HeldValues<TParams, TStats>(Model<TParams, TStats> model, TParams parameters)
    {
        if (model.Pieces.Holds.IsEmpty)
            return [];

        var movable = model.Movable(parameters, []);
        return model.Coordinates.Values(parameters).Where((_, index) => !movable[index]);
    }
}
