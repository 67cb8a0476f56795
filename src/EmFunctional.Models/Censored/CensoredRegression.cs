using MathNet.Numerics.Distributions;

namespace EmFunctional.Models;

/// <summary>
/// Normal regression where each response is only known to lie between two bounds: exact, censored on either side, or
/// binned. The parameters are "beta" and "variance"; M1 and M2 update one each. Under truncation EM slows with the
/// share that goes unseen, so the cycle is then <c>E-M-L</c>, where L is a Newton step on the likelihood.
/// </summary>
public sealed class CensoredRegression : Model<CensoredParameters, Moments>
{
    private CensoredRegression(Model<CensoredParameters, Moments> definition, FittedColumns columns)
        : base(definition.WithNames(columns)) => Columns = columns;

    /// <summary>The names to which the columns of new rows are matched.</summary>
    public FittedColumns Columns { get; }

    /// <summary>
    /// The regression of a value that lies between two columns. It predicts the "fitted" mean, and the value that
    /// is "expected" given the bounds too.
    /// </summary>
    public static Spec<CensoredRegression, CensoredParameters, Moments> Of(
        string lower,
        string upper,
        ValueList<string> predictors
    ) =>
        Spec.Create<CensoredRegression, CensoredParameters, Moments>(
                $"censored regression on {predictors}",
                (rows, threads) =>
                    Spec.OnParts(rows, [lower, upper], predictors, (bounds, x) => Create(bounds, x, threads: threads)),
                (parameters, rows) =>
                    Spec.OnParts(rows, [lower, upper], predictors, (bounds, x) =>
                        from expected in Predict(parameters, bounds, x)
                        let fitted = expected.Select((_, row) => parameters.Coefficients.Dot([1, .. x.Row(row)]))
                        select PredictionTable.Of("fitted", fitted).Beside(PredictionTable.Of("expected", expected))
                    )
            )
            .Described(new("censored") { Responses = [lower, upper], Predictors = predictors });

    /// <summary>The model of a table of bounds.</summary>
    /// <param name="bounds">
    /// Two columns, lower and upper. Equal bounds are an exact value, and NaN or an infinity is an open end. For binned
    /// data, the weights are the counts.
    /// </param>
    /// <param name="predictors">A complete row for each, or null for none. An intercept is added.</param>
    /// <param name="truncation">
    /// Two columns of limits outside which a row would not have been seen at all: one row for all, or one for each.
    /// </param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, CensoredRegression> Create(
        Dataset bounds,
        Dataset? predictors = null,
        Dataset? truncation = null,
        int threads = 0
    ) =>
        from table in CensoredTable.Of(bounds, predictors, truncation)
        from model in CensoredDefinition.Define(table.Informative(), predictors?.Names ?? [], threads)
        select new CensoredRegression(model, FittedColumns.OfCensored(bounds, predictors));

    /// <summary>The expected response of each row given its bounds and predictors.</summary>
    public static Either<EmError, RealVector> Predict(
        CensoredParameters parameters,
        Dataset bounds,
        Dataset? predictors = null
    ) =>
        from y in parameters.Columns.Match(FittedColumns.Bounds, bounds)
        from x in parameters.Columns.Match(FittedColumns.Predictors, predictors)
        from table in CensoredTable.Of(y, x, truncation: null)
        from responses in EmResult.Try<RealVector>(() => ExpectedResponses(parameters, table.WithoutWeights()))
        select responses;

    /// <summary>Draws a table of bounds.</summary>
    /// <param name="parameters">The truth.</param>
    /// <param name="count">The number of rows.</param>
    /// <param name="censor">A response → the bounds that would be recorded.</param>
    /// <param name="predictors">A complete row for each, or null for none.</param>
    /// <param name="seed">The randomness.</param>
    /// <exception cref="EmException">
    /// The predictors are incomplete or not as many, or the parameters are of other predictors.
    /// </exception>
    public static Dataset Sample(
        CensoredParameters parameters,
        int count,
        Func<double, (double Lower, double Upper)> censor,
        Dataset? predictors = null,
        Seed seed = default
    )
    {
        var matched = parameters.Columns.Match(FittedColumns.Predictors, predictors).OrThrow();
        var x = LeastSquares.Predictors(matched, new double[count]).OrThrow();
        Formulas.RequireCount(parameters.Coefficients.Count, x.ColumnCount + 1, "coefficients");

        RealVector DrawBounds(int row, Random random)
        {
            var mean = parameters.Coefficients.Dot([1, .. x.Row(row)]);
            var response = Normal.Sample(random, mean, Math.Sqrt(parameters.Variance));
            var (lower, upper) = censor(response);
            return [lower, upper];
        }

        var names = parameters.Columns?.GetValueOrDefault(FittedColumns.Bounds) ?? ["lower", "upper"];
        return Dataset.Draw(count, seed, DrawBounds).WithNames(names);
    }

    private static RealVector ExpectedResponses(CensoredParameters parameters, CensoredTable table)
    {
        Formulas.RequireCount(parameters.Coefficients.Count, table.PredictorCount + 1, "coefficients");
        var rows = new CensoredRows(table);

        double ExpectedResponse(int row)
        {
            var bounds = table.Bounds(row);
            return bounds.IsPoint ? bounds.Lower : rows.Estep(row, row + 1, parameters).Statistics.Mean[^1];
        }

        return RealVector.Generate(table.RowCount, ExpectedResponse);
    }
}
