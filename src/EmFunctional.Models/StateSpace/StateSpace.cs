namespace EmFunctional.Models;

/// <summary>
/// A linear Gaussian state-space model of series with values missing at random (Shumway and Stoffer 1982). A level has
/// the parameters "noiseVariance" and "levelVariance", and a trend also "slopeVariance". Their log-likelihood is given
/// the first one or two values of each column. The other structures have "transition", "observation", "offset",
/// "noiseVariance" and "stateVariance", and with more states than columns the general one also has "impulse".
/// </summary>
public sealed class StateSpace : Model<StateSpaceParameters, StateSpaceStatistics>
{
    /// <summary>Changes of a few ulps in the values are rounding, and no variation.</summary>
    private const double RelativeRounding = 8 * Formulas.Epsilon;

    private StateSpace(Model<StateSpaceParameters, StateSpaceStatistics> definition, Dataset table, int sampleSize)
        : base(definition.WithObservations(() => table.Observations with { Given = FirstValues(table, sampleSize) }))
    {
        Columns = FittedColumns.Of(table);
        SampleSize = sampleSize;
    }

    /// <summary>The remedy for a series that cannot be stationary.</summary>
    public static Remedy UseFixedStart { get; } = new("use a fixed start");

    /// <summary>The names of the columns that the model was made from.</summary>
    public FittedColumns Columns { get; }

    /// <summary>The number of values that the likelihood is of, which is the n of BIC.</summary>
    public double SampleSize { get; }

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
    public static Either<EmError, StateSpace> Create(
        Dataset series,
        StateSpaceStructure structure = StateSpaceStructure.Level,
        int? dimensions = null,
        bool independentNoise = false,
        int threads = 0,
        bool? stationary = null
    ) => FromSeries([series], structure, dimensions, independentNoise, threads, stationary);

    /// <summary>The model of independent series that share their parameters. Any with no values are left out.</summary>
    /// <inheritdoc cref="Create"/>
    public static Either<EmError, StateSpace> FromSeries(
        IReadOnlyList<Dataset> series,
        StateSpaceStructure structure = StateSpaceStructure.Level,
        int? dimensions = null,
        bool independentNoise = false,
        int threads = 0,
        bool? stationary = null
    )
    {
        var statesPerColumn = StatesPerColumn(structure);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(dimensions ?? 1, nameof(dimensions));
        if (statesPerColumn is not null && dimensions is not null)
            throw new ArgumentException("A level or a trend has its own number of states.", nameof(dimensions));

        if (!Joined(series).Bind(joined => joined.Varying()).TryGet(out var table, out var error))
            return error;

        RealVector deviations = [.. table.Summary().Variances.Select(Math.Sqrt)];
        var states = statesPerColumn * table.ColumnCount ?? dimensions ?? 1;
        var form = new StateSpaceForm(structure, states, independentNoise, table.Names, deviations);

        bool HasValues(Dataset one) => Enumerable.Range(0, one.RowCount).Any(one.IsInformative);
        PreparedSeries[] all = [.. series.Where(HasValues).Select(one => PreparedSeries.Of(one, structure))];
        var changes = RealVector.Generate(table.ColumnCount, j => MeanSquaredChange(all, j));
        if (FaultInColumns(form, table, all, changes) is { } fault)
            return fault;

        var starts = new StateSpaceStarts(form, table, changes, stationary, [.. series]);
        var definition = new StateSpaceDefinition(form, all, starts, threads);
        var values = all.Sum(one => one.Series.ObservedCount - one.Determined);
        return new StateSpace(definition.ToModel(), table, values);
    }

    /// <summary>
    /// The smoothed states and signals of any series: each step given all the values. Columns are matched by name if
    /// both the parameters and the series have names, and otherwise by position.
    /// </summary>
    /// <param name="parameters">The model.</param>
    /// <param name="series">A row for each step, with NaN for a missing value.</param>
    public static Either<EmError, StateSpacePrediction> Predict(StateSpaceParameters parameters, Dataset series) =>
        Estimate(parameters, series, ahead: 0, StateEstimates.Smoothed);

    /// <summary>Each step's states and signals given only the values up to it, as known at the time.</summary>
    /// <inheritdoc cref="Predict"/>
    public static Either<EmError, StateSpacePrediction> Filter(StateSpaceParameters parameters, Dataset series) =>
        Estimate(parameters, series, ahead: 0, StateEstimates.Filtered);

    /// <summary>The states and signals in each of so many steps after the series' end.</summary>
    /// <param name="parameters">The model.</param>
    /// <param name="series">A row for each step, with NaN for a missing value.</param>
    /// <param name="ahead">The number of steps, and so of rows in the result.</param>
    public static Either<EmError, StateSpacePrediction> Forecast(
        StateSpaceParameters parameters,
        Dataset series,
        int ahead
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(ahead);
        return Estimate(parameters, series, ahead, StateEstimates.Smoothed).Map(steps => steps.Last(ahead));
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

    /// <summary>Draws so many steps, with no gaps. Under a diffuse start its states begin at zero.</summary>
    public static Dataset Sample(StateSpaceParameters parameters, int count, Seed seed = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);

        var series = Dataset.FromRows(StateSpaceDraws.Path(parameters, count, seed.CreateRandom()).Values);
        return parameters.Columns is { } names ? series.WithNames(names) : series;
    }

    private static Observations? FirstValues(Dataset table, int sampleSize) =>
        table.Observations.Count > sampleSize ? new("first values", table.Observations.Count - sampleSize) : null;

    /// <summary>A forecast is the estimate of steps that are added to the series with no values.</summary>
    private static Either<EmError, StateSpacePrediction> Estimate(
        StateSpaceParameters parameters,
        Dataset series,
        int ahead,
        Func<StateSpaceParameters, Series, StateSpacePrediction> estimate
    ) =>
        from columns in ParameterColumns.In(series, parameters.Columns, parameters.Offset.Count)
        from unweighted in Unweighted(columns)
        from prediction in EmResult.Try<StateSpacePrediction>(() => estimate(parameters, new(unweighted, ahead)))
        select prediction;

    /// <summary>Null where the number of states is the user's to choose.</summary>
    private static int? StatesPerColumn(StateSpaceStructure structure) =>
        structure switch
        {
            StateSpaceStructure.Level => 1,
            StateSpaceStructure.Trend => 2,
            StateSpaceStructure.General or StateSpaceStructure.Free => null,
            _ => throw new ArgumentOutOfRangeException(nameof(structure)),
        };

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
            form.Coefficients.Sum(block => block.Places.Length)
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
