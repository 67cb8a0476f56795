using LanguageExt;

namespace EmFunctional.Files;

/// <summary>A table from text, a workbook, Parquet, gzip or a folder of those, with a type for each column.</summary>
public sealed partial class TableFile
{
    /// <summary>The parts of a folder may each have the same things to note, so only the first few are kept.</summary>
    public const int MostNotes = 12;

    internal TableFile(Part part, Reading reading)
    {
        Name = reading.Name;
        Part = part;
        Options = reading.Options;
        Notes = [.. reading.Notes.Take(MostNotes)];
        Columns = [.. part.Columns];
    }

    /// <summary>What messages call it.</summary>
    public string Name { get; }

    /// <summary>The number of its rows of data.</summary>
    public int RowCount => Part.Count;

    /// <summary>All its columns.</summary>
    public ValueList<Column> Columns { get; }

    /// <summary>What had to be assumed, and which rows were left out.</summary>
    public ValueList<string> Notes { get; }

    internal Part Part { get; }

    internal ReadOptions Options { get; }

    /// <summary>Reads a file, or all those in a folder as one table.</summary>
    /// <returns>
    /// The table, or the fault with its place. A layout that is ambiguous is a fault that names an option.
    /// </returns>
    public static Either<EmError, TableFile> Read(
        string path,
        ReadOptions? options = null,
        CancellationToken cancellation = default
    ) => Attempt(() => Open(new(path, options ?? new(), cancellation), bytes: null));

    /// <summary>Reads the rest of a stream, which is kept in memory.</summary>
    public static Either<EmError, TableFile> Read(
        Stream stream,
        ReadOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        var reading = new Reading("the stream", options ?? new(), cancellation);
        return Attempt(() => Open(reading, InputBytes.KeptInMemory(stream, reading.Name, cancellation)));
    }

    /// <summary>Reads some bytes, or given none, the file or the folder of that name.</summary>
    internal static TableFile Open(Reading reading, InputBytes? bytes)
    {
        var name = reading.Name;
        Part Read(string path, Reading own) =>
            Formats.Read(bytes ?? InputBytes.OfFile(path).Seekable(path, own.Cancellation), own);
        Part InFolder(string path) =>
            Parts.WithKeys(Read(Path.Join(name, path), reading with { Name = path }), path, reading.Options);

        var paths = bytes is null && Directory.Exists(name) ? Parts.In(name, reading.Note) : null;
        if (paths is [])
            throw Fault.Of($"There is no table in the folder {name}.");

        var part = paths is null ? Read(name, reading) : Parts.Joined(paths, Array.ConvertAll(paths, InFolder));
        return part.Count > 0 ? new(part, reading) : throw Fault.Of($"{name} has no rows of data.");
    }

    private static Either<EmError, T> Attempt<T>(Func<T> read)
    {
        try
        {
            return EmResult.Try<T>(() => read());
        }
        catch (OperationCanceledException)
        {
            return new EmError.Cancelled();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return new EmError.InvalidData(fault.Message);
        }
    }
}
