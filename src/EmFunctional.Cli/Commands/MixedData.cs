using LanguageExt;

namespace EmFunctional.Cli;

/// <summary>The rows of a mixed model, y = Xβ + Σ Zb + ε, with one b for each group of each factor.</summary>
/// <param name="Y">The response.</param>
/// <param name="X">The predictors with fixed effects, without the intercept.</param>
/// <param name="Z">The predictors with random effects, without the intercept.</param>
/// <param name="Factors">Each grouping factor, with each row's group, or null where that is missing.</param>
internal sealed record MixedData(Dataset Y, Dataset X, Dataset Z, (string Name, string?[] Labels)[] Factors)
{
    public GroupingFactor[] Groupings =>
        [.. Factors.Select(factor => GroupingFactor.Of(factor.Name, factor.Labels, Z))];

    /// <summary>Without a column for the response, it is missing in each row.</summary>
    public static MixedData Read(Table table, Settings settings)
    {
        string?[] Within(string?[] outer, string?[] inner) =>
            [.. outer.Zip(inner, (a, b) => a is null || b is null ? null : GroupingFactor.NestedName(a, b))];
        string?[] Labels(string factor) =>
            table.Find(Terms.ColumnsOf([factor], settings)).Select(table.Labels).Aggregate(Within);

        var response = settings.One("response");
        var y = table.Has(response) ? table.Values(response) : [.. Enumerable.Repeat(double.NaN, table.Count)];
        return new(
            Y: table.Dataset([(response, y)]),
            X: Terms.Predictors(table, settings.Many("predictors"), settings),
            Z: Terms.Predictors(table, settings.Many("random"), settings),
            Factors: [.. settings.Many("group").Select(factor => (factor, Labels(factor)))]
        );
    }

    /// <summary>The parameters of either mixed model, as those of any number of factors.</summary>
    public static MultilevelParameters InGeneral(object parameters) =>
        parameters is MixedParameters one
            ? new(one.Coefficients, [one.Random], one.ResidualVariance)
            : (MultilevelParameters)parameters;

    /// <summary>
    /// For each factor, its groups' effects given the rows, in order of first appearance. Every row needs its groups.
    /// </summary>
    public Either<EmError, ValueList<GroupEffects<string>>[]> Predicted(MultilevelParameters p) =>
        Factors is [var only]
            ? LinearMixed
                .Predict(
                    new(p.Coefficients, p.Random[0], p.ResidualVariance),
                    Y,
                    X,
                    Z,
                    Array.ConvertAll(only.Labels, label => label!)
                )
                .Map(own => new[] { own })
            : Multilevel.Predict(p, Y, X, Groupings).Map(all => all.ToArray());

    /// <summary>The means of those effects, by the groups' names.</summary>
    public Either<EmError, Dictionary<string, RealVector>[]> Effects(MultilevelParameters p) => Predicted(p).Map(Means);

    /// <inheritdoc cref="Effects"/>
    public static Dictionary<string, RealVector>[] Means(ValueList<GroupEffects<string>>[] effects) =>
        Array.ConvertAll(effects, ofFactor => ofFactor.ToDictionary(own => own.Group, own => own.Mean));

    /// <summary>Each row's fitted value, with the effects of its groups where those are known.</summary>
    public double[] Fitted(RealVector coefficients, Dictionary<string, RealVector>[] effects)
    {
        double OfGroup(Dictionary<string, RealVector> known, string? group, int row) =>
            group is not null && known.TryGetValue(group, out var b) ? LinearPredictor.At(b, Z, row) : 0;
        double OfRow(int row) =>
            LinearPredictor.At(coefficients, X, row)
            + effects.Select((known, k) => OfGroup(known, Factors[k].Labels[row], row)).Sum();
        return [.. Enumerable.Range(0, Y.RowCount).Select(OfRow)];
    }
}
