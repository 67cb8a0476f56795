namespace EmFunctional.Models;

/// <summary>The parameters of a mixture of regressions as named blocks, and the order of its components.</summary>
internal sealed class GlmMixtureCoordinates(GlmTable table, PackedRows rows)
{
    public const string Weight = "weight";
    public const string LogOdds = "logOdds";
    public const string Beta = "beta";
    public const string Variance = "variance";

    private const int Unmatched = -1;

    private static readonly Comparer<double[]> Lexicographic = Comparer<double[]>.Create(
        (a, b) => a.AsSpan().SequenceCompareTo(b)
    );

    private readonly ValueList<string> predictorLabels = LeastSquares.Labels(table.Predictors);
    private readonly ValueList<string> concomitantLabels = LeastSquares.Labels(table.Concomitants);
    private readonly RealVector predictorUnits = rows.Predictors.UnitChanges;
    private readonly RealVector concomitantUnits = rows.Concomitants.UnitChanges;

    public static string WeightBlockOf(GlmTable table) => table.HasConcomitants ? LogOdds : Weight;

    public static string[] ComponentBlocksOf(GlmTable table) => table.HasVariance ? [Beta, Variance] : [Beta];

    /// <summary>The inverse of <see cref="ToBlocks"/>.</summary>
    public static GlmMixtureParameters FromBlocks(GlmMixtureParameters like, IReadOnlyList<Block> blocks)
    {
        var firstBeta = like.Weights is null ? like.LogOdds?.Count ?? 0 : 1;

        GlmComponent Component(GlmComponent old, int k) =>
            new(blocks[firstBeta + k].Values, old.Variance is null ? null : blocks[^1].Values[k]);

        ValueList<GlmComponent> components = [.. like.Components.Select(Component)];
        if (like.Weights is not null)
            return new(components, blocks[0].As<Simplex>());
        return new(components, LogOdds: [.. blocks.Take(firstBeta).Select(block => block.Values)]);
    }

    /// <summary>The weights or log-odds, then each component's coefficients, and last any variances.</summary>
    public IReadOnlyList<Block> ToBlocks(GlmMixtureParameters parameters)
    {
        var blocks = new List<Block>();
        if (parameters.Weights is { } weights)
            blocks.Add(Block.Of(Weight, weights));

        // The log-odds begin with the second component's.
        foreach (var (k, logOdds) in (parameters.LogOdds ?? []).Index())
            blocks.Add(Coefficients(LogOdds, logOdds, concomitantLabels, concomitantUnits).WithIndex(k + 2));

        foreach (var (k, component) in parameters.Components.Index())
        {
            var scale = Math.Sqrt(component.Dispersion) * predictorUnits;
            blocks.Add(Coefficients(Beta, component.Coefficients, predictorLabels, scale).WithIndex(k + 1));
        }

        if (parameters.Components.Any(component => component.Variance is not null))
        {
            RealVector variances = [.. parameters.Components.Select(component => component.Dispersion)];
            blocks.Add(Block.Of(Variance, variances, Constraint.Positive));
        }
        return blocks;
    }

    public GlmMixtureParameters InRisingOrder(GlmMixtureParameters parameters) =>
        parameters.Permute(RisingOrder(parameters.Components));

    public GlmMixtureParameters InOrderOf(GlmMixtureParameters parameters, GlmMixtureParameters reference) =>
        parameters.Permute(MatchingOrder(parameters.Components, reference.Components));

    /// <summary>By the linear predictor at the predictors' means, with ties settled by the slopes.</summary>
    public int[] RisingOrder(ValueList<GlmComponent> components) =>
        [.. Enumerable.Range(0, components.Count).OrderBy(k => Standard(components[k]), Lexicographic)];

    /// <summary>The order that matches a reference. The nearest pairs of components are matched first.</summary>
    public int[] MatchingOrder(ValueList<GlmComponent> components, ValueList<GlmComponent> reference)
    {
        var indices = Enumerable.Range(0, components.Count);
        var nearestFirst =
            from k in indices
            from place in indices
            orderby Distance(components[k], reference[place])
            select (k, place);

        var order = indices.Select(_ => Unmatched).ToArray();
        foreach (var (k, place) in nearestFirst)
        {
            if (order[place] == Unmatched && !order.Contains(k))
                order[place] = k;
        }
        return order;
    }

    /// <summary>
    /// Parameters of the wrong shape get no scale, and are refused by the E-step with a better message.
    /// </summary>
    private static Block Coefficients(string name, RealVector values, ValueList<string> labels, RealVector scale)
    {
        var block = Block.Of(name, values).WithLabels(labels);
        return values.Count == scale.Count ? block.WithScale(scale) : block;
    }

    private double[] Standard(GlmComponent component) => rows.Predictors.ToStandard(component.Coefficients);

    /// <summary>
    /// Bhattacharyya's distance between two normals, times four, as if the predictors were uncorrelated. It tells
    /// components on one line apart by their variances.
    /// </summary>
    private double Distance(GlmComponent a, GlmComponent b)
    {
        var difference = (RealVector)Standard(a) - Standard(b);
        var sum = a.Dispersion + b.Dispersion;
        return difference.Dot(difference) / sum + Math.Log(sum / (2 * a.Dispersion) * (sum / (2 * b.Dispersion)));
    }
}
