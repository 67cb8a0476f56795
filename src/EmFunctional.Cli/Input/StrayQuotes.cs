using System.Text;

namespace EmFunctional.Cli;

/// <summary>
/// Sep lets every quote open or close quoted text, but to a spreadsheet only one at the start of a cell does. This
/// reader puts cells such as <c>5" disk</c> in proper quotes. A quote that is never closed is left as it is.
/// </summary>
internal sealed class StrayQuotes(TextReader inner, char separator) : ConvertingReader(inner)
{
    private readonly StringBuilder cell = new();
    private Place place;
    private bool hasStrayQuote;
    private bool spansLines;

    private enum Place
    {
        BeforeCell,
        InPlainCell,
        InQuotes,
        AfterQuote,
    }

    /// <summary>R's write.table puts a backslash before a quote in quoted text, where others double it.</summary>
    private bool FollowsEscapedQuote => place == Place.AfterQuote && cell is [.., '\\', '"'];

    protected override void Convert(ReadOnlySpan<char> text)
    {
        foreach (var c in text)
        {
            var isLineEnd = c is '\n' or '\r';
            var endsCell = isLineEnd || c == separator || (separator == ' ' && c == '\t');
            var isQuoted = place == Place.InQuotes || (c == ' ' && FollowsEscapedQuote);
            if (endsCell && !isQuoted)
            {
                EndCell();
                Converted.Append(c);
                continue;
            }

            spansLines |= isLineEnd;
            place = Next(c);
            cell.Append(c);
        }

        // After a quote that is never closed, the rest of the file is not held. Sep will refuse it.
        if (cell.Length > Limits.LineLength)
            EndCell();
    }

    protected override void Finish() => EndCell();

    private Place Next(char c)
    {
        switch (place)
        {
            case Place.BeforeCell when c == '"':
                return Place.InQuotes;
            case Place.BeforeCell when char.IsWhiteSpace(c):
                return Place.BeforeCell;
            case Place.InQuotes:
                return c == '"' ? Place.AfterQuote : Place.InQuotes;
            case Place.AfterQuote when FollowsEscapedQuote:
                cell[^2] = '"';
                return c == '"' ? Place.AfterQuote : Place.InQuotes;
            case Place.AfterQuote when c == '"':
                return Place.InQuotes;
            case Place.AfterQuote when char.IsWhiteSpace(c):
                return Place.AfterQuote;
            default:
                hasStrayQuote |= c == '"' || place == Place.AfterQuote;
                return Place.InPlainCell;
        }
    }

    private void EndCell()
    {
        if (hasStrayQuote && !spansLines)
            Converted.Append('"').Append(Cells.Unquoted(cell.ToString()).Replace("\"", "\"\"")).Append('"');
        else
            Converted.Append(cell);

        cell.Clear();
        place = Place.BeforeCell;
        hasStrayQuote = false;
        spansLines = false;
    }
}
