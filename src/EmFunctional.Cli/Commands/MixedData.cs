namespace EmFunctional.Cli;

/// <summary>The rows of a mixed model, y = Xβ + Zb + ε, with one b for each group.</summary>
/// <param name="Y">The response.</param>
/// <param name="X">The predictors with fixed effects, without the intercept.</param>
/// <param name="Z">The predictors with random effects, without the intercept.</param>
/// <param name="Groups">Each row's group, or null where it is missing.</param>
internal sealed record MixedData(Dataset Y, Dataset X, Dataset Z, string?[] Groups)
{
    public static MixedData Read(Table table, Settings settings) =>
        new(
            Y: table.Numbers([table.Find(settings.One("response"))]),
            X: Terms.Predictors(table, settings.Many("predictors"), settings),
            Z: Terms.Predictors(table, settings.Many("random"), settings),
            Groups: table.Labels(table.Find(settings.One("group")))
        );

    /// <summary>Each group's effects, given its rows.</summary>
    public LanguageExt.Either<EmError, ValueList<GroupEffects<string?>>> Effects(MixedParameters parameters) =>
        LinearMixed.Predict(parameters, Y, X, Z, Groups);

    /// <summary>Each row's fitted value, with the effects of its group where those are known.</summary>
    public double[] Fitted(MixedParameters parameters, IEnumerable<GroupEffects<string?>> effects)
    {
        var effectsByGroup = effects.ToDictionary(own => own.Group ?? "", own => own.Mean);
        var fitted = new double[Groups.Length];
        for (var i = 0; i < fitted.Length; i++)
        {
            var fixedPart = LinearPredictor.At(parameters.Coefficients, X, i);
            var randomPart = effectsByGroup.TryGetValue(Groups[i] ?? "", out var b) ? LinearPredictor.At(b, Z, i) : 0;
            fitted[i] = fixedPart + randomPart;
        }
        return fitted;
    }
}
