namespace EmFunctional.Models;

/// <summary>A series made ready to be fitted.</summary>
/// <param name="Table">Its steps.</param>
/// <param name="Determined">How many directions of a diffuse start they determine.</param>
/// <param name="LogJacobian">What turns the likelihood under a flat prior into that given the first values.</param>
internal sealed record PreparedSeries(Dataset Table, int Determined, double LogJacobian)
{
    public Series Series { get; } = new(Table);

    /// <summary>
    /// Under a diffuse start, the steps before the first value do not change the likelihood. Nor does a constant added
    /// to a column, or in a trend a straight line, so these are taken out to keep the digits.
    /// </summary>
    public static PreparedSeries Of(Dataset data, StateSpaceStructure structure)
    {
        if (structure is not (StateSpaceStructure.Level or StateSpaceStructure.Trend))
            return new(data, Determined: 0, LogJacobian: 0);

        var isTrend = structure == StateSpaceStructure.Trend;
        var first = Enumerable.Range(0, data.RowCount).First(data.IsInformative);
        double[][] columns = [.. data.Columns.Select(column => Levelled(column[first..], isTrend))];

        // Values that are g steps apart give the slope as their difference over g.
        int[][] firstSteps = [.. columns.Select(column => ObservedSteps(column).Take(isTrend ? 2 : 1).ToArray())];
        var logJacobian = firstSteps.Sum(steps => steps.Length == 2 ? Math.Log(steps[1] - steps[0]) : 0);
        return new(data.WithColumns(columns, data.Names), firstSteps.Sum(steps => steps.Length), logJacobian);
    }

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
