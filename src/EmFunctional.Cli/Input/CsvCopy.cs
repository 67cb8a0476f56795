using System.Globalization;
using System.Text;

namespace EmFunctional.Cli;

/// <summary>A table of typed cells, written in memory as CSV with one line for each row.</summary>
internal sealed class CsvCopy(string name, Arguments arguments, MemoryStream text)
{
    public const char Separator = ',';

    /// <summary>Unicode's line separator stands for a break in a cell, so that each row is one line.</summary>
    private const string BreakInCell = "\u2028";

    /// <summary>Numbers are written with the mark that they will be read with.</summary>
    private readonly char decimalMark = Dialect.GivenDecimal(arguments) ?? '.';

    /// <summary>A cell of the copy, with its line breaks as they were.</summary>
    public static string Restored(string cell) => cell.Replace(BreakInCell, "\n");

    /// <summary>Adds a row, in which null is an empty cell.</summary>
    public void AddRow(IEnumerable<object?> cells)
    {
        arguments.Terminal.Cancellation.ThrowIfCancellationRequested();

        var line = string.Join(Separator, cells.Select(cell => Csv.Quoted(Text(cell), Separator)));
        var bytes = Encoding.UTF8.GetBytes(line + "\n");
        Limits.RequireUnpacked(text.Length + bytes.Length, name);
        text.Write(bytes);
    }

    /// <summary>A number gets the fewest digits that give it back exactly.</summary>
    private string Text(object? cell) =>
        cell switch
        {
            null => "",
            double or float or decimal => Plain(cell).Replace('.', decimalMark),
            bool truth => truth ? "TRUE" : "FALSE",
            DateTime { TimeOfDay.Ticks: 0 } date => Invariant($"{date:yyyy-MM-dd}"),
            DateTime time => Invariant($"{time:yyyy-MM-dd HH:mm:ss.FFFFFFF}"),
            _ => Plain(cell).ReplaceLineEndings(BreakInCell),
        };

    private static string Plain(object cell) => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "";
}
