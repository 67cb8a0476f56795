namespace EmFunctional.Models;

/// <summary>The distribution of a regression's response, with its canonical link.</summary>
public enum GlmFamily
{
    /// <summary>y ~ N(η, σ²).</summary>
    Normal,

    /// <summary>y ~ Poisson(exp η).</summary>
    Poisson,

    /// <summary>y ~ Binomial(trials, 1 / (1 + exp −η)).</summary>
    Binomial,
}

/// <summary>The rows of a <see cref="GlmMixture"/>. Every table has a row for each response.</summary>
/// <param name="Family">The distribution of the response.</param>
/// <param name="Response">One column, with the rows' weights. A row whose response is NaN is not fitted.</param>
/// <param name="Predictors">Complete columns. An intercept is implied.</param>
public sealed record GlmData(GlmFamily Family, Dataset Response, Dataset? Predictors = null)
{
    /// <summary>For the binomial, one column with the trials of each row. Without it each row is one trial.</summary>
    public Dataset? Trials { get; init; }

    /// <summary>One column that is added to every linear predictor, such as the log of a count's exposure.</summary>
    public Dataset? Offset { get; init; }

    /// <summary>
    /// Complete columns on which the components' weights depend, by a multinomial logit. They may be predictors too.
    /// </summary>
    public Dataset? Concomitants { get; init; }

    /// <summary>
    /// The same rows with their columns as they were fitted. Any trials and offset are taken as they are.
    /// </summary>
    internal Either<EmError, GlmData> Matching(FittedColumns? fitted) =>
        from y in fitted.Match(FittedColumns.Response, Response)
        from x in fitted.Match(FittedColumns.Predictors, Predictors)
        from z in fitted.Match(FittedColumns.Concomitants, Concomitants)
        select this with
        {
            Response = y,
            Predictors = x.ColumnCount > 0 ? x : null,
            Concomitants = z.ColumnCount > 0 ? z : null,
        };

    /// <summary>
    /// The model of these rows with so many regressions, which takes the columns of <see cref="ToTable"/>.
    /// </summary>
    internal LatentForm<GlmComponent> ToForm(int size, ComponentNoun noun) =>
        new(new RegressionFamily(Family, Trials is not null, Offset is not null), size, noun)
        {
            Covariates = Concomitants?.Names ?? [],
        };

    /// <summary>The parts side by side. Their names may repeat.</summary>
    internal Either<EmError, Dataset> ToTable()
    {
        (string Role, Dataset? Part)[] parts = [("response", Response), ("trials", Trials), ("offset", Offset)];
        foreach (var (role, part) in parts.Where(own => own.Part is { ColumnCount: not 1, RowCount: > 0 }))
            return new EmError.InvalidData($"The {role} must be one column, not {part!.ColumnCount}.");

        parts =
        [
            .. parts.Select(own => ($"the {own.Role}", own.Part)),
            ("predictors", Predictors),
            ("concomitants", Concomitants),
        ];
        foreach (
            var (role, part) in parts.Where(own =>
                own.Part is { ColumnCount: > 0 } && own.Part.RowCount != Response.RowCount
            )
        )
            return new EmError.InvalidData(
                $"There are {Response.RowCount} rows of responses but {part!.RowCount} of {role}."
            );
        return parts.Skip(1).Aggregate(Response, (table, own) => table.Beside(own.Part));
    }

    /// <summary>The same rows with the first column of a table as their response.</summary>
    internal GlmData WithResponses(Dataset drawn) =>
        this with
        {
            Response = Response.WithColumns([drawn.Columns[0]], [drawn.Names[0]]),
        };
}
