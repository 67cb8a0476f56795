using System.Text.RegularExpressions;

namespace EmFunctional.Cli;

/// <summary>Tells a last row of totals from a row of data.</summary>
internal static partial class TotalsRow
{
    /// <summary>A spreadsheet adds exact values and saves rounded ones, so a total may be off by this share.</summary>
    private const double RoundingShare = 1e-3;

    /// <summary>With fewer terms a row may be their sum by chance, as in 1, 2, 3, 6, so it needs a label.</summary>
    private const int FewestTermsWithoutLabel = 8;

    /// <summary>A value of data seldom exceeds so many others.</summary>
    private const int RowsComparedFirst = 1000;

    public static bool IsLabel(string text) => Label().IsMatch(text);

    /// <param name="columns">The columns, before they are finished.</param>
    /// <param name="row">The last row that is filled.</param>
    public static bool IsTotals(Column[] columns, int row)
    {
        var withText = Array.FindAll(columns, column => column.TextInLastRow(row) is not null);
        if (row == 0 || withText.Length > 1)
            return false;

        var withNumber = columns.Where(column => !column.IsRowLabel && !double.IsNaN(column.ValueSoFar(row)));
        var sums = withNumber.Select(column => SumAbove(column, row));
        if (withText is not [var labelled] || !IsLabel(labelled.TextInLastRow(row)!))
            return withNumber.Any(column => MayBeLargest(column, row)) && AreAllTotals(sums);

        // "Total" could be a category, but not in a column of numbers, nor in a row that lacks the other categories.
        var isOnlyText = labelled.TextCount == 1;
        var lacksCategories = columns.Any(column => column != labelled && column.IsText);
        return isOnlyText || lacksCategories || sums.Any(sum => sum.IsInLastRow);
    }

    private static bool AreAllTotals(IEnumerable<Sum> sums)
    {
        var terms = 0;
        foreach (var sum in sums)
        {
            if (!sum.IsInLastRow)
                return false;

            // A sum that is no larger than its terms, such as the zero of a centred column, could be data too.
            if (Math.Abs(sum.Total) > sum.LargestTerm)
                terms += sum.Terms;
        }
        return terms >= FewestTermsWithoutLabel;
    }

    /// <summary>Whether the last value is as large as the first ones. This spares most tables the sums.</summary>
    private static bool MayBeLargest(Column column, int row)
    {
        var last = Math.Abs(column.ValueSoFar(row));
        for (var i = 0; i < Math.Min(row, RowsComparedFirst); i++)
        {
            if (Math.Abs(column.ValueSoFar(i)) > last)
                return false;
        }
        return true;
    }

    private static Sum SumAbove(Column column, int row)
    {
        var total = 0.0;
        var largest = 0.0;
        var terms = 0;
        for (var i = 0; i < row; i++)
        {
            var value = column.ValueSoFar(i);
            if (value is 0 or double.NaN)
                continue;

            total += value;
            terms++;
            if (Math.Abs(value) > largest)
                largest = Math.Abs(value);
        }

        var isInLastRow =
            double.IsFinite(total) && Math.Abs(column.ValueSoFar(row) - total) <= RoundingShare * Math.Abs(total);
        return new(total, largest, terms, isInLastRow);
    }

    [GeneratedRegex("^((grand )?totals?|sum):?$", RegexOptions.IgnoreCase)]
    private static partial Regex Label();

    /// <summary>The sum of a column's values above the last row. Its terms are those that are not zero.</summary>
    private sealed record Sum(double Total, double LargestTerm, int Terms, bool IsInLastRow);
}
