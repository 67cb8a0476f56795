namespace EmFunctional.Cli;

/// <summary>
/// Reads each run of spaces between cells as one tab, and drops those at the ends of a line. Quoted text is left alone.
/// </summary>
internal sealed class SpacesAsTabs(TextReader inner) : ConvertingReader(inner)
{
    private bool inQuotes;
    private bool lineHasCell;

    /// <summary>Whether spaces have followed a cell. They become a tab only if another cell follows them.</summary>
    private bool gapPending;

    protected override void Convert(ReadOnlySpan<char> text)
    {
        var converted = Converted;
        foreach (var c in text)
        {
            if (!inQuotes && c is ' ' or '\t')
            {
                gapPending = lineHasCell;
                continue;
            }

            var endsLine = !inQuotes && c is '\n' or '\r';
            if (gapPending && !endsLine)
                converted.Append('\t');
            converted.Append(c);

            inQuotes ^= c == '"';
            gapPending = false;
            lineHasCell = !endsLine;
        }
    }
}
