using System.Text.RegularExpressions;

namespace EmFunctional.Cli;

/// <summary>Which spellings are one category, and which only look as if they were meant to be.</summary>
internal static partial class Categories
{
    /// <summary>
    /// The label with its accents and line breaks in one form, and 3 for 3.0, which is how pandas writes a code in a
    /// column with gaps.
    /// </summary>
    public static string Spelling(string text, char decimalMark)
    {
        var match = WholeWithDecimalZero().Match(text);
        if (!match.Success)
            return Accents.Composed(text).ReplaceLineEndings("\n");

        var wholePart = match.Groups[1].Value;
        var mark = match.Groups[2].Value[0];
        return mark == decimalMark ? wholePart : text;
    }

    /// <summary>
    /// What looks like a mistake in a column's labels. Nothing is merged or dropped: the genotypes Aa and aa differ
    /// only in case too.
    /// </summary>
    public static IEnumerable<string> Doubts(string column, string?[] labels)
    {
        var levels = labels.OfType<string>().Distinct().ToArray();
        var alike = AlikeButForCaseOrSpacing(levels);
        if (alike is not null)
        {
            yield return $"Column {column} has both \"{alike.First()}\" and \"{alike.Last()}\", "
                + "which are written differently and were taken as different categories.";
        }

        if (labels is [.., { } last] && TotalsRow.IsLabel(last) && labels.Count(label => label == last) == 1)
        {
            yield return $"The last row of column {column} is \"{last}\", and was taken as data. "
                + "If it is a sum, remove it.";
        }
    }

    private static IGrouping<string, string>? AlikeButForCaseOrSpacing(string[] levels)
    {
        var groups = levels.GroupBy(Bare, StringComparer.OrdinalIgnoreCase);
        return groups.FirstOrDefault(alike => alike.Count() > 1);
    }

    /// <summary>Without spaces or a closing point, and with full-width letters narrow.</summary>
    private static string Bare(string label)
    {
        var characters = label.TrimEnd('.').Where(c => !char.IsWhiteSpace(c));
        return string.Concat(characters.Select(FullWidth.ToNarrow));
    }

    [GeneratedRegex(@"^(-?\d+)([.,]0{1,2})$")]
    private static partial Regex WholeWithDecimalZero();
}
