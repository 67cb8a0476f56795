namespace EmFunctional.Models;

/// <summary>The rows of a mixture or a chain, ready for its passes.</summary>
/// <param name="Form">Its form, whose family has been adapted to the fitted data.</param>
/// <param name="Table">The rows, in the form's order of columns.</param>
/// <param name="Family">The family, bound to its columns of them.</param>
/// <param name="Covariates">Those of the odds, if there are any.</param>
internal sealed record LatentRows<T>(LatentForm<T> Form, Dataset Table, Family<T> Family, PackedRows? Covariates)
{
    public int Threads => Family.Threads;

    /// <summary>Each row's component, or NaN where that is not known; or null if there is no such column.</summary>
    public double[]? Labels => Form.Labels is null ? null : Table.Columns[^1];

    /// <summary>The names by which new rows are matched.</summary>
    public FittedColumns Fitted => Family.Fitted.With(FittedColumns.Concomitants, Form.Covariates);

    /// <summary>What the likelihood is of, which takes in any labels.</summary>
    public Observations Observations =>
        Labels is null ? Family.Observations : Table.Observations with { Unit = "values and labels" };

    private Outcome[] Outcomes => field ??= [.. Family.Outcomes];

    /// <summary>Checks an arranged table, and binds the family to it.</summary>
    public static Either<EmError, LatentRows<T>> Of(LatentForm<T> form, Dataset table, int threads = 1) =>
        table.Valid().Bind(valid => OfValid(form, valid, threads));

    /// <summary>The same for data that is to be fitted, from which the family first learns what it needs.</summary>
    public static Either<EmError, LatentRows<T>> ToFit(LatentForm<T> form, Dataset table, int threads)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(threads);
        return from valid in table.Valid()
            from adapted in form.Family.AdaptTo(form.ValuesIn(valid))
            from rows in OfValid(form with { Family = adapted }, valid, threads)
            select rows;
    }

    /// <summary>The same model on some of its own rows.</summary>
    public LatentRows<T> On(Dataset some) =>
        ReferenceEquals(some, Table) ? this : OfValid(Form, some, Threads).OrThrow();

    public bool IsObserved(int row) => Family.IsObserved(row) || (Labels is { } labels && !double.IsNaN(labels[row]));

    /// <summary>Those that have a weight and say something, as a mixture takes them.</summary>
    public LatentRows<T> Informative() => On(Table.Where(row => IsObserved(row) && Table.Weight(row) > 0));

    /// <summary>The rows, unless they cannot determine the model.</summary>
    public Either<EmError, LatentRows<T>> Sufficient() =>
        Family.Refusal(Form.Size, Form.Noun) is { } refusal
            ? refusal
            : LeastSquares.RequireFullRank(Form.CovariatesIn(Table)).Map(_ => this);

    /// <summary>
    /// Does the work that all threads share, and returns a function that opens a pass for one of them.
    /// </summary>
    public Func<Random?, SourcePass> Passes(
        ValueList<T> components,
        MixtureNoise? noise,
        PartStatistics? centred = null
    )
    {
        var open = Family.Passes(components, centred);
        var density = noise is null
            ? null
            : new NoiseDensity(noise, Outcomes, Family.FillsSpace && !Family.Data.HasMissing);
        return random => new(open(random), density, Labels);
    }

    /// <summary>
    /// Runs an E-step with its sums taken about the components' present means. If that lost digits, it runs the step
    /// again about the new means.
    /// </summary>
    public Expectation<LatentStatistics> Recentred(
        ValueList<T> components,
        Func<PartStatistics?, Expectation<LatentStatistics>> estep
    )
    {
        var result = estep(null);
        if (Family.LostDigits(components, result.Statistics.Components))
            result = estep(result.Statistics.Components);
        return result.LogLikelihood < BlockPass.LowestLogLikelihood
            ? result with
            {
                LogLikelihood = double.NegativeInfinity,
            }
            : result;
    }

    /// <summary>For a regression, each component's mean in each row. Any other family has no columns here.</summary>
    public RealMatrix Means(ValueList<T> components) =>
        RealMatrix.Generate(Table.RowCount, Family.Covariates is null ? 0 : components.Count, (row, k) =>
            Family.Mean(components[k], Family.Data.Row(row)).FirstOrDefault(double.NaN)
        );

    private static Either<EmError, LatentRows<T>> OfValid(LatentForm<T> form, Dataset table, int threads)
    {
        var labels = table.Part(form.Labels is null ? ..0 : ^1..);
        return from family in form.Family.Bind(form.ValuesIn(table), threads)
            from covariates in form.CovariatesIn(table).Complete("a predictor")
            from _ in labels.Require(
                label => double.IsInteger(label) && label >= 0 && label < form.Size,
                $"the index of one of the {form.Size} {form.Noun.Plural}, from 0"
            )
            select new LatentRows<T>(form, table, family, covariates.ColumnCount > 0 ? new(covariates) : null);
    }
}
