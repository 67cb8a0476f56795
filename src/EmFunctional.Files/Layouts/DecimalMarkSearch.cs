using System.Text.RegularExpressions;

namespace EmFunctional.Files;

/// <summary>Finds whether a file's decimal mark is a point or a comma.</summary>
internal static partial class DecimalMarkSearch
{
    /// <summary>
    /// The mark in 1,234 or 1.234 could also group thousands. Between semicolons the comma is taken as decimal, and
    /// the point is refused as doubtful. Elsewhere such commas are left unread, and the column that has them says so.
    /// </summary>
    public static char Find(SampleRow[] rows, char separator, Reading reading)
    {
        var cells = rows.SelectMany(row => row.Cells).ToArray();
        var withPoint = NumbersWithOneMark(cells, '.');
        var withComma = NumbersWithOneMark(cells, ',');

        var clearPoints = withPoint.Count(cell => !MayBeThousands().IsMatch(cell));
        var hasOnlyDoubtfulPoints = withPoint.Length > 0 && clearPoints == 0 && withComma.Length == 0;
        if (separator == ';' && hasOnlyDoubtfulPoints)
        {
            throw Fault.Of(
                $"In {reading.Name}, the point in \"{withPoint[0]}\" could mark decimals or thousands. "
                    + "Pass --decimal point or --decimal comma."
            );
        }

        if (withComma.Length <= clearPoints)
            return '.';

        var commasAreClear = separator == ';' || withComma.Any(cell => !MayBeThousands().IsMatch(cell));
        return commasAreClear ? ',' : '.';
    }

    /// <summary>The cells that are numbers with this mark once, and without the other.</summary>
    private static string[] NumbersWithOneMark(string[] cells, char mark)
    {
        bool HasOnlyThisMark(string cell) => cell.Contains(mark) && cell.Count(c => c is '.' or ',') == 1;

        return [.. cells.Where(cell => HasOnlyThisMark(cell) && Cells.IsNumberWithEitherMark(cell))];
    }

    [GeneratedRegex(@"^[-+]?[1-9]\d{0,2}[.,]\d{3}$")]
    private static partial Regex MayBeThousands();
}
