namespace EmFunctional.Cli;

/// <summary>What predict writes for a factor model: each row's scores, and their standard errors.</summary>
internal sealed class FactorRows
{
    private readonly FactorScores scores;

    public FactorRows(SavedFile saved, Table table)
    {
        var parameters = saved.Parameters<FactorParameters>();
        var rotated = saved.Settings.ContainsKey("rotation") ? FactorModel.Varimax(parameters) : parameters;

        var data = table.Numbers(table.Find(saved.Settings.Many("columns")));
        scores = table.Unwrap(FactorModel.Predict(rotated, data));

        var numbers = Enumerable.Range(1, parameters.Loadings.ColumnCount);
        Fields = [.. numbers.Select(a => $"factor{a}"), .. numbers.Select(a => $"standardError{a}")];
    }

    public string[] Fields { get; }

    public object?[] Result(int row) => [.. scores.Means.Row(row), .. scores.Variances.Row(row).Select(Math.Sqrt)];
}
