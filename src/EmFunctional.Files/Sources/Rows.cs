namespace EmFunctional.Files;

/// <summary>One pass over rows of cells, whether of text or of a sheet.</summary>
internal abstract class Rows : IDisposable
{
    /// <summary>The line, from 1, on which the row begins.</summary>
    public int Line { get; protected set; }

    /// <summary>The line on which it ends.</summary>
    public int LastLine { get; protected set; }

    /// <summary>The number of its cells.</summary>
    public int Count { get; protected set; }

    /// <summary>Whether a quote in it is never closed, and so has swallowed the lines after it.</summary>
    public bool HasOpenQuote { get; protected set; }

    /// <summary>A cell's text, without its quotes.</summary>
    public abstract ReadOnlySpan<char> this[int column] { get; }

    public abstract bool MoveNext();

    public virtual bool IsQuoted(int column) => false;

    /// <summary>
    /// Gives each cell from the first on its number, NaN if it is missing or past the row's end, or
    /// <see cref="Cells.TextMark"/>.
    /// </summary>
    public abstract void ReadValues(int first, double[] values, Cells meaning);

    public string[] Texts() => [.. Enumerable.Range(0, Count).Select(j => this[j].Trim().ToString())];

    public abstract void Dispose();
}

/// <summary>Rows of numbers, text, dates and truth values, in which null is an empty cell.</summary>
internal sealed class TypedRows : Rows
{
    private readonly IEnumerator<object?[]> rows;

    public TypedRows(IEnumerable<object?[]> rows, int width, int linesBefore)
    {
        this.rows = rows.GetEnumerator();
        Count = width;
        LastLine = linesBefore;
    }

    public override ReadOnlySpan<char> this[int column] => Spelling.OfValue(At(column));

    public override bool MoveNext()
    {
        Line = ++LastLine;
        return rows.MoveNext();
    }

    public override void ReadValues(int first, double[] values, Cells meaning)
    {
        for (var j = 0; j < values.Length; j++)
            values[j] = At(first + j) is double number ? meaning.Value(number) : meaning.Value(this[first + j]);
    }

    public override void Dispose() => rows.Dispose();

    private object? At(int column) => column < rows.Current.Length ? rows.Current[column] : null;
}
