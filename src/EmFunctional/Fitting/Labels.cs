namespace EmFunctional;

/// <summary>Label switching.</summary>
internal static class Labels
{
    /// <summary>Whether a relabelling is the same fit: it leaves every held value as it is, and the prior treats the labels alike.</summary>
    public static bool LabelsAreFree<TParams, TStats>(
        this Model<TParams, TStats> model,
        TParams parameters,
        TParams relabelled
    ) =>
        Held(model, parameters).SequenceEqual(Held(model, relabelled))
        && Math.Abs(model.LogPrior(relabelled) - model.LogPrior(parameters))
            <= Rounding.ErrorBound(model.LogPrior(parameters));

    /// <summary>The parameters relabelled to match a reference, where the labels are free.</summary>
    public static TParams Aligned<TParams, TStats>(
        this Model<TParams, TStats> model,
        TParams parameters,
        TParams reference
    ) =>
        model.Pieces.Align is { } align
        && align(parameters, reference) is var aligned
        && model.LabelsAreFree(parameters, aligned)
            ? aligned
            : parameters;

    private static IEnumerable<double> Held<TParams, TStats>(Model<TParams, TStats> model, TParams parameters) =>
        !model.Pieces.Holds.IsEmpty && model.Movable(parameters, []) is var movable
            ? model.Coordinates.Values(parameters).Where((_, i) => !movable[i])
            : [];
}
