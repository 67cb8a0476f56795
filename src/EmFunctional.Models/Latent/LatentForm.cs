namespace EmFunctional.Models;

/// <summary>
/// What a mixture or a chain is before it has data. It takes its columns from a table, and arranges them as the
/// family's, then any covariates of its odds, and last any known labels.
/// </summary>
/// <param name="Family">The components' family.</param>
/// <param name="Size">Their number.</param>
/// <param name="Noun">What messages call one.</param>
internal sealed record LatentForm<T>(Family<T> Family, int Size, ComponentNoun Noun)
{
    public int Size { get; init; } =
        Size is >= 1 and <= Components.MostComponents
            ? Size
            : throw new ArgumentOutOfRangeException(
                Noun.Plural,
                Size,
                $"It must be from 1 to {Components.MostComponents}."
            );

    /// <summary>The columns on which the weights or the transitions depend.</summary>
    public ValueList<string> Covariates { get; init; } = [];

    /// <summary>The column with the component of each row for which that is known.</summary>
    public string? Labels { get; init; }

    /// <summary>Noise is drawn from its box, in which a point need not be a row of the family.</summary>
    public bool CanDraw => Family.CanDraw && (!Family.HasNoise || Family.FillsSpace);

    private int LabelCount => Labels is null ? 0 : 1;

    private int RoleCount => Covariates.Count + LabelCount;

    /// <summary>The form that some parameters were fitted in, as far as they show it.</summary>
    public static LatentForm<T> Of<TParams>(TParams parameters, Family<T> family, ComponentNoun noun)
        where TParams : ILatentParameters<TParams, T> =>
        new(family with { HasNoise = parameters.Noise is not null }, parameters.Components.Count, noun)
        {
            Covariates = parameters.Columns?.GetValueOrDefault(FittedColumns.Concomitants) ?? [],
        };

    public LatentForm<T> With(int size, bool addsNoise) =>
        this with
        {
            Size = size,
            Family = addsNoise ? Family.WithNoise() : Family,
        };

    /// <summary>The same for new rows, which need not have the column of labels.</summary>
    public LatentForm<T> For(Dataset table) =>
        Labels is not null && table.Named([Labels]).IsLeft ? this with { Labels = null } : this;

    /// <summary>The table's columns in this form's order.</summary>
    /// <param name="table">The rows.</param>
    /// <param name="fitted">The names that a fit has, by which the family's columns are then found.</param>
    public Either<EmError, Dataset> Arrange(Dataset table, FittedColumns? fitted = null)
    {
        ValueList<string> roles = [.. Covariates, .. Labels is null ? [] : (string[])[Labels]];
        return from others in table.Named(roles)
            from values in Family.Columns is { } own
                ? table.Named(own)
                : fitted.Match(FittedColumns.All, table.Without(roles))
            select values.Beside(others);
    }

    public Dataset ValuesIn(Dataset arranged) => arranged.Part(..^RoleCount);

    public Dataset CovariatesIn(Dataset arranged) => arranged.Part(^RoleCount..^LabelCount);

    /// <summary>A value that is equal for forms that are the same model of a table.</summary>
    public object KeyOn(Dataset table) =>
        (Family.ModelKey(Size, Family.Columns?.Count ?? table.ColumnCount - RoleCount), Size, Covariates, Labels);

    /// <summary>Draws rows, which take any trials and covariates from the arranged ones in turn.</summary>
    public Dataset Sample<TParams>(TParams parameters, int count, Seed seed, Dataset? arranged)
        where TParams : ILatentParameters<TParams, T>
    {
        if (!CanDraw)
            throw new ArgumentException(
                $"The {Family} family has no sampler"
                    + (Family.CanDraw ? " for its noise." : ". Your own takes one as sample.")
            );
        if (arranged is null && RoleCount > 0)
            throw new ArgumentException("Give rows that have the covariates.", nameof(arranged));

        var like = arranged?.Valid().OrThrow();
        var draw = Drawing(parameters);
        var drawn = Dataset.Draw(count, seed, (i, random) => draw(like?.Row(i % like.RowCount) ?? [], random));
        return (like?.Names ?? Family.Columns) is { } names && names.Count == drawn.ColumnCount
            ? new(drawn.Columns, names)
            : drawn;
    }

    /// <summary>
    /// Starts drawing arranged rows in turn, each like a given one. A label is known where that one's is.
    /// </summary>
    public Func<RealVector, Random, RealVector> Drawing<TParams>(TParams parameters)
        where TParams : ILatentParameters<TParams, T>
    {
        var walk = parameters.Walk();
        return (like, random) =>
        {
            var values = like.Slice(0, like.Count - RoleCount);
            var covariates = like.Slice(values.Count, Covariates.Count);
            var isLabelled = Labels is not null && !double.IsNaN(like[^1]);

            var noise = !isLabelled && parameters.Noise is { } own && random.NextDouble() < own.Share ? own : null;
            var component = walk(covariates, random);
            var row = noise?.Draw(random) ?? Family.Draw(parameters.Components[component], values, random);
            return [.. row, .. covariates, .. Enumerable.Repeat(isLabelled ? component : double.NaN, LabelCount)];
        };
    }
}
