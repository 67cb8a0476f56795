namespace EmFunctional.Models;

/// <summary>
/// The observed rows of a regression, with all that is known of them before the number of components is.
/// </summary>
internal sealed class GlmSample
{
    /// <summary>A residual of this share of the largest response, some hundred ulps, is only rounding error.</summary>
    private const double RoundingOfResidual = 1e-13;

    /// <summary>A variance below this share of the single regression's has collapsed.</summary>
    private const double CollapsedShare = 1e-16;

    private const int FirstPredictor = 3;

    private readonly RegressionFamily family;

    /// <exception cref="EmException">
    /// There are no such rows, or the predictors are collinear or fit exactly.
    /// </exception>
    public GlmSample(RegressionFamily family)
    {
        this.family = family;
        Table = family.Encoded.Where(family.IsObserved);
        if (Table.RowCount == 0)
            throw new EmException(
                new EmError.InvalidData(
                    "No row has a response, its covariates and a trial, so there is nothing to fit."
                )
            );
        if (family.HasVariance)
            Table.Part(..1).Varying().OrThrow();
        LeastSquares.RequireFullRank(Table.Part(FirstPredictor..)).OrThrow();

        Rows = Table.RowCount == family.Rows.Count ? family.Rows : new(Table, FirstPredictor);
        Labels = Rows.Labels;
        var distribution = family.Distribution;
        LinkedResponses =
            (RealVector)MapResponses((y, m) => distribution.Link(distribution.Inward(y, m), m)) - Table.Column(2);
        Pooled = FitOneRegression();
    }

    /// <summary>The response, the trials, the offset and the predictors, with the rows' weights.</summary>
    public Dataset Table { get; }

    public PackedRows Rows { get; }

    /// <summary>The names of the coefficients.</summary>
    public ValueList<string> Labels { get; }

    /// <summary>Each response on the scale of x · β.</summary>
    public RealVector LinkedResponses { get; }

    /// <summary>The single regression on all the rows.</summary>
    public GlmComponent Pooled { get; }

    /// <summary>A component whose variance is no more than this fits its rows exactly.</summary>
    public double LeastVariance => Math.Max(VarianceOfRounding, CollapsedShare * Pooled.Dispersion);

    /// <summary>Why no regression on these rows has a finite maximum, if that is so.</summary>
    public ValueList<Warning> Separation =>
        field ??= GlmSeparation.Warnings(
            family.Response,
            Rows,
            MapResponses((y, m) => family.Distribution.OpenSide(y, m))
        );

    private double VarianceOfRounding => Math.Pow(RoundingOfResidual * family.LargestResponse, 2);

    /// <summary>The statistics of these rows in which (row, component) → the membership.</summary>
    public RowShares WithMemberships(int components, Func<int, int, double> membership) =>
        RowShares.Generate(Rows, components, (i, k) => Table.Weight(i) * membership(i, k));

    private double[] MapResponses(Func<double, double, double> ofResponseAndTrials) =>
        [.. Table.Columns[0].Zip(Table.Columns[1], ofResponseAndTrials)];

    /// <summary>Newton's method starts from the flat line through the mean.</summary>
    private GlmComponent FitOneRegression()
    {
        var (means, variances) = Table.WithColumns([LinkedResponses.ToArray()]).Summary();
        RealVector flat = [means[0], .. new double[Rows.Design.Width - 1]];
        if (family.HasVariance && variances[0] <= VarianceOfRounding)
            throw ExactFit();

        var regression = family.Regression(WithMemberships(1, (_, _) => 1), 0);
        var (coefficients, variance) = regression.Maximize(new(flat, family.HasVariance ? variances[0] : null));
        if (!family.HasVariance)
            return new(coefficients);

        var isExact = variance <= Math.Max(VarianceOfRounding, CollapsedShare * variances[0]);
        return isExact ? throw ExactFit() : new(coefficients, variance);
    }

    private EmException ExactFit()
    {
        var name = Table.Names[0];
        var message = $"The predictors fit {name} exactly, so its residual variance is zero.";
        return new(new EmError.InvalidData(message) { Columns = [name] });
    }
}
