namespace EmFunctional.Files;

// Names that are numbers make a header look like data.
internal sealed partial class HeaderSearch
{
    // The years by which a table is likely to name its columns.
    private const int EarliestYear = 1800;
    private const int LatestYear = 2200;

    private static bool CountsFrom(int first, IEnumerable<string> cells) =>
        cells.Index().All(cell => cell.Item == $"{first + cell.Index}");

    private static bool IsNearYears(string cell) =>
        Cells.Parse(cell.Replace(',', '.')) is >= EarliestYear and <= LatestYear;

    private bool NamesColumnsByNumbers(SampleRow row) =>
        Below(row).Any() && (NamesColumnsBesideIndex(row) || (!reading.IsMatrix && NamesYears(row)));

    /// <summary>An empty first cell is the name of an index, if it is above labels or beside 0, 1, 2.</summary>
    private bool NamesColumnsBesideIndex(SampleRow row)
    {
        var labels = Below(row).Select(other => other[Margin]).ToArray();
        if (row[Margin] != "" || usedColumns.Length < 2 || labels.Contains(""))
            return false;

        var areLabels = labels.All(cells.IsText) || CountsFrom(0, labels) || CountsFrom(1, labels);
        return CountsFrom(0, usedColumns.Skip(1).Select(j => row[j])) || (areLabels && IsAboveRowNames(row));
    }

    /// <summary>Rising years, above columns that hold no other number of that size.</summary>
    private bool NamesYears(SampleRow row)
    {
        var named = Array.FindAll(numericColumns, j => row[j] != "");
        var names = Array.ConvertAll(named, j => row[j]);
        var areYears = names.Length > 1 && names.All(name => int.TryParse(name, out _) && IsNearYears(name));
        var rise = names.SequenceEqual(names.Distinct().Order(StringComparer.Ordinal));
        return areYears && rise && !Below(row).Any(other => named.Any(j => IsNearYears(other[j])));
    }

    /// <summary>Without its index, nothing tells pandas' default names 0, 1, 2 from a row of data.</summary>
    private void RefuseBarePandasNames()
    {
        var first = rows[0];
        var fewest = reading.IsMatrix ? 3 : 2;
        var counts = Math.Min(rows.Length, first.Cells.Length) >= fewest && CountsFrom(0, first.Cells);
        var doubt = $"Line {first.Line} of {reading.Name} counts 0, 1, 2, so it could be pandas' column names or data.";
        if (
            counts && (reading.IsMatrix || Below(first).All(row => row.Cells.Any(cell => cell.Contains(cells.Decimal))))
        )
            throw Fault.Of($"{doubt} Pass --header yes or --header no.");
    }
}
