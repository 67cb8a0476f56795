namespace EmFunctional.Models;

/// <summary>The rows that share a value. A density that closes in on them has a likelihood with no bound.</summary>
/// <param name="Column">The name of the column.</param>
/// <param name="Value">The value.</param>
/// <param name="Rows">The weight of the rows that have it.</param>
/// <param name="Total">The weight of the rows that have any value in the column.</param>
/// <param name="Gap">The distance to the nearest other value.</param>
internal sealed record Tie(string Column, double Value, double Rows, double Total, double Gap)
{
    /// <summary>What can be done about a tied value, in any model.</summary>
    public static Remedy[] Remedies =>
        [new("fit the other rows on their own"), new("use a censored model if the value is a limit")];

    /// <summary>The value of a column that is nearest to a point.</summary>
    public static Tie Nearest(Dataset data, int column, double point)
    {
        var values = data.Columns[column];
        var observed = Enumerable.Range(0, data.RowCount).Where(i => !double.IsNaN(values[i]));

        var value = values[observed.MinBy(i => Math.Abs(values[i] - point))];
        var rows = observed.Where(i => values[i] == value).Sum(data.Weight);
        var gaps = observed.Select(i => Math.Abs(values[i] - value)).Where(gap => gap > 0);
        return new(data.Names[column], value, rows, observed.Sum(data.Weight), gaps.DefaultIfEmpty().Min());
    }

    /// <summary>"150 of the 500 rows are exactly 0 in column x".</summary>
    public override string ToString() =>
        Invariant($"{Rows:G9} of the {Total:G9} rows {(Rows == 1 ? "is" : "are")} exactly {Value} in column {Column}");
}
