using MathNet.Numerics.Distributions;

namespace EmFunctional.Models;

/// <summary>
/// Factor analysis, x = μ + Λz + ε with z ~ N(0, I) and ε ~ N(0, Ψ) for a diagonal Ψ, on rows with values missing at
/// random. With Ψ = σ²I it is probabilistic PCA (Tipping and Bishop 1999). The parameters are "mean", "loading" and
/// "uniqueness", and the loadings are identified by <see cref="FactorParameters.Anchors"/>.
/// </summary>
public sealed partial class FactorModel : Model<FactorParameters, Moments>, ISized<FactorParameters>
{
    private readonly Dataset data;
    private readonly PatternTable table;
    private readonly FactorForm form;
    private readonly int threads;

    private FactorModel(Dataset data, PatternTable table, FactorForm form, int threads)
        : base(new FactorDefinition(data, table, form, threads).ToModel())
    {
        this.data = data;
        this.table = table;
        this.form = form;
        this.threads = threads;
    }

    /// <summary>The names of the columns that the model was made from.</summary>
    public FittedColumns Columns => FittedColumns.Of(data);

    /// <summary>The number of factors.</summary>
    public int Dimensions => form.Dimensions;

    /// <summary>The total weight of the rows that count, which is the n of BIC.</summary>
    public double SampleSize => data.TotalWeight;

    /// <summary>
    /// Factors of all the columns. It predicts "factor1" and so on, and "standardError1" and so on, in an oblique
    /// rotation if one is given.
    /// </summary>
    public static Spec<FactorModel, FactorParameters, Moments> Of(
        int dimensions,
        bool isotropic = false,
        ObliqueRotation? rotation = null
    ) =>
        Spec.Create<FactorModel, FactorParameters, Moments>(
                Invariant($"{dimensions}-factor model"),
                (rows, threads) => Create(rows, dimensions, isotropic, threads: threads),
                (parameters, rows) =>
                    from scores in Predict(parameters, rows, rotation)
                    let errors = PredictionTable
                        .Numbered("standardError", scores.Variances)
                        .Map((variance, _) => Math.Sqrt(variance))
                    select PredictionTable.Numbered("factor", scores.Means).Beside(errors)
            )
            .Described(new("factor") { Dimensions = dimensions, Isotropic = isotropic });

