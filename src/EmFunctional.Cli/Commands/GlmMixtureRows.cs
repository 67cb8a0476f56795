namespace EmFunctional.Cli;

/// <summary>What emfit predict says of each row, from a saved mixture of regressions.</summary>
internal sealed class GlmMixtureRows
{
    private readonly Dataset responses;
    private readonly GlmMixturePrediction prediction;

    public GlmMixtureRows(SavedFile saved, Table file)
    {
        Rows = GlmColumns.RowsWithCovariates(file, saved.Settings);

        var response = saved.Settings.One("response");
        if (!Rows.Has(response))
            file.Arguments.Terminal.Note($"There is no column {response}, so it was taken as missing.");

        var data = GlmColumns.Data(Rows, saved.Settings);
        responses = data.Response;
        prediction = Rows.Unwrap(GlmMixture.Predict(saved.Parameters<GlmMixtureParameters>(), data));
    }

    /// <summary>The rows that have a result.</summary>
    public Table Rows { get; }

    public string[] Fields => ["component", .. Numbered("probability"), "logDensity", "fitted", .. Numbered("fitted")];

    /// <summary>The values of <see cref="Fields"/> in one of the rows.</summary>
    public object?[] Result(int row) =>
        [
            prediction.Labels[row] + 1,
            .. prediction.Memberships.Row(row),
            double.IsNaN(responses[row, 0]) ? null : prediction.LogDensities[row],
            prediction.Fitted[row],
            .. prediction.Means.Row(row),
        ];

    private IEnumerable<string> Numbered(string field) =>
        Enumerable.Range(1, prediction.Means.ColumnCount).Select(k => $"{field}{k}");
}
