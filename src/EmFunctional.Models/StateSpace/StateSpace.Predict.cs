namespace EmFunctional.Models;

// What a fitted model says of any series.
public sealed partial class StateSpace
{
    /// <summary>
    /// So many of a series' last steps are plenty for a test, and more would take longer than the fit.
    /// </summary>
    private const int MostTestedSteps = 10_000;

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

    /// <summary>
    /// The states and signals in each of so many steps after the series' end. With predictors, the table must end in
    /// rows that have them and no values, and those are the steps.
    /// </summary>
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
        if (parameters.Beta is not null)
            return ForecastByPredictors(parameters, series, ahead);
        return Estimate(parameters, series, ahead, StateEstimates.Smoothed).Map(steps => steps.Last(ahead));
    }

    /// <summary>
    /// Tests of each column's innovations, over the last 10,000 steps of each series. A column with fewer than eight is
    /// left out.
    /// </summary>
    public static Either<EmError, ValueList<InnovationTests>> TestInnovations(
        StateSpaceParameters parameters,
        params IReadOnlyList<Dataset> series
    ) =>
        from all in series.Select(one => Innovations(parameters, one)).Collect()
        let names = all.Select(one => one.Names).FirstOrDefault([])
        select names
            .Select((name, j) => InnovationTests.Of(name, [.. all.Select(one => one.Columns[j])]))
            .OfType<InnovationTests>()
            .ToValueList();

    /// <summary>
    /// The errors of prediction one step ahead, each over its standard deviation, in the last 10,000 steps. A step
    /// that has no value, or that a diffuse start does not yet determine, has NaN.
    /// </summary>
    public static Either<EmError, Dataset> Innovations(StateSpaceParameters parameters, Dataset series)
    {
        var skipped = Math.Max(series.RowCount - MostTestedSteps, 0);
        var late = series.Where(t => t >= skipped);
        var p = skipped > 0 ? parameters with { Initial = null } : parameters;
        return from values in Values(p, late)
            from ahead in Estimate(p, late, ahead: 0, StateEstimates.Predicted)
            select Dataset
                .Generate(values.RowCount, values.ColumnCount, (t, j) =>
                    (values[t, j] - ahead.Signals[t, j])
                    / Math.Sqrt(ahead.SignalVariances[t, j] + p.NoiseCovariance[j, j])
                )
                .WithNames(values.Names);
    }

    private static Either<EmError, Dataset> Values(StateSpaceParameters p, Dataset series) =>
        ParameterColumns.In(series.Without(p.Predictors ?? []), p.Columns, p.Offset.Count).Bind(Unweighted);

    /// <summary>A forecast is the estimate of steps that are added to the series with no values.</summary>
    private static Either<EmError, StateSpacePrediction> Estimate(
        StateSpaceParameters p,
        Dataset series,
        int ahead,
        Func<StateSpaceParameters, Series, StateSpacePrediction> estimate
    )
    {
        Either<EmError, StateSpacePrediction> Of(Dataset values) =>
            EmResult.Try<StateSpacePrediction>(() => estimate(p, new(values, ahead)));
        if (p.Beta is not { } beta)
            return Values(p, series).Bind(Of);

        return from values in Values(p, series)
            from named in series.Named(p.Predictors ?? [])
            from valid in ParameterColumns.In(named, names: null, beta.ColumnCount)
            from predictors in PredictorEffects.Known(valid, values)
            from prediction in Of(PredictorEffects.Added(values, -beta, predictors))
            select prediction.WithEffects(beta, predictors);
    }

    /// <summary>The steps to forecast are those after the last value, and must have their predictors.</summary>
    private static Either<EmError, StateSpacePrediction> ForecastByPredictors(
        StateSpaceParameters p,
        Dataset series,
        int ahead
    )
    {
        if (!Values(p, series).TryGet(out var values, out var error))
            return error;

        var end = Enumerable.Range(0, values.RowCount).LastOrDefault(values.IsInformative, -1) + 1;
        var lacking = new EmError.InvalidData(
            $"A forecast needs its predictors. After the last value, add {ahead} rows that have {string.Join(", ", p.Predictors ?? [])}."
        );
        if (series.RowCount - end < ahead)
            return lacking;
        return Predict(p, series.Where(t => t < end + ahead))
            .Map(steps => steps.Last(ahead))
            .Bind(steps =>
                series
                    .Named(p.Predictors!)
                    .Exists(u => Enumerable.Range(end, ahead).All(t => u.Row(t).All(double.IsFinite)))
                    ? Either<EmError, StateSpacePrediction>.Right(steps)
                    : lacking
            );
    }
}
