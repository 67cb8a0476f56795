using System.Runtime.CompilerServices;
using nietras.SeparatedValues;

namespace EmFunctional.Cli;

/// <summary>Passes over the rows of a file, as often as is needed.</summary>
internal sealed class RowScanner(Source source, Dialect dialect, CancellationToken cancellation)
{
    /// <summary>Ctrl-Z, with which old Windows programs end a file.</summary>
    private const string EndOfFileMark = "\u001A";

    /// <summary>What closes a table that was copied from Markdown.</summary>
    private const string CodeFence = "```";

    /// <summary>Makes one pass.</summary>
    /// <param name="onRow">Takes each row of data and its line.</param>
    /// <param name="onHeader">Takes the header before any row, or null if the file has none.</param>
    /// <returns>The number of blank lines that have a row after them.</returns>
    public int Scan(Action<SepReader.Row, int> onRow, Action<string[]?>? onHeader = null)
    {
        using var text = source.Reader();
        for (var i = 0; i < dialect.Skipped; i++)
            text.ReadLine();

        var line = dialect.Skipped + 1;
        var headerIsNext = dialect.HasHeader;
        var blankLines = 0;
        var blankLinesAboveLastRow = 0;
        try
        {
            using var reader = Records.Open(text, dialect.Separator, dialect.HasStrayQuotes);
            if (!dialect.HasHeader)
                onHeader?.Invoke(null);

            while (reader.MoveNext())
            {
                var row = reader.Current;
                cancellation.ThrowIfCancellationRequested();

                // Sep reads the first row ahead, and then gives it the line of the second.
                line = dialect.Skipped + (row.RowIndex == 0 ? 1 : row.LineNumberFrom);
                if (row.Span.Contains('"'))
                    CheckQuotes(row, line);

                if (headerIsNext)
                {
                    onHeader?.Invoke(Records.Texts(row));
                    headerIsNext = false;
                }
                else if (row.ColCount == 1 && row.Span.Trim() is "" or CodeFence or EndOfFileMark)
                {
                    blankLines++;
                }
                else
                {
                    blankLinesAboveLastRow = blankLines;
                    onRow(row, line);
                }
            }
            return blankLinesAboveLastRow;
        }
        catch (NotSupportedException)
        {
            // Sep throws this when one row outgrows its buffer, as the rest of a file does after an open quote.
            throw QuoteFault($"A quote opens after line {line} of {source.Name} and is never closed.");
        }
    }

    /// <summary>A stray quote would swallow the cells and lines after it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CheckQuotes(SepReader.Row row, int line)
    {
        for (var j = 0; j < row.ColCount; j++)
        {
            var cell = row[j].Span;
            var quotes = cell.Count('"');
            var isPlainOrQuoted = quotes == 0 || (quotes == 2 && cell is ['"', .., '"']);
            if (!isPlainOrQuoted && HasSwallowed(cell.Trim(), quotes))
            {
                throw QuoteFault(
                    $"Cell {j + 1} on line {line} of {source.Name} has a quote that is not closed. "
                        + "Put the cell in quotes, and double those inside it."
                );
            }
        }
    }

    private bool HasSwallowed(ReadOnlySpan<char> cell, int quotes)
    {
        if (quotes % 2 == 1)
            return true;

        var isProperlyQuoted = cell is ['"', .. var inside, '"'] && 2 * inside.Count("\"\"") == quotes - 2;
        return !isProperlyQuoted && cell.ContainsAny(dialect.Separator, '\n', '\r');
    }

    /// <summary>The first fault only shows that the file needs the slower reading, which allows for it.</summary>
    private Exception QuoteFault(string message) =>
        dialect.HasStrayQuotes ? new UsageException(message) : new StrayQuoteException();
}

/// <summary>Ends a pass over a file that must be read again with <see cref="Dialect.HasStrayQuotes"/>.</summary>
internal sealed class StrayQuoteException : Exception;
