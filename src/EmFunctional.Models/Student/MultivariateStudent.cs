namespace EmFunctional.Models;

/// <summary>
/// The Student t distribution as a scale mixture of normals. The parameters are "location", "scale2" and, when it is
/// estimated, "df". The cycle is <c>E-M</c> for a fixed ν and <c>E-PX-L</c> otherwise.
/// </summary>
public sealed class MultivariateStudent : Model<StudentParameters, StudentStatistics>
{
    private MultivariateStudent(Model<StudentParameters, StudentStatistics> definition, FittedColumns columns)
        : base(definition) => Columns = columns;

    /// <summary>The names to which the columns of new rows are matched.</summary>
    public FittedColumns Columns { get; }

    /// <summary>The t of all the columns. It predicts each row's "weight".</summary>
    public static Spec<MultivariateStudent, StudentParameters, StudentStatistics> Of(double? degreesOfFreedom = null) =>
        Spec.Create<MultivariateStudent, StudentParameters, StudentStatistics>(
                "t",
                (rows, threads) => Create(rows, degreesOfFreedom, threads),
                (parameters, rows) => Predict(parameters, rows).Map(weights => PredictionTable.Of("weight", weights))
            )
            .Described(new("t") { DegreesOfFreedom = degreesOfFreedom });

    /// <summary>The model of a table. Rows with no values are left out.</summary>
    /// <param name="data">The rows, with NaN for a value that is missing at random.</param>
    /// <param name="degreesOfFreedom">ν; or null to estimate it, between 0.01 and a million.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, MultivariateStudent> Create(
        Dataset data,
        double? degreesOfFreedom = null,
        int threads = 0
    )
    {
        if (degreesOfFreedom is { } nu)
            Formulas.Positive(nu, nameof(degreesOfFreedom));

        return StudentDefinition
            .Define(data, degreesOfFreedom, threads)
            .Map(model => new MultivariateStudent(model, FittedColumns.Of(data)));
    }

    /// <summary>
    /// The complete-data estimate, for when each row's u is known, as in a simulation. For u = χ²/ν, row i is
    /// N(μ, Σ/uᵢ).
    /// </summary>
    public static Either<EmError, StudentParameters> CompleteEstimate(
        Dataset data,
        IEnumerable<double> latentWeights,
        double degreesOfFreedom
    ) =>
        from valid in data.Valid()
        from rows in valid.Complete("the complete-data estimate")
        from u in RowWeights.Check(latentWeights, rows.RowCount)
        let weighted = rows.Reweighted([.. u.Select((latent, i) => latent * rows.Weight(i))])
        let moments = LeastSquares.MomentsOf(weighted)
        from scale in Formulas.CheckedCovariance(moments.Scatter / rows.TotalWeight, moments.Mean, rows.Names)
        select new StudentParameters(moments.Mean, scale, degreesOfFreedom);

    /// <summary>
    /// Each row's expected weight u = (ν + d)/(ν + δ), which is small for an outlier. Both d and the squared distance δ
    /// are those of the row's observed values.
    /// </summary>
    public static Either<EmError, RealVector> Predict(StudentParameters parameters, Dataset data)
    {
        var matched = parameters.Columns.Match(FittedColumns.All, data);
        if (!matched.Bind(own => own.Valid()).TryGet(out var rows, out var error))
            return error;
        if (rows.ColumnCount != parameters.Location.Count)
            return new EmError.InvalidData(
                $"The rows have {rows.ColumnCount} columns, but the parameters have {parameters.Location.Count}."
            );

        var weights = new StudentWeights(rows, parameters);
        return EmResult.Try<RealVector>(() => RealVector.Generate(rows.RowCount, weights.Expected));
    }

    /// <summary>Draws rows.</summary>
    public static Dataset Sample(StudentParameters parameters, int count, Seed seed = default) =>
        Dataset.Draw(count, seed, (_, random) => StudentWeights.DrawRow(parameters, random));
}
