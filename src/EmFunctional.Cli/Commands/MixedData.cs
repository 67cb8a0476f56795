namespace EmFunctional.Cli;

/// <summary>The rows of a mixed model, y = Xβ + Zb + ε, with one b for each group.</summary>
/// <param name="Y">The response.</param>
/// <param name="X">The predictors with fixed effects, without the intercept.</param>
/// <param name="Z">The predictors with random effects, without the intercept.</param>
/// <param name="Groups">Each row's group, or null where it is missing.</param>
internal sealed record MixedData(Dataset Y, Dataset X, Dataset Z, string?[] Groups)
{
    /// <summary>Without a column for the response, it is missing in each row.</summary>
    public static MixedData Read(Table table, Settings settings)
    {
        var response = settings.One("response");
        var y = table.Has(response) ? table.Values(response) : [.. Enumerable.Repeat(double.NaN, table.Count)];
        return new(
            Y: table.Dataset([(response, y)]),
            X: Terms.Predictors(table, settings.Many("predictors"), settings),
            Z: Terms.Predictors(table, settings.Many("random"), settings),
            Groups: table.Labels(table.Find(settings.One("group")))
        );
    }

    /// <summary>Each group's effects given its rows, in order of first appearance. Every row needs a group.</summary>
    public LanguageExt.Either<EmError, Dictionary<string, RealVector>> Effects(MixedParameters parameters) =>
        from effects in LinearMixed.Predict(parameters, Y, X, Z, Groups)
        select effects.ToDictionary(own => own.Group!, own => own.Mean);

    /// <summary>Each row's fitted value, with the effects of its group where those are known.</summary>
    public double[] Fitted(MixedParameters parameters, Dictionary<string, RealVector> effects)
    {
        var fitted = new double[Groups.Length];
        for (var i = 0; i < fitted.Length; i++)
        {
            fitted[i] = LinearPredictor.At(parameters.Coefficients, X, i);
            if (Groups[i] is { } group && effects.TryGetValue(group, out var b))
                fitted[i] += LinearPredictor.At(b, Z, i);
        }
        return fitted;
    }
}
