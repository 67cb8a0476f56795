namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>The fit with the warnings of its run, and those that this model has about its parameters.</summary>
    internal Fit<TParams> WithOwnWarnings(Fit<TParams> fit)
    {
        // Parameters that break the model's own checks are no estimate.
        if (!EmResult.Try<Warning[]>(() => Warnings(fit.Parameters).ToArray()).TryGet(out var own, out var breakdown))
            return fit.Failure is null ? fit.EndedAs(Status.Degenerate, breakdown) : fit;

        var warnings = own.ToLookup(warning => warning.Kind == WarningKind.Infinite);
        var warned = fit with { Warnings = [.. fit.Last.ToFit().Warnings, .. warnings[false]] };

        var infinite = warnings[true].FirstOrDefault(warning => NothingRestrains(warning.Parameters, fit.Parameters));
        if (infinite is null || fit.Status == Status.Cancelled)
            return warned;

        var failure = new EmError.Diverged(infinite.Message) { Parameters = infinite.Parameters };
        return warned.EndedAs(Status.Diverged, failure);
    }

    /// <summary>The model's own warnings, and one for any other probabilities that have reached zero or one.</summary>
    internal IEnumerable<Warning> Warnings(TParams parameters)
    {
        Warning[] own = [.. Pieces.Warnings(parameters)];
        var blocks = Pieces.Coordinates.Value?.Blocks(parameters) ?? [];

        var warnedOf = own.SelectMany(warning => warning.Parameters);
        var held = Pieces.Holds.Selectors.SelectMany(blocks.Resolve);
        string[] explained = [.. warnedOf, .. held];
        bool IsExplained(string name) => explained.Any(selector => Block.Matches(selector, name));

        ValueList<string> saturated = [.. blocks.SelectMany(SaturatedNames).Where(name => !IsExplained(name))];
        return saturated.Count == 0 ? own : [.. own, Warning.OnBoundary(saturated)];
    }

    /// <summary>Whether these parameters are free to run to infinity, with no prior and none of them held.</summary>
    private bool NothingRestrains(ValueList<string> names, TParams parameters)
    {
        if (Prior is not null)
            return false;
        return Pieces.Holds.IsEmpty || !Coordinates.Blocks(parameters).Overlap(names, Pieces.Holds.Selectors);
    }

    private static IEnumerable<string> SaturatedNames(Block block)
    {
        var isProbability = block.Constraint is Constraint.Probability or Constraint.Simplex;
        if (!isProbability || !Enumerable.Range(0, block.Values.Count).Any(block.IsSaturated))
            return [];
        return block.Names.Where((_, index) => block.IsSaturated(index));
    }
}
