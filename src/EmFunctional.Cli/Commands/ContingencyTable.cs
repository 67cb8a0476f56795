namespace EmFunctional.Cli;

/// <summary>A file's rows as counts in the cells of a table. A cell is a list with a level of each factor.</summary>
/// <param name="Factors">The factors, each with its levels in the order in which the file first has them.</param>
/// <param name="Counts">A count for each row, NaN if it is missing. A missing level is null.</param>
internal sealed record ContingencyTable(Factor[] Factors, CellCount[] Counts)
{
    /// <param name="table">The rows.</param>
    /// <param name="columns">The columns of the factors.</param>
    /// <param name="countColumn">The column of counts, or null if each row is one case.</param>
    public static ContingencyTable Read(Table table, Column[] columns, Column? countColumn)
    {
        var labels = Array.ConvertAll(columns, table.Labels);
        Factor FactorOf(Column column, int f) => new(column.Name, [.. labels[f].OfType<string>().Distinct()]);

        var factors = columns.Select(FactorOf).ToArray();
        var cellCount = factors.Aggregate(1.0, (cells, factor) => cells * factor.Levels.Count);
        Fault.IfAbove(cellCount, Limits.ContingencyCells, "cells in the table");

        var values = countColumn is null ? null : table.Values(countColumn).ToArray();
        CellCount CountOf(int row) => new([.. labels.Select(column => column[row])], values?[row] ?? 1);

        return new(factors, [.. Enumerable.Range(0, table.Count).Select(CountOf)]);
    }

    /// <summary>Every cell, with the first factor varying fastest, as in the model.</summary>
    public ValueList<string?>[] AllCells()
    {
        ValueList<string?>[] cells = [ValueList.Of<string?>()];
        foreach (var factor in Factors)
            cells = [.. Cross(cells, factor)];
        return cells;
    }

    /// <summary>Those of the cells for which no row gives a count.</summary>
    public ValueList<string?>[] WithoutCount(ValueList<string?>[] cells)
    {
        var counted = Counts.Where(row => !double.IsNaN(row.Count)).Select(row => row.Levels).ToHashSet();
        return [.. cells.Where(cell => !counted.Contains(cell))];
    }

    private static IEnumerable<ValueList<string?>> Cross(ValueList<string?>[] cells, Factor factor) =>
        from level in factor.Levels
        from cell in cells
        select ValueList.Of<string?>([.. cell, level]);
}
