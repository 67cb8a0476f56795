namespace EmFunctional.Models;

/// <summary>
/// y = Xβ + Zb + ε with b ~ N(0, G) for each group and ε ~ N(0, σ²), by maximum likelihood or REML (Laird and Ware
/// 1982). Both X and Z get an intercept. The parameters are "beta", "random" and "residualVariance", and the cycle is
/// <c>E-PX-L</c>. For several grouping factors, see <see cref="Multilevel"/>.
/// </summary>
public sealed class LinearMixed : Model<MixedParameters, MixedStatistics>
{
    private LinearMixed(Model<MixedParameters, MixedStatistics> definition, FittedColumns columns, double rows)
        : base(definition.WithNames(columns))
    {
        Columns = columns;
        SampleSize = rows;
    }

    /// <summary>The number of rows that the data is worth, which is the n of BIC.</summary>
    public double SampleSize { get; }

    /// <summary>The names to which the columns of new rows are matched.</summary>
    public FittedColumns Columns { get; }

    /// <summary>The model of complete rows in groups of any sizes, by maximum likelihood.</summary>
    /// <param name="response">One column.</param>
    /// <param name="predictors">The fixed predictors, or null for none.</param>
    /// <param name="random">The predictors with random slopes, or null for a random intercept alone.</param>
    /// <param name="groups">Each row's group.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, LinearMixed> Create<TGroup>(
        Dataset response,
        Dataset? predictors,
        Dataset? random,
        IReadOnlyList<TGroup> groups,
        int threads = 0
    ) =>
        from rows in GroupedRows.Of(response, predictors, random, groups)
        from model in EmResult.Try(() => MixedDefinition.Define(rows, restricted: false, threads))
        select new LinearMixed(model, FittedColumns.OfMixed(response, predictors, random), rows.Y.TotalWeight);

    /// <summary>
    /// The same model by restricted maximum likelihood (REML), whose variances allow for the coefficients that were
    /// estimated. A fit's log-likelihood is the restricted one, as lme4 gives it. It compares only fits with the same
    /// fixed predictors, and it integrates over every coefficient, even one that is held.
    /// </summary>
    /// <inheritdoc cref="Create" path="/param"/>
    public static Either<EmError, LinearMixed> CreateReml<TGroup>(
        Dataset response,
        Dataset? predictors,
        Dataset? random,
        IReadOnlyList<TGroup> groups,
        int threads = 0
    ) =>
        from rows in GroupedRows.Of(response, predictors, random, groups)
        from model in EmResult.Try(() => MixedDefinition.Define(rows, restricted: true, threads))
        select new LinearMixed(model, FittedColumns.OfMixed(response, predictors, random), rows.Y.TotalWeight);

    /// <summary>
    /// The predicted effects of some groups, which need not be those that were fitted, in order of first appearance.
    /// </summary>
    public static Either<EmError, ValueList<GroupEffects<TGroup>>> Predict<TGroup>(
        MixedParameters parameters,
        Dataset response,
        Dataset? predictors,
        Dataset? random,
        IReadOnlyList<TGroup> groups
    ) =>
        from rows in Matched(parameters, response, predictors, random, groups)
        from effects in EmResult.Try<ValueList<GroupEffects<TGroup>>>(() => PredictEffects(parameters, rows, groups))
        select effects;

    /// <summary>Draws effects for each group, and a response for each row.</summary>
    /// <exception cref="EmException">
    /// The predictors are incomplete or not as many as the rows, or the parameters are of other predictors.
    /// </exception>
    public static Dataset Sample<TGroup>(
        MixedParameters parameters,
        Dataset? predictors,
        Dataset? random,
        IReadOnlyList<TGroup> groups,
        Seed seed = default
    )
    {
        var blankResponse = new double[groups.Count];
        var rows = Matched(parameters, blankResponse, predictors, random, groups).OrThrow();
        return rows.Sample(parameters, seed.CreateRandom());
    }

    private static Either<EmError, GroupedRows> Matched<TGroup>(
        MixedParameters parameters,
        Dataset response,
        Dataset? predictors,
        Dataset? random,
        IReadOnlyList<TGroup> groups
    ) =>
        from y in parameters.Columns.Match(FittedColumns.Response, response)
        from x in parameters.Columns.Match(FittedColumns.Predictors, predictors)
        from z in parameters.Columns.Match(FittedColumns.Random, random)
        from rows in GroupedRows.Of(y, x, z, groups)
        select rows;

    private static ValueList<GroupEffects<TGroup>> PredictEffects<TGroup>(
        MixedParameters parameters,
        GroupedRows rows,
        IReadOnlyList<TGroup> labels
    )
    {
        var table = GroupTable.Of(rows);
        var posterior = new GroupPosterior(table, parameters);
        var fromOrigin = table.FromOrigin();

        GroupEffects<TGroup> EffectsOf(GroupProducts group, int index)
        {
            posterior.MoveTo(group);
            var mean = fromOrigin * (RealVector)posterior.Mean;
            var covariance =
                fromOrigin * RealMatrix.Of(table.Q, table.Q, posterior.Covariance) * fromOrigin.Transpose();

            var firstRow = rows.Members[index][0];
            return new GroupEffects<TGroup>(labels[firstRow], mean, covariance);
        }

        return [.. table.Groups.Select(EffectsOf)];
    }
}
