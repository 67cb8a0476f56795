using LanguageExt;
using MathNet.Numerics.Distributions;

namespace EmFunctional.Cli;

/// <summary>
/// What predict writes for a state-space model: a row for each of the file's, or else each series' forecasts. A state
/// has its own interval, and a column has that of a new value, noise included.
/// </summary>
internal sealed class StateSpaceRows
{
    private const double DefaultLevel = 0.95;

    private static readonly string[] Parts = ["", "StandardError", "Lower", "Upper"];

    private readonly StateSpaceParameters parameters;
    private readonly SequenceRows series;
    private readonly string[] columns;
    private readonly Settings settings;

    /// <summary>The states that are written, which leaves out the seasonal terms of earlier steps.</summary>
    private readonly int shownStates;

    /// <summary>The standard deviations on each side of an interval.</summary>
    private readonly double reach;

    public StateSpaceRows(SavedFile saved, Table table)
    {
        var level = table.Arguments.Number(Options.Level, x => x is > 0 and < 1, "a number between 0 and 1");
        reach = Normal.InvCDF(0, 1, (1 + (level ?? DefaultLevel)) / 2);

        parameters = saved.Parameters<StateSpaceParameters>();
        columns = saved.Settings.Many("columns");
        settings = saved.Settings;
        series = SequenceRows.Of(table, settings);

        var ofStates = StateFields(saved);
        shownStates = ofStates.Length / Parts.Length;
        Fields = [.. ofStates, .. FieldsOf("fitted", columns)];
    }

    /// <summary>The rows that belong to some series.</summary>
    public Table Rows => series.Ordered;

    public string[] Fields { get; }

    /// <summary>
    /// The values, and then the coded predictors. A step that lacks a predictor has no values either.
    /// </summary>
    public static Dataset Steps(Table rows, Settings settings)
    {
        var predictors = Terms.Coded(rows, settings.GetValueOrDefault("predictors", []), settings);
        var values = Array.ConvertAll(rows.Find(settings.Many("columns")), column =>
            (column.Name, Values: rows.Values(rows.Numeric(column)))
        );

        bool IsLost(int t) =>
            predictors.Any(one => double.IsNaN(one.Values[t])) && values.Any(one => !double.IsNaN(one.Values[t]));
        var lost = Enumerable.Range(0, predictors.Length > 0 ? rows.Count : 0).Where(IsLost).ToHashSet();
        if (lost.Count > 0)
        {
            rows.Arguments.Terminal.Note(
                $"{lost.Count} steps lack a predictor, so their values were taken as missing; the first is on {rows.LineOf(lost.Min())}."
            );
            values = Array.ConvertAll(values, one =>
                one with
                {
                    Values = [.. one.Values.Select((y, t) => lost.Contains(t) ? double.NaN : y)],
                }
            );
        }
        return rows.Dataset([.. values, .. predictors]);
    }

    /// <summary>An index into <see cref="Rows"/> → its values.</summary>
    public Func<int, object?[]> OfEachStep(bool filtered)
    {
        var steps = Predictions(filtered ? StateSpace.Filter : StateSpace.Predict)
            .SelectMany(prediction => Enumerable.Range(0, prediction.States.RowCount).Select(t => (prediction, t)))
            .ToArray();
        return i => Cells(steps[i].prediction, steps[i].t);
    }

    public Prediction Forecasts(int ahead)
    {
        var forecasts = Predictions((p, values) => StateSpace.Forecast(p, values, ahead));

        // With predictors the steps to forecast are rows of the file, and come after the last value.
        int[] UpToLastValue(Table own)
        {
            var data = Steps(own, settings);
            var last = Enumerable
                .Range(0, own.Count)
                .LastOrDefault(t => data.Row(t).Take(columns.Length).Any(double.IsFinite));
            return own.Kept![..(last + 1)];
        }
        var past = parameters.Beta is null
            ? series
            : series with
            {
                Timeline = series.Timeline with { Sequences = [.. series.Tables().Select(UpToLastValue)] },
            };
        return past.Forecasts(ahead, Fields, (s, h) => Cells(forecasts[s], h));
    }

    /// <summary>"level", "levelStandardError" and so on; with several, "level[a]", "levelStandardError[a]".</summary>
    private static IEnumerable<string> FieldsOf(string stem, string[] labels) =>
        from label in labels
        from part in Parts
        select labels.Length == 1 ? $"{stem}{part}" : $"{stem}{part}[{label}]";

    private StateSpacePrediction[] Predictions(
        Func<StateSpaceParameters, Dataset, Either<EmError, StateSpacePrediction>> estimate
    )
    {
        StateSpacePrediction Predict(Table own) => own.Unwrap(estimate(parameters, Steps(own, settings)));
        return [.. series.Tables().Select(Predict)];
    }

    private string[] StateFields(SavedFile saved)
    {
        var states = parameters.Transition.RowCount;
        string[] fields = saved.Settings.One("structure") switch
        {
            "level" => [.. FieldsOf("level", columns)],
            "trend" => [.. FieldsOf("level", columns), .. FieldsOf("slope", columns)],
            _ => [.. FieldsOf("state", [.. Enumerable.Range(1, states).Select(i => $"{i}")])],
        };
        var season = settings.Integer("season", states) ?? 1;
        if (fields.Length != (states - (season - 1) * columns.Length) * Parts.Length)
            throw new UsageException($"{saved.Name}: the parameters do not match the structure in its settings.");
        return season > 1 ? [.. fields, .. FieldsOf("season", columns)] : fields;
    }

    private object?[] Cells(StateSpacePrediction prediction, int t)
    {
        object?[] OfState(double mean, int i) => Interval(mean, prediction.StateVariances[t, i]);
        object?[] OfColumn(double mean, int j) =>
            Interval(mean, prediction.SignalVariances[t, j] + parameters.NoiseCovariance[j, j]);

        return
        [
            .. prediction.States.Row(t).Take(shownStates).SelectMany(OfState),
            .. prediction.Signals.Row(t).SelectMany(OfColumn),
        ];
    }

    /// <summary>The cells are empty where the values do not yet determine the mean.</summary>
    private object?[] Interval(double mean, double variance)
    {
        if (double.IsNaN(mean))
            return new object?[Parts.Length];

        var deviation = Math.Sqrt(variance);
        return [mean, deviation, mean - reach * deviation, mean + reach * deviation];
    }
}
