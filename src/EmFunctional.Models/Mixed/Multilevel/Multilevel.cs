namespace EmFunctional.Models;

/// <summary>
/// The linear mixed model with several grouping factors, nested or crossed: y = Xβ + Σₖ Zₖbₖ + ε, where each group of
/// factor k has effects from N(0, Gₖ). X and each Z get an intercept. The parameters are "beta", "random[factor]" and
/// "residualVariance", and the cycle is <c>E-GLS</c>. One factor may have any number of groups, and the others 4,000
/// effects in all.
/// </summary>
public sealed class Multilevel : Model<MultilevelParameters, MultilevelStatistics>
{
    private Multilevel(Model<MultilevelParameters, MultilevelStatistics> definition, FittedColumns columns, double rows)
        : base(definition.WithNames(columns))
    {
        Columns = columns;
        SampleSize = rows;
    }

    /// <summary>The number of rows that the data is worth, which is the n of BIC.</summary>
    public double SampleSize { get; }

    /// <summary>The names to which the columns of new rows are matched.</summary>
    public FittedColumns Columns { get; }

    /// <summary>The model of complete rows.</summary>
    /// <param name="response">One column. Any weights must count rows.</param>
    /// <param name="predictors">The fixed predictors, or null for none.</param>
    /// <param name="factors">The grouping factors. They are crossed, except where their labels nest.</param>
    /// <param name="reml">
    /// Whether to maximise the restricted likelihood, as in <see cref="LinearMixed.CreateReml"/>.
    /// </param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, Multilevel> Create(
        Dataset response,
        Dataset? predictors,
        IReadOnlyList<GroupingFactor> factors,
        bool reml = false,
        int threads = 0
    ) =>
        from rows in MultilevelRows.Of(response, predictors, factors)
        from model in MultilevelDefinition.Define(rows, reml, threads)
        let columns = factors.Aggregate(FittedColumns.OfGlm(response, rows.X), (known, factor) =>
            known.With(RandomOf(factor), factor.Random?.Names ?? [])
        )
        select new Multilevel(model, columns, rows.Y.TotalWeight);

    /// <summary>
    /// For each factor, the predicted effects of its groups, which need not be those that were fitted.
    /// </summary>
    public static Either<EmError, ValueList<ValueList<GroupEffects<string>>>> Predict(
        MultilevelParameters parameters,
        Dataset response,
        Dataset? predictors,
        IReadOnlyList<GroupingFactor> factors
    ) =>
        from rows in Matched(parameters, response, predictors, factors)
        from effects in EmResult.Try<ValueList<ValueList<GroupEffects<string>>>>(() => PredictEffects(parameters, rows))
        select effects;

    /// <summary>Draws effects for each group, and a response for each row.</summary>
    /// <exception cref="EmException">The predictors or the factors are not those of the parameters.</exception>
    public static Dataset Sample(
        MultilevelParameters parameters,
        Dataset? predictors,
        IReadOnlyList<GroupingFactor> factors,
        Seed seed = default
    )
    {
        var blankResponse = new double[factors.Count > 0 ? factors[0].OfRow.Length : 0];
        return Matched(parameters, blankResponse, predictors, factors)
            .OrThrow()
            .Sample(parameters, seed.CreateRandom());
    }

    private static string RandomOf(GroupingFactor factor) => $"{FittedColumns.Random} of {factor.Name}";

    private static Either<EmError, MultilevelRows> Matched(
        MultilevelParameters parameters,
        Dataset response,
        Dataset? predictors,
        IReadOnlyList<GroupingFactor> factors
    )
    {
        var fitted = parameters.Columns?.Keys.Where(part =>
            part.StartsWith(FittedColumns.Random, StringComparison.Ordinal)
        );
        if (fitted?.SequenceEqual(factors.Select(RandomOf)) == false)
            return new EmError.InvalidData(
                "The grouping factors must have the names and the order of those that were fitted."
            );

        return from y in parameters.Columns.Match(FittedColumns.Response, response)
            from x in parameters.Columns.Match(FittedColumns.Predictors, predictors)
            from rows in MultilevelRows.Of(y, x, factors)
            from z in factors.Select((factor, k) => parameters.Columns.Match(RandomOf(factor), rows.Z[k])).Collect()
            select rows with
            {
                Z = [.. z],
            };
    }

    private static ValueList<ValueList<GroupEffects<string>>> PredictEffects(
        MultilevelParameters parameters,
        MultilevelRows rows
    )
    {
        var table = new MultilevelTable(rows);
        var equations = new Elimination(table, parameters);
        var means = equations.Means(table.Contrast(parameters.Coefficients)).Effects;
        var covariances = equations.Covariances(isRestricted: false, threads: 0).Effects;

        ValueList<GroupEffects<string>> OfFactor(GroupingFactor factor, int k) =>
            [.. factor.Groups.Select((label, g) => new GroupEffects<string>(label, means[k][g], covariances[k][g]))];
        return [.. rows.Factors.Select(OfFactor)];
    }
}
