namespace EmFunctional.Models;

/// <summary>
/// yᵢ ~ N(Xᵢβ, V) with responses missing at random, by ECM (Meng and Rubin 1993). The parameters are "beta" and "cov".
/// </summary>
public sealed class NormalRegression : Model<RegressionParameters, Moments>
{
    private NormalRegression(Model<RegressionParameters, Moments> definition, FittedColumns columns)
        : base(definition.WithNames(columns)) => Columns = columns;

    /// <summary>The names to which the columns of new rows are matched.</summary>
    public FittedColumns Columns { get; }

    /// <summary>
    /// The regression of some columns on others. It predicts the responses with their gaps filled.
    /// </summary>
    public static Spec<NormalRegression, RegressionParameters, Moments> Of(
        ValueList<string> responses,
        ValueList<string> predictors
    ) =>
        Spec.Create<NormalRegression, RegressionParameters, Moments>(
                $"regression of {responses} on {predictors}",
                (rows, threads) => Spec.OnParts(rows, responses, predictors, (y, x) => Create(y, x, threads)),
                (parameters, rows) => Spec.OnParts(rows, responses, predictors, (y, x) => Predict(parameters, y, x))
            )
            .Described(new("regression") { Responses = responses, Predictors = predictors });

    /// <summary>Each response on an intercept and the same predictors.</summary>
    /// <param name="responses">A row for each unit, with NaN for a missing response.</param>
    /// <param name="predictors">A complete row for each unit.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, NormalRegression> Create(Dataset responses, Dataset predictors, int threads = 0) =>
        from y in responses.Valid()
        from x in LeastSquares.Predictors(predictors, y)
        from model in RegressionDefinition.Define(y, x, new SharedDesign(y.Names, x), threads)
        select new NormalRegression(model, FittedColumns.OfRegression(y, x));

    /// <summary>
    /// A design matrix for each unit, with a row for each response and a column for each coefficient. No intercept is
    /// added.
    /// </summary>
    /// <param name="responses">A row for each unit, with NaN for a missing response.</param>
    /// <param name="designs">A matrix for each unit.</param>
    /// <param name="names">The coefficients' names.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, NormalRegression> Create(
        Dataset responses,
        IReadOnlyList<RealMatrix> designs,
        IEnumerable<string>? names = null,
        int threads = 0
    ) =>
        from y in responses.Valid()
        from design in CheckDesigns(y, designs, names)
        let features = Dataset.Generate(y.RowCount, design.Features, (i, j) => designs[i].AsSpan()[j])
        from model in RegressionDefinition.Define(y, features, design, threads)
        select new NormalRegression(model, FittedColumns.OfResponses(y));

    /// <summary>
    /// The rows' responses with each missing one replaced by its conditional mean, under the coefficients of shared
    /// predictors.
    /// </summary>
    public static Either<EmError, Dataset> Predict(
        RegressionParameters parameters,
        Dataset responses,
        Dataset predictors
    ) =>
        from y in parameters.Columns.Match(FittedColumns.Responses, responses).Bind(rows => rows.Valid())
        from matched in parameters.Columns.Match(FittedColumns.Predictors, predictors)
        from x in LeastSquares.Predictors(matched, y)
        from filled in EmResult.Try<Dataset>(() => FillResponses(parameters, y, x))
        select filled;

    /// <summary>Draws complete responses for each row of shared predictors.</summary>
    /// <exception cref="EmException">A predictor is missing, or the parameters are of other predictors.</exception>
    public static Dataset Sample(RegressionParameters parameters, Dataset predictors, Seed seed = default)
    {
        var matched = parameters.Columns.Match(FittedColumns.Predictors, predictors).OrThrow();
        var x = LeastSquares.Predictors(matched, predictors).OrThrow();
        ValueList<string> unnamedResponses = [.. Enumerable.Repeat("", parameters.Covariance.Dimension)];
        var design = new SharedDesign(unnamedResponses, x);
        design.ExpectShapeOf(parameters);

        return Dataset.Draw(x.RowCount, seed, (i, random) => design.DrawResponses(random, x.Row(i), parameters));
    }

    private static Either<EmError, UnitDesign> CheckDesigns(
        Dataset y,
        IReadOnlyList<RealMatrix> designs,
        IEnumerable<string>? names
    )
    {
        if (designs.Count != y.RowCount)
            return new EmError.InvalidData(
                $"There are {y.RowCount} rows of responses but {designs.Count} design matrices."
            );

        ValueList<string> labels = [.. names ?? Enumerable.Range(1, designs[0].ColumnCount).Select(j => $"{j}")];
        for (var i = 0; i < y.RowCount; i++)
        {
            var matrix = designs[i];
            var hasShape = matrix.RowCount == y.ColumnCount && matrix.ColumnCount == labels.Count && labels.Count > 0;
            if (hasShape && matrix.AsSpan().ToArray().All(double.IsFinite))
                continue;

            var shape = $"{y.ColumnCount} × {Math.Max(labels.Count, 1)}";
            var message = $"The design matrix of row {i + 1} must be {shape} and finite.";
            return new EmError.InvalidData(message) { Row = i + 1 };
        }

        return new UnitDesign(y.ColumnCount, labels);
    }

    private static Dataset FillResponses(RegressionParameters parameters, Dataset y, Dataset x)
    {
        var design = new SharedDesign(y.Names, x);
        design.ExpectShapeOf(parameters);

        var joint = y.WithColumns([.. x.Columns, .. y.Columns]);
        var filled = design.Rows(joint, parameters).Impute(null);
        return y.WithColumns(filled.Columns[x.ColumnCount..], y.Names);
    }
}
