namespace EmFunctional.Models;

/// <summary>
/// The contests of a choice among sizes: of the given ones, of any larger ones, and of all those with noise.
/// </summary>
/// <param name="search">The settings.</param>
/// <param name="contest">Some specs → their candidates, best first.</param>
internal sealed class Rounds<TOnTable, TModel, TParams, TStats>(
    Search<TModel, TParams, TStats> search,
    Func<IEnumerable<Spec<TOnTable, TParams, TStats>>, Either<EmError, ValueList<Candidate<TModel, TParams>>>> contest
)
    where TOnTable : Model<TParams, TStats>
    where TModel : Model<TParams, TStats>, ISized<TParams>
{
    /// <summary>Noise that has more of the rows than this is a cluster of its own, and no set of outliers.</summary>
    private const double MostOutliers = 0.2;

    /// <summary>
    /// A mixture with more components than this is a density estimate, whose size the user should give.
    /// </summary>
    private const int LargestSize = 100;

    public Either<EmError, ValueList<Candidate<TModel, TParams>>> Run(Spec<TOnTable, TParams, TStats>[] given)
    {
        if (given.Any(spec => spec.Size is null) || given.DistinctBy(spec => spec.Size).Count() <= 1)
            return contest(given);

        Spec<TOnTable, TParams, TStats>[] specs = [.. given.SelectMany(spec => spec.Variants)];
        var plain = GoingOn(specs);
        if (
            !plain.TryGet(out var ranked, out _)
            || !IsFinished(ranked[0])
            || ranked[0].Model is not IWithOutliers<TParams> model
            || !model.MayHaveOutliers(ranked[0].Fit.Parameters)
        )
            return plain;

        var withNoise = GoingOn([.. specs.Select(spec => spec.With(spec.Size!.Value, addsNoise: true))]).IfLeft([]);
        return search.InOrder([
            .. ranked,
            .. withNoise.Where(own => model.ShareOfNoise(own.Fit.Parameters) <= MostOutliers),
        ]);
    }

    /// <summary>
    /// Doubles the range while one of its last two sizes wins, since the very last may lose by a poor maximum.
    /// </summary>
    private Either<EmError, ValueList<Candidate<TModel, TParams>>> GoingOn(Spec<TOnTable, TParams, TStats>[] specs)
    {
        if (!contest(specs).TryGet(out var ranked, out var failure))
            return failure;

        var most = specs.Max(spec => spec.Size!.Value);
        var last = Array.FindAll(specs, spec => spec.Size == most);
        while (search.GoesOn && IsFinished(ranked[0]) && ranked[0].Size >= most - 1 && most < LargestSize)
        {
            var further = Enumerable.Range(most + 1, Math.Min(most, LargestSize - most));
            ranked = search.InOrder([
                .. ranked,
                .. contest(from size in further from spec in last select spec.With(size, addsNoise: false)).IfLeft([]),
            ]);
            most = further.Last();
        }
        return ranked;
    }

    private bool IsFinished(Candidate<TModel, TParams> winner) =>
        winner.IsSound && !search.Cancellation.IsCancellationRequested;
}
