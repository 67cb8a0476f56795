namespace EmFunctional.Models;

/// <summary>
/// A linear Gaussian state-space model of series with values missing at random (Shumway and Stoffer 1982). A level has
/// the parameters "noiseVariance" and "levelVariance", a trend also "slopeVariance", and a season
/// "seasonVariance". Their log-likelihood is given a first value for each state. Predictors add "beta". The other
/// structures have "transition", "observation", "offset", "noiseVariance" and "stateVariance", and with more states
/// than columns the general one also has "impulse".
/// </summary>
public sealed partial class StateSpace : Model<StateSpaceParameters, StateSpaceStatistics>, ISized<StateSpaceParameters>
{
    /// <summary>Changes of a few ulps in the values are rounding, and no variation.</summary>
    private const double RelativeRounding = 8 * Formulas.Epsilon;

    private StateSpace(
        Model<StateSpaceParameters, StateSpaceStatistics> definition,
        Dataset table,
        int sampleSize,
        int states
    )
        : base(definition.WithObservations(() => table.Observations with { Given = FirstValues(table, sampleSize) }))
    {
        Columns = FittedColumns.Of(table);
        SampleSize = sampleSize;
        Dimensions = states;
    }

    /// <summary>The remedy for a series that cannot be stationary.</summary>
    public static Remedy UseFixedStart { get; } = new("use a fixed start");

    /// <summary>The names of the columns that the model was made from.</summary>
    public FittedColumns Columns { get; }

    /// <summary>The number of values that the likelihood is of, which is the n of BIC.</summary>
    public double SampleSize { get; }

    /// <summary>The number of states.</summary>
    public int Dimensions { get; }

    int ISized<StateSpaceParameters>.Size => Dimensions;

    /// <summary>The model of one series.</summary>
    /// <param name="series">A row for each step, evenly spaced in time, with NaN for a missing value.</param>
    /// <param name="structure">Which entries of the matrices are estimated.</param>
    /// <param name="dimensions">The number of states, for the general and free structures. The default is one.</param>
    /// <param name="independentNoise">
    /// Whether the columns' noises are uncorrelated, as in a dynamic factor model.
    /// </param>
    /// <param name="threads">The most threads to use; 0 means every core. A series runs on one.</param>
    /// <param name="stationary">
    /// Whether a series begins as if it had always been running. Otherwise each state starts with the mean 0 and its
    /// column's variance, and A may have any roots. By default it is stationary, unless a column grows or decays
    /// geometrically or a held transition rules that out. A level or a trend is always diffuse.
    /// </param>
    /// <param name="season">For a level or a trend, the steps in a season, such as 12 for months.</param>
    /// <param name="predictors">The names of the columns that are predictors of the others.</param>
    public static Either<EmError, StateSpace> Create(
        Dataset series,
        StateSpaceStructure structure = StateSpaceStructure.Level,
        int? dimensions = null,
        bool independentNoise = false,
        int threads = 0,
        bool? stationary = null,
        int? season = null,
        IReadOnlyList<string>? predictors = null
    ) => FromSeries([series], structure, dimensions, independentNoise, threads, stationary, season, predictors);

    /// <summary>The model of independent series that share their parameters. Any with no values are left out.</summary>
    /// <inheritdoc cref="Create"/>
    public static Either<EmError, StateSpace> FromSeries(
        IReadOnlyList<Dataset> series,
        StateSpaceStructure structure = StateSpaceStructure.Level,
        int? dimensions = null,
        bool independentNoise = false,
        int threads = 0,
        bool? stationary = null,
        int? season = null,
        IReadOnlyList<string>? predictors = null
    )
    {
        if (!Enum.IsDefined(structure))
            throw new ArgumentOutOfRangeException(nameof(structure));
        var drifts = structure is StateSpaceStructure.Level or StateSpaceStructure.Trend;
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(dimensions ?? 1, nameof(dimensions));
        ArgumentOutOfRangeException.ThrowIfLessThan(season ?? 2, 2, nameof(season));
        if (drifts && dimensions is not null)
            throw new ArgumentException("A level or a trend has its own number of states.", nameof(dimensions));
        if (!drifts && season is not null)
            throw new ArgumentException("A season goes with a level or a trend.", nameof(season));

        ValueList<string> named = [.. predictors ?? []];
        var tables =
            from joined in Joined(series)
            from values in joined.Without(named).Valid().Bind(valid => valid.Varying())
            from known in joined.Named(named).Bind(found => PredictorEffects.Known(found, values))
            from regular in LeastSquares.RequireFullRank(known.Where(values.IsInformative))
            select (values, regular);
        if (!tables.TryGet(out var both, out var error))
            return error;
        if (series.Max(one => one.RowCount) is var longest && season >= longest)
            return new EmError.InvalidData($"A season of {season} steps needs a longer series than {longest} steps.");

        static RealVector Deviations(Dataset data) => [.. data.Summary().Variances.Select(Math.Sqrt)];
        var table = both.values;
        var form = new StateSpaceForm(
            structure,
            dimensions ?? 1,
            season ?? 1,
            independentNoise,
            table.Names,
            Deviations(table)
        )
        {
            Predictors = named,
            OfPredictors = Deviations(both.regular),
        };

        bool HasValues(Dataset one) => Enumerable.Range(0, one.RowCount).Any(one.Without(named).IsInformative);
        PreparedSeries[] all =
        [
            .. series
                .Where(HasValues)
                .Select(one => PreparedSeries.Of(one.Without(named), one.Named(named).OrThrow(), form.Drifts)),
        ];
        var changes = RealVector.Generate(table.ColumnCount, j => MeanSquaredChange(all, j));
        if (FaultInColumns(form, table, all, changes) is { } fault)
            return fault;

        var starts = new StateSpaceStarts(
            form,
            table,
            changes,
            stationary,
            [.. series.Select(one => one.Without(named))]
        );
        if (
            drifts
            && named.Count > 0
            && new PredictorEffects(form, all).Fault(starts.Start(0, seed: default).OrThrow()) is { } spanned
        )
            return spanned;

        var definition = new StateSpaceDefinition(form, all, starts, threads);
        return new StateSpace(
            definition.ToModel(),
            table,
            all.Sum(one => one.Series.ObservedCount - one.Determined),
            form.States
        );
    }

