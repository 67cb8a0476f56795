namespace EmFunctional.Models;

/// <summary>A <see cref="GlmData"/> that has been checked, with its optional columns filled in.</summary>
/// <param name="Family">The distribution of the response.</param>
/// <param name="Response">One column, with the rows' weights.</param>
/// <param name="Trials">One column.</param>
/// <param name="Offset">One column.</param>
/// <param name="Predictors">Any number of columns.</param>
/// <param name="Concomitants">Any number of columns.</param>
internal sealed record GlmTable(
    GlmFamily Family,
    Dataset Response,
    Dataset Trials,
    Dataset Offset,
    Dataset Predictors,
    Dataset Concomitants
)
{
    /// <summary>A double holds every whole number up to about 9e15, and this is the round number below.</summary>
    private const double LargestCount = 1e15;

    public ResponseDistribution Distribution { get; } = ResponseDistribution.Of(Family);

    public int RowCount => Response.RowCount;

    public bool HasVariance => Family == GlmFamily.Normal;

    public bool HasConcomitants => Concomitants.ColumnCount > 0;

    /// <summary>The parameters of one component: its coefficients, and any variance.</summary>
    public int ParametersPerComponent => 1 + Predictors.ColumnCount + (HasVariance ? 1 : 0);

    /// <summary>The table, or the first fault in the data. Responses may be missing.</summary>
    public static Either<EmError, GlmTable> Create(GlmData data)
    {
        if (data.Trials is not null && data.Family != GlmFamily.Binomial)
            return new EmError.InvalidData("Trials go with the binomial family only.");

        return from y in data.Response.Valid().Bind(valid => OneColumn(valid, "response", valid.RowCount))
            from trials in ColumnOr(1, data.Trials, "trials", y)
            from offset in ColumnOr(0, data.Offset, "offset", y).Bind(column => column.Complete("an offset"))
            from x in LeastSquares.Predictors(data.Predictors, y)
            from z in LeastSquares.Predictors(data.Concomitants, y)
            from table in new GlmTable(data.Family, y, trials, offset, x, z).WithValidCounts()
            select table;
    }

    /// <summary>The rows that say something: those with a response, a weight and at least one trial.</summary>
    public GlmTable Informative()
    {
        int[] rows = [.. Enumerable.Range(0, RowCount).Where(i => Response.IsInformative(i) && Trials[i, 0] > 0)];
        return rows.Length == RowCount ? this : Take(rows);
    }

    /// <summary>The rows at these indices, in this order.</summary>
    public GlmTable Take(int[] rows) =>
        new(
            Family,
            Response.Take(rows),
            Trials.Take(rows),
            Offset.Take(rows),
            Predictors.Take(rows),
            Concomitants.Take(rows)
        );

    /// <summary>The number of different rows, up to a limit.</summary>
    public int DistinctRows(int limit)
    {
        Dataset[] parts = [Response, Trials, Offset, Predictors, Concomitants];
        return Response.WithColumns([.. parts.SelectMany(part => part.Columns)]).DistinctRows(limit);
    }

    public PackedRows Pack() =>
        new(
            RowCount,
            Packs.Of(Response.Columns[0]),
            Packs.Of(Trials.Columns[0]),
            Packs.Of(Offset.Columns[0]),
            new StandardDesign(Predictors.Columns, RowCount),
            new StandardDesign(Concomitants.Columns, RowCount)
        );

    /// <summary>η = offset + x · β.</summary>
    public double LinearPredictor(int row, GlmComponent component) =>
        Offset[row, 0] + component.Coefficients.Dot([1, .. Predictors.Row(row)]);

    /// <summary>A function of each row's response and trials.</summary>
    public double[] MapResponses(Func<double, double, double> function) =>
        [.. Response.Columns[0].Zip(Trials.Columns[0], function)];

    /// <summary>Ends the step that is running, unless the parameters suit these columns and this family.</summary>
    public void ExpectShapeOf(GlmMixtureParameters parameters)
    {
        var k = parameters.Components.Count;
        foreach (var component in parameters.Components)
            Formulas.RequireCount(component.Coefficients.Count, 1 + Predictors.ColumnCount, "coefficients");

        var variances = parameters.Components.Count(component => component.Variance is not null);
        Formulas.RequireCount(variances, HasVariance ? k : 0, "variances");
        Formulas.RequireCount(parameters.Weights?.Count ?? 0, HasConcomitants ? 0 : Math.Max(k, 1), "weights");
        Formulas.RequireCount(parameters.LogOdds?.Count ?? 0, HasConcomitants ? k - 1 : 0, "sets of log-odds");

        foreach (var logOdds in parameters.LogOdds ?? [])
            Formulas.RequireCount(logOdds.Count, 1 + Concomitants.ColumnCount, "coefficients of log-odds");
    }

    private static Either<EmError, Dataset> ColumnOr(double byDefault, Dataset? given, string role, Dataset y)
    {
        if (given is null)
            return Dataset.Generate(y.RowCount, 1, (_, _) => byDefault);
        return given.Valid().Bind(valid => OneColumn(valid, role, y.RowCount));
    }

    private static Either<EmError, Dataset> OneColumn(Dataset data, string role, int rows)
    {
        if (data.ColumnCount != 1)
            return new EmError.InvalidData($"The {role} must be one column, not {data.ColumnCount}.");
        if (data.RowCount != rows)
            return new EmError.InvalidData($"There are {rows} rows of responses but {data.RowCount} of the {role}.");
        return data;
    }

    private static Either<EmError, Dataset> RequireCounts(Dataset column) =>
        column.Require(value => double.IsInteger(value) && value is >= 0 and <= LargestCount, "a count from 0 to 1e15");

    private Either<EmError, GlmTable> WithValidCounts()
    {
        if (Family == GlmFamily.Normal)
            return this;
        if (!RequireCounts(Response).Bind(_ => RequireCounts(Trials)).TryGet(out _, out var fault))
            return fault;

        for (var i = 0; i < RowCount && Family == GlmFamily.Binomial; i++)
        {
            if (double.IsNaN(Trials[i, 0]) && !double.IsNaN(Response[i, 0]))
                return Trials.Fault(i, 0, "is missing, and a count of successes needs its trials");
            if (Response[i, 0] > Trials[i, 0])
                return Response.Fault(i, 0, Invariant($"exceeds the number of trials, which is {Trials[i, 0]}"));
        }
        return this;
    }
}
