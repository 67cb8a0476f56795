namespace EmFunctional.Models;

/// <summary>
/// The rows that are fitted, with all that is known of them before the number of components is. Models of several
/// sizes share one.
/// </summary>
internal sealed class GlmSample
{
    /// <summary>A residual of this share of the largest response, some hundred ulps, is only rounding error.</summary>
    private const double RoundingOfResidual = 1e-13;

    /// <summary>A variance below this share of the single regression's has collapsed.</summary>
    private const double CollapsedShare = 1e-16;

    private GlmSample(GlmTable table, int threads)
    {
        Table = table;
        Threads = threads;
        Pass = new(table, threads);

        var distribution = table.Distribution;
        var linked = table.MapResponses((y, m) => distribution.Link(distribution.Inward(y, m), m));
        LinkedResponses = (RealVector)linked - table.Offset.Column(0);
        Pooled = FitOneRegression();
    }

    public GlmTable Table { get; }

    public int Threads { get; }

    public GlmMixturePass Pass { get; }

    public PackedRows Rows => Pass.Rows;

    /// <summary>Each response on the scale of x · β.</summary>
    public RealVector LinkedResponses { get; }

    /// <summary>The single regression on all the rows.</summary>
    public GlmComponent Pooled { get; }

    /// <summary>A component whose variance is no more than this fits its rows exactly.</summary>
    public double LeastVariance => Math.Max(VarianceOfRounding, CollapsedShare * Pooled.Dispersion);

    /// <summary>Why no regression on these rows has a finite maximum, if that is so.</summary>
    public ValueList<Warning> Separation => field ??= GlmSeparation.Warnings(Table, Rows.Predictors);

    private double VarianceOfRounding => Math.Pow(RoundingOfResidual * Pass.LargestResponse, 2);

    /// <summary>The informative rows, unless there are none, or some covariates are collinear or fit exactly.</summary>
    public static Either<EmError, GlmSample> Create(GlmTable all, int threads)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);

        var table = all.Informative();
        if (table.RowCount == 0)
            return new EmError.InvalidData("No row has a response, a weight and a trial, so there is nothing to fit.");
        if (table.HasVariance && !table.Response.Varying().TryGet(out _, out var constant))
            return constant;

        return from x in RequireFullRank(table.Predictors, table.Response)
            from z in RequireFullRank(table.Concomitants, table.Response)
            from sample in EmResult.Try<GlmSample>(() => new GlmSample(table, threads))
            select sample;
    }

    /// <summary>Component k's weighted regression.</summary>
    public WeightedGlm Regression(GlmMixtureStatistics statistics, int k) =>
        new(Table.Distribution, statistics.Rows, statistics.Weights[k], Threads);

    /// <summary>The statistics of these rows in which (row, component) → the membership.</summary>
    public GlmMixtureStatistics WithMemberships(int components, Func<int, int, double> membership) =>
        GlmMixtureStatistics.Generate(Rows, components, (i, k) => Table.Response.Weight(i) * membership(i, k));

    /// <summary>Least squares fails, and names the columns, just when they are constant or collinear.</summary>
    private static Either<EmError, RealMatrix> RequireFullRank(Dataset covariates, Dataset y)
    {
        var joint = y.WithColumns([.. covariates.Columns, .. y.Columns]);
        return LeastSquares.Solve(LeastSquares.MomentsOf(joint), covariates.Names);
    }

    /// <summary>Newton's method starts from the flat line through the mean.</summary>
    private GlmComponent FitOneRegression()
    {
        var (means, variances) = Table.Response.WithColumns([LinkedResponses.ToArray()]).Summary();
        RealVector flat = [means[0], .. new double[Table.Predictors.ColumnCount]];
        if (Table.HasVariance && variances[0] <= VarianceOfRounding)
            throw ExactFit();

        var regression = Regression(WithMemberships(1, (_, _) => 1), 0);
        var (coefficients, variance) = regression.Maximize(new(flat, Table.HasVariance ? variances[0] : null));
        if (!Table.HasVariance)
            return new(coefficients);

        var isExact = variance <= Math.Max(VarianceOfRounding, CollapsedShare * variances[0]);
        return isExact ? throw ExactFit() : new(coefficients, variance);
    }

    private EmException ExactFit()
    {
        var name = Table.Response.Names[0];
        var message = $"The predictors fit {name} exactly, so its residual variance is zero.";
        return new(new EmError.InvalidData(message) { Columns = [name] });
    }
}