    /// <summary>
    /// The same process in the form that the general structure takes when it has more states than columns, with one
    /// shock for each column. The first states must be the columns' signals, as they are in that structure.
    /// </summary>
    public static StateSpaceParameters Identified(StateSpaceParameters parameters) =>
        parameters.States > parameters.Offset.Count
        && !Impulses.Suffice(parameters.StateCovariance, parameters.Offset.Count)
            ? parameters with
            {
                StateCovariance = Impulses.OfInnovations(parameters).Covariance,
            }
            : parameters;

    /// <summary>
    /// Draws so many steps, with no gaps. Under a diffuse start its states begin at zero. Predictors are zero.
    /// </summary>
    public static Dataset Sample(StateSpaceParameters parameters, int count, Seed seed = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);

        var series = Dataset.FromRows(StateSpaceDraws.Path(parameters, count, seed.CreateRandom()).Values);
        return parameters.Columns is { } names ? series.WithNames(names) : series;
    }

    double? ISized<StateSpaceParameters>.IclPenalty(StateSpaceParameters parameters) => 0;

    private static Observations? FirstValues(Dataset table, int sampleSize) =>
        table.Observations.Count > sampleSize ? new("first values", table.Observations.Count - sampleSize) : null;

    private static Either<EmError, Dataset> Unweighted(Dataset series) =>
        series.Weights is null ? series : new EmError.InvalidData("The steps of a series cannot have weights.");

    /// <summary>The steps of all the series in one table, in which a fault's row is counted.</summary>
    private static Either<EmError, Dataset> Joined(IReadOnlyList<Dataset> series)
    {
        if (series.Count == 0)
            return new EmError.InvalidData("There are no series to fit.");

        foreach (var (index, one) in series.Index())
        {
            if (!one.Names.Equals(series[0].Names))
                return new EmError.InvalidData(
                    $"Series {index + 1} has the columns {one.Names}, not {series[0].Names}."
                );

            var isEmpty = one.RowCount == 0 && series.Count > 1;
            if (
                !isEmpty
                && !one.Valid().Bind(Unweighted).TryGet(out _, out var error)
                && error is not EmError.InvalidData { Row: not null }
            )
                return error;
        }

        double[] Column(int j) => [.. series.SelectMany(one => one.Columns[j])];
        var table =
            series.Count == 1 ? series[0] : new([.. series[0].Names.Select((_, j) => Column(j))], series[0].Names);
        return table.Valid();
    }

    private static double MeanSquaredChange(PreparedSeries[] all, int column)
    {
        var changes = Array.ConvertAll(all, one => one.Changes(column));
        return changes.Sum(one => one.Squares) / Math.Max(changes.Sum(one => one.Count), 1);
    }

    private static EmError.InvalidData? FaultInColumns(
        StateSpaceForm form,
        Dataset table,
        PreparedSeries[] all,
        RealVector changes
    )
    {
        var values = all.Sum(one => one.Series.ObservedCount - one.Determined);
        var parameters =
            form.Columns * form.Predictors.Count
            + form.Coefficients.Sum(block => block.Places.Length)
            + form.Variances.Sum(block =>
                block.IsDiagonal ? block.Size : block.Rank * (2 * block.Size - block.Rank + 1) / 2
            );
        // A diffuse start has taken its first values already, and any other needs one for each state.
        var ofStates = form.HasCoefficients ? form.States : 0;
        if (values < parameters + ofStates)
        {
            var andStates = ofStates > 1 ? $" and {ofStates} states" : "";
            return new(
                $"The model has {parameters} parameters{andStates}, but only {values} values to estimate them from."
            );
        }
        if (form.HasCoefficients)
            return null;

        var (means, variances) = table.Summary();
        bool IsExact(int j) =>
            Math.Sqrt(changes[j]) <= RelativeRounding * (Math.Abs(means[j]) + Math.Sqrt(variances[j]));
        if (table.Names.Where((_, j) => IsExact(j)).FirstOrDefault() is not { } name)
            return null;

        var shape = form.Structure == StateSpaceStructure.Trend ? "a straight line" : "constant";
        return new($"Column {name} is {shape} within each series, so its variances are all zero.") { Columns = [name] };
    }
}
