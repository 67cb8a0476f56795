using System.Buffers;
using System.Text.RegularExpressions;

namespace EmFunctional.Files;

/// <summary>The words with which spreadsheets and people mark a row that summarises others.</summary>
internal static partial class SummaryLabel
{
    private const string Totals = "total|totals|subtotal|totale|totaal|sum|summe|gesamt|gesamtergebnis|ergebnis";
    private const string Means = "average|avg|mean|mittelwert|moyenne";
    private const string Others = "median|min|minimum|max|maximum|sd|std|stdev|count|25%|50%|75%";

    /// <summary>Every label holds one of these, which are quicker to search for.</summary>
    private static readonly SearchValues<string> Words = SearchValues.Create(
        $"{Totals}|{Means}|{Others}|all".Split('|'),
        StringComparison.OrdinalIgnoreCase
    );

    public static bool Matches(ReadOnlySpan<char> text) =>
        text.ContainsAny(Words) && (Plain().IsMatch(text) || WithGroup().IsMatch(text));

    /// <summary>A label with no name of a group in it. A name or a category is seldom a plain total.</summary>
    [GeneratedRegex(
        $"^(grand |overall )?((?<total>{Totals})|{Means}|all|overall|(?<other>{Others})):?$",
        RegexOptions.IgnoreCase
    )]
    public static partial Regex Plain();

    /// <summary>One such as "North total" or "Mean of men".</summary>
    [GeneratedRegex($@"^(?<word>{Totals}|{Means})\b|\b(?<word>{Totals}|{Means}):?$", RegexOptions.IgnoreCase)]
    public static partial Regex WithGroup();
}
