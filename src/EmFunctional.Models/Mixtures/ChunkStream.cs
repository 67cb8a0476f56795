namespace EmFunctional.Models;

/// <summary>Reads data that is larger than memory, a chunk at a time.</summary>
internal static class ChunkStream
{
    /// <summary>
    /// The rows that count in each chunk, as the family's passes read them. Each enumeration reads and checks the
    /// source anew, and a fault in it ends the step that is running.
    /// </summary>
    /// <param name="chunks">The source.</param>
    /// <param name="first">The rows of the first chunk.</param>
    public static IEnumerable<LatentRows<T>> Bind<T>(IEnumerable<Dataset> chunks, LatentRows<T> first)
    {
        var number = 0;
        foreach (var chunk in chunks.Where(chunk => chunk.RowCount > 0))
        {
            number++;
            yield return BindChunk(chunk, number, first).OrThrow();
        }

        if (number == 0)
        {
            const string Message = "The source yielded no rows. It must yield the same chunks on every pass.";
            throw new EmException(new EmError.InvalidData(Message));
        }
    }

    /// <summary>
    /// The chunks with their weights scaled as those of one table. It reads the source once, and leaves any fault in it
    /// for the passes to report.
    /// </summary>
    public static IEnumerable<Dataset> OnOneScale(IEnumerable<Dataset> chunks)
    {
        var ofEach = chunks.Where(chunk => chunk.Valid().IsRight).Select(chunk => chunk.GivenTotals);
        var totals = ofEach.Aggregate(WeightTotals.Of([]), (sum, next) => sum.Merge(next));
        return chunks.Select(chunk => chunk.Rescaled(totals.Kind, totals.Factor));
    }

    private static Either<EmError, LatentRows<T>> BindChunk<T>(Dataset chunk, int number, LatentRows<T> first)
    {
        if (
            !first
                .Form.Arrange(chunk)
                .Bind(table => LatentRows<T>.Of(first.Form, table, first.Threads))
                .TryGet(out var rows, out var fault)
        )
            return fault with { Message = $"In chunk {number}: {fault}" };

        var (own, expected) = (rows.Table.ColumnCount, first.Table.ColumnCount);
        return own == expected
            ? rows.Informative()
            : new EmError.InvalidData($"Chunk {number} has {own} columns, but the first has {expected}.");
    }
}
