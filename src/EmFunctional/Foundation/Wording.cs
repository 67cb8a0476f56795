namespace EmFunctional;

/// <summary>
/// The terms in which failures and warnings are put to a reader. A program that reads files can speak of lines in place
/// of rows, and name its own option for a remedy.
/// </summary>
public sealed record Wording
{
    /// <summary>The library's own terms, in which every <c>Message</c> is written.</summary>
    public static Wording Default { get; } = new();

    /// <summary>A row, from 1, and perhaps a column's name → where that is: "in row 3 of column x".</summary>
    public Func<int, string?, string> Place { get; init; } =
        (row, column) => column is null ? $"in row {row}" : $"in row {row} of column {column}";

    /// <summary>A remedy → the remedy as it is offered, or null where the reader cannot act on it.</summary>
    public Func<Remedy, Remedy?> Offer { get; init; } = remedy => remedy;
}
