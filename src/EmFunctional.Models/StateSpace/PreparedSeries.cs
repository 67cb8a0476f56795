namespace EmFunctional.Models;

/// <summary>A series made ready to be fitted.</summary>
/// <param name="Table">Its steps.</param>
/// <param name="Predictors">Their predictors, with zero where a step with no values lacks one.</param>
/// <param name="Determined">How many directions of a diffuse start they determine.</param>
/// <param name="LogJacobian">What turns the likelihood under a flat prior into that given the first values.</param>
internal sealed record PreparedSeries(Dataset Table, Dataset Predictors, int Determined, double LogJacobian)
{
    public Series Series { get; } = new(Table);

    /// <summary>
    /// Under a diffuse start, the steps before the first value do not change the likelihood. Nor does a constant added
    /// to a column or a predictor, or in a trend a straight line, so these are taken out to keep the digits.
    /// </summary>
    /// <param name="data">The values.</param>
    /// <param name="predictors">The predictors, which may have no columns.</param>
    /// <param name="drifts">Null unless the start is diffuse.</param>
    public static PreparedSeries Of(Dataset data, Dataset predictors, Drifts? drifts)
    {
        static Dataset Filled(Dataset table) => table.Map((value, _) => double.IsNaN(value) ? 0 : value);
        if (drifts is null)
            return new(data, Filled(predictors), Determined: 0, LogJacobian: 0);

        var first = Enumerable.Range(0, data.RowCount).First(data.IsInformative);
        Dataset Cut(Dataset table) =>
            table.WithColumns(
                [.. table.Columns.Select(column => Levelled(column[first..], drifts.HasSlope))],
                table.Names
            );

        var values = Cut(data);
        var starts = values
            .Columns.Select(column => new DiffuseStart(drifts.OfFirstValues(ObservedSteps(column))))
            .ToArray();
        return new(
            values,
            Filled(Cut(predictors)),
            starts.Sum(start => start.Spreads.Length),
            starts.Sum(start => start.LogDeterminant) / 2
        );
    }

    /// <summary>The values less what the predictors explain.</summary>
    public Series Less(RealMatrix? beta) =>
        beta is null ? Series : new(PredictorEffects.Added(Table, -beta, Predictors));

    /// <summary>The sum of a column's squared changes from one value to the next, and their number.</summary>
    public (double Squares, int Count) Changes(int column)
    {
        var (squares, count) = (0.0, 0);
        var previous = double.NaN;
        foreach (var value in Table.Columns[column])
        {
            if (double.IsNaN(value))
                continue;

            if (!double.IsNaN(previous))
            {
                squares += (value - previous) * (value - previous);
                count++;
            }
            previous = value;
        }
        return (squares, count);
    }

    private static IEnumerable<int> ObservedSteps(double[] column) =>
        Enumerable.Range(0, column.Length).Where(t => !double.IsNaN(column[t]));

    /// <summary>
    /// A column less its first value, or less the line through its first and last. It is overwritten.
    /// </summary>
    private static double[] Levelled(double[] column, bool isTrend)
    {
        var first = Array.FindIndex(column, double.IsFinite);
        var last = Array.FindLastIndex(column, double.IsFinite);
        if (first < 0)
            return column;

        var origin = column[first];
        var slope = isTrend && last > first ? (column[last] - origin) / (last - first) : 0;
        for (var t = first; t <= last; t++)
            column[t] = column[t] - origin - slope * (t - first);
        return column;
    }
}
