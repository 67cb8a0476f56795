using MathNet.Numerics.Distributions;

namespace EmFunctional.Cli;

/// <summary>
/// What predict writes for a state-space model: a row for each of the file's, and then each series' forecasts. A state
/// has its own interval, and a column has that of a new value, noise included.
/// </summary>
internal sealed class StateSpaceRows
{
    private const double DefaultLevel = 0.95;

    private const int MostAhead = 10_000_000;

    private static readonly string[] Parts = ["", "StandardError", "Lower", "Upper"];

    private readonly StateSpaceParameters parameters;

    /// <summary>The standard deviations on each side of an interval.</summary>
    private readonly double reach;

    public StateSpaceRows(SavedFile saved, Table table)
    {
        var arguments = table.Arguments;
        var level = arguments.Number(Options.Level, x => x is > 0 and < 1, "a number between 0 and 1") ?? DefaultLevel;
        reach = Normal.InvCDF(0, 1, (1 + level) / 2);

        // The table finds the columns, in whatever case they are spelt.
        parameters = saved.Parameters<StateSpaceParameters>() with { Columns = null };
        var names = saved.Settings.Many("columns");
        var columns = table.Find(names);
        var idColumn = saved.Settings.ContainsKey("sequence") ? table.Find(saved.Settings.One("sequence")) : null;
        var ids = idColumn is null ? null : table.Labels(idColumn);

        string[] ofSeries = ids is null ? [] : ["sequence"];
        Fields = [.. ofSeries, "step", .. StateFields(saved, names), .. FieldsOf("fitted", names)];

        var filtered = arguments.Flag(PredictOptions.Filtered);
        var ahead = arguments.Integer(PredictOptions.Ahead, 1, MostAhead) ?? 0;
        var inFile = new Func<object?[]>?[table.Count];
        var forecasts = new List<IEnumerable<object?[]>>();
        foreach (var part in StateSpaceCommand.SplitIntoSeries(table, saved.Settings))
        {
            var prediction = part.Unwrap(StateSpace.Predict(parameters, part.Numbers(columns), filtered, ahead));
            object?[] id = ids is null ? [] : [ids[part.RowInFile(0)]];
            object?[] Row(int t) => [.. id, t + 1, .. Cells(prediction, t)];

            foreach (var t in Enumerable.Range(0, part.Count))
                inFile[part.RowInFile(t)] = () => Row(t);
            forecasts.Add(Enumerable.Range(part.Count, ahead).Select(Row));
        }

        Results = inFile
            .Select(row => row?.Invoke() ?? new object?[Fields.Length])
            .Concat(forecasts.SelectMany(rows => rows));
    }

    public string[] Fields { get; }

    public IEnumerable<object?[]> Results { get; }

    /// <summary>"level", "levelStandardError" and so on; with several, "level[a]", "levelStandardError[a]".</summary>
    private static IEnumerable<string> FieldsOf(string stem, string[] labels) =>
        from label in labels
        from part in Parts
        select labels.Length == 1 ? $"{stem}{part}" : $"{stem}{part}[{label}]";

    private string[] StateFields(SavedFile saved, string[] names)
    {
        var states = parameters.Transition.RowCount;
        string[] fields = saved.Settings.One("structure") switch
        {
            "level" => [.. FieldsOf("level", names)],
            "trend" => [.. FieldsOf("level", names), .. FieldsOf("slope", names)],
            _ => [.. FieldsOf("state", [.. Enumerable.Range(1, states).Select(i => $"{i}")])],
        };
        if (fields.Length != states * Parts.Length)
            throw new UsageException($"{saved.Name}: the parameters do not match the structure in its settings.");
        return fields;
    }

    private IEnumerable<object?> Cells(StateSpacePrediction prediction, int t)
    {
        var states = Enumerable
            .Range(0, prediction.States.ColumnCount)
            .SelectMany(i => Interval(prediction.States[t, i], prediction.StateVariances[t, i]));
        var values = Enumerable
            .Range(0, prediction.Signals.ColumnCount)
            .SelectMany(j =>
                Interval(prediction.Signals[t, j], prediction.SignalVariances[t, j] + parameters.NoiseCovariance[j, j])
            );
        return states.Concat(values);
    }

    /// <summary>The cells are empty where the values do not yet determine the mean.</summary>
    private object?[] Interval(double mean, double variance)
    {
        var deviation = Math.Sqrt(variance);
        return double.IsNaN(mean)
            ? new object?[Parts.Length]
            : [mean, deviation, mean - reach * deviation, mean + reach * deviation];
    }
}