    /// <summary>
    /// The model of a table. Rows with no values are left out; a constant or empty column is refused.
    /// </summary>
    /// <param name="data">The rows, with NaN for a missing value.</param>
    /// <param name="dimensions">The number of factors, up to <see cref="MostDimensions"/>.</param>
    /// <param name="isotropic">Whether the columns share one uniqueness, as in probabilistic PCA.</param>
    /// <param name="anchors">
    /// A column for each factor, to fix the rotation; by default those that tell the factors apart best. With an empty
    /// list every loading is free, for a confirmatory model that holds its own zeros.
    /// </param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public static Either<EmError, FactorModel> Create(
        Dataset data,
        int dimensions,
        bool isotropic = false,
        IReadOnlyList<string>? anchors = null,
        int threads = 0
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(dimensions);
        return Prepared(data).Bind(own => OfSize(own.Rows, own.Table, dimensions, isotropic, anchors, threads));
    }

    /// <summary>
    /// The most factors that so many columns can determine. For factor analysis that is Ledermann's bound, the largest
    /// k with (d − k)² ≥ d + k.
    /// </summary>
    public static int MostDimensions(int columns, bool isotropic = false)
    {
        var fewerThanColumns = Enumerable.Range(1, Math.Max(columns - 1, 0));
        return fewerThanColumns.Count(k => isotropic || Math.Pow(columns - k, 2) >= columns + k);
    }

    /// <summary>
    /// The scores of any rows, from the values that they have. Columns are matched by name if both the parameters and
    /// the rows have names, and otherwise by position. With a rotation they are those of <see cref="Oblique"/>.
    /// </summary>
    public static Either<EmError, FactorScores> Predict(
        FactorParameters parameters,
        Dataset data,
        ObliqueRotation? rotation = null
    ) =>
        ParameterColumns
            .In(data, parameters.Columns, parameters.Mean.Count)
            .Bind(rows =>
                rotation is { } oblique
                    ? EmResult.Try(() =>
                        FactorScores.Of(Varimax(parameters), rows, Oblique(parameters, oblique).Axes.Transpose())
                    )
                    : FactorScores.Of(parameters, rows, RealMatrix.Identity(parameters.Loadings.ColumnCount))
            );

    /// <summary>
    /// The same distribution with its loadings in the varimax rotation, under Kaiser's normalisation. The factor that
    /// explains most comes first.
    /// </summary>
    public static FactorParameters Varimax(FactorParameters parameters) =>
        parameters with
        {
            Loadings = FactorRotation.Varimax(parameters),
            Anchors = [],
        };

    /// <summary>Draws complete rows.</summary>
    public static Dataset Sample(FactorParameters parameters, int count, Seed seed = default)
    {
        var rows = Dataset.Draw(count, seed, (_, random) => DrawRow(parameters, random));
        return parameters.Columns is { } names ? rows.WithNames(names) : rows;
    }

    /// <summary>
    /// The same model, whose coordinates imply the block "varimax": the loadings of <see cref="Varimax"/>, by name.
    /// </summary>
    public FactorModel WithVarimax() => With(form with { ImpliesVarimax = true });

    internal static RealVector DrawRow(FactorParameters p, Random random)
    {
        var factors = RealVector.Generate(p.Loadings.ColumnCount, _ => Normal.Sample(random, 0, 1));
        var noise = RealVector.Generate(p.Mean.Count, j => Normal.Sample(random, 0, Math.Sqrt(p.Uniquenesses[j])));
        return p.Mean + p.Loadings * factors + noise;
    }

    /// <summary>The rows that count, and the same grouped by their gaps. Every number of factors shares them.</summary>
    private static Either<EmError, (Dataset Rows, PatternTable Table)> Prepared(Dataset data) =>
        from valid in data.Valid()
        from varying in valid.Varying()
        let rows = varying.Informative()
        select (rows, new PatternTable(rows));

    private static Either<EmError, FactorModel> OfSize(
        Dataset rows,
        PatternTable table,
        int dimensions,
        bool isotropic,
        IReadOnlyList<string>? anchors,
        int threads
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(dimensions);

        // Holds may identify more factors than the columns alone can.
        var isConfirmatory = anchors is { Count: 0 };
        if (TooMany(dimensions, rows.ColumnCount, isotropic || isConfirmatory) is { } tooMany)
            return tooMany;
        if (anchors is { Count: > 0 } && FaultInAnchors(anchors, rows.Names, dimensions) is { } badAnchors)
            return badAnchors;

        ValueList<int>? places = anchors is null
            ? null
            : [.. anchors.Select(name => rows.Names.ToList().IndexOf(name))];
        return new FactorModel(rows, table, new(dimensions, isotropic, places), threads);
    }

    internal static EmError.InvalidData? TooMany(int dimensions, int columns, bool isotropic)
    {
        var most = MostDimensions(columns, isotropic);
        if (dimensions <= most)
            return null;
        if (most == 0)
            return new($"A factor needs at least {(isotropic ? 2 : 3)} columns, not {columns}.");
        return new($"{dimensions} factors are too many for {columns} columns, which can determine at most {most}.");
    }

    private static EmError.InvalidData? FaultInAnchors(
        IReadOnlyList<string> anchors,
        ValueList<string> names,
        int dimensions
    )
    {
        if (anchors.Except(names).FirstOrDefault() is { } unknown)
            return new($"The anchor {unknown} is not among the columns {names}.") { Columns = [unknown] };
        if (anchors.Count != dimensions || anchors.Distinct().Count() != dimensions)
            return new($"{dimensions} factors need as many different anchors, unlike {string.Join(", ", anchors)}.");
        return null;
    }
}
