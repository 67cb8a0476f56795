namespace EmFunctional.Files;

/// <summary>
/// How a table is written, where that cannot be found from the file. Messages call each of these as emfit does, so
/// <see cref="HeaderRows"/> is --header-rows.
/// </summary>
public sealed record ReadOptions
{
    /// <summary>What stands between cells. A space stands for any run of spaces and tabs.</summary>
    public char? Separator { get; init; }

    /// <summary>The decimal mark. The other one may then group thousands.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>Whether the first line names the columns.</summary>
    public bool? Header { get; init; }

    /// <summary>The number of rows in the header.</summary>
    public int? HeaderRows { get; init; }

    /// <summary>Lines to pass over at the top.</summary>
    public int? Skip { get; init; }

    /// <summary>The encoding of text that has no byte-order mark, such as windows-1252. The default is UTF-8.</summary>
    public string? Encoding { get; init; }

    /// <summary>More words or numbers that stand for a missing value.</summary>
    public ValueList<string> Missing { get; init; } = [];

    /// <summary>Those of the usual words for a missing value that are values here.</summary>
    public ValueList<string> NotMissing { get; init; } = [];

    /// <summary>A workbook's sheet, by its name or its number from 1.</summary>
    public string? Sheet { get; init; }

    /// <summary>Whether rows that look like totals or footnotes are data.</summary>
    public bool KeepLastRows { get; init; }

    /// <summary>Whether 01/02/2024 is in February, which is --dates day-first, or in January.</summary>
    public bool? DayFirst { get; init; }
}
