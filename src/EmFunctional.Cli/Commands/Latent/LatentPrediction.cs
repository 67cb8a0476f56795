namespace EmFunctional.Cli;

/// <summary>What emfit predict says of a file's rows, from a saved mixture or chain.</summary>
internal sealed class LatentPrediction : IFamilyAction
{
    private readonly SavedFile saved;
    private readonly SequenceRows? steps;
    private readonly LatentTable table;
    private readonly Func<Func<Prediction>, int> write;

    /// <param name="saved">The fit.</param>
    /// <param name="file">The rows.</param>
    /// <param name="write">Makes a prediction and writes it.</param>
    public LatentPrediction(SavedFile saved, Table file, Func<Func<Prediction>, int> write)
    {
        this.saved = saved;
        this.write = write;
        steps = saved.Model.StartsWith("hmm", StringComparison.Ordinal) ? SequenceRows.Of(file, saved.Settings) : null;

        var terms = ((string[])["predictors", "concomitants", "offset"]).SelectMany(key =>
            saved.Settings.GetValueOrDefault(key, [])
        );
        var rows = steps?.Ordered ?? file.RowsWithAll(file.Find(Terms.ColumnsOf(terms, saved.Settings)));
        table = new(rows, saved.Settings, steps, withLabels: false);
    }

    public int Run() => table.Family.Run(this);

    public int Run<T>(Family<T>[] families) =>
        families is [var family]
            ? write(() => steps is null ? OfMixture(family) : OfChain(family, steps))
            : throw Settings.Damaged("covariance");

    private Prediction OfMixture<T>(Family<T> family)
    {
        var parameters = saved.Parameters<MixtureParameters<T>>();
        return OfEachRow(
            table.Rows.Unwrap(table.MixtureOf(family, parameters.Components.Count).Predict(parameters, table.Data))
        );
    }

    private Prediction OfChain<T>(Family<T> family, SequenceRows sequences)
    {
        var arguments = table.Rows.Arguments;
        var parameters = saved.Parameters<MarkovParameters<T>>();
        var spec = table.ChainOf(family, parameters.States.Count);
        if (PredictOptions.StepsAhead(arguments) is not { } ahead)
            return OfEachRow(
                table.Rows.Unwrap(
                    arguments.Flag(PredictOptions.Filtered)
                        ? spec.Filter(parameters, table.Data)
                        : spec.Predict(parameters, table.Data)
                )
            );

        var forecasts = table.Rows.Unwrap(spec.Forecast(parameters, table.Data, ahead));
        return sequences.Forecasts(ahead, FieldsOf(forecasts), (s, h) => Cells(forecasts, s * ahead + h));
    }

    private Prediction OfEachRow(Dataset results)
    {
        // A regression with no response has no density.
        var density = table.Response is null ? -1 : results.Names.ToList().IndexOf("logDensity");
        object?[] Row(int i) =>
            [.. Cells(results, i).Select((cell, j) => j == density && double.IsNaN(table.Data[i, 0]) ? null : cell)];
        return Prediction.OfEachRow(table.Rows, saved.Settings, FieldsOf(results), Row);
    }

    private string[] FieldsOf(Dataset results) =>
        saved.Settings.ContainsKey("labels") ? [.. results.Names, "label"] : [.. results.Names];

    /// <summary>
    /// The first is the number of a component or a state, whose name comes last if the fit had labels.
    /// </summary>
    private object?[] Cells(Dataset results, int row)
    {
        var number = (int)results[row, 0];
        object?[] label = saved.Settings.ContainsKey("labels")
            ? [LatentOptions.Classes(saved.Settings).ElementAtOrDefault(number - 1)]
            : [];
        return
        [
            number,
            .. results.Row(row).Skip(1).Select(object? (value) => double.IsNaN(value) ? null : value),
            .. label,
        ];
    }
}
