namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>The fit with the warnings of its run, and those that this model has about its parameters.</summary>
    internal Fit<TParams> WithOwnWarnings(Fit<TParams> fit) =>
        fit with
        {
            Warnings = [.. fit.Last.ToFit().Warnings, .. Warnings(fit.Parameters)],
        };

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

    private static IEnumerable<string> SaturatedNames(Block block)
    {
        if (block.Constraint is not (Constraint.Probability or Constraint.Simplex))
            return [];
        return block.Names.Where((_, index) => block.IsSaturated(index));
    }
}
