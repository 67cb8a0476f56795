namespace EmFunctional.Cluster;

/// <summary>What a worker has written for a shard.</summary>
internal sealed record WrittenPart(int Rows, ValueList<string> Notes);

/// <summary>The one folder under which a worker writes. A fault is thrown.</summary>
internal sealed class PartFolder(WorkerSettings settings)
{
    private readonly TableFolder? folder = settings.OutputFolder is { } path ? new(path) : null;

    /// <summary>Refuses a folder in which the parts could replace other files, or be mixed with them.</summary>
    public void RequireEmpty(PartOrder order)
    {
        var place = Resolve(order);
        if (File.Exists(place) || (Directory.Exists(place) && Directory.EnumerateFileSystemEntries(place).Any()))
            throw Faults.Invalid(
                $"{order.Path} is not an empty folder. Choose another name for the parts, or delete it."
            );
    }

    /// <summary>A part appears whole or not at all. So a worker that takes a lost one's place can write it again.</summary>
    public WrittenPart Write(TableFile shard, PartOrder order)
    {
        var path = Resolve(order);
        if (shard.RowCount == 0)
            return new(Rows: 0, Notes: []);

        var draft = Path.Join(Path.GetDirectoryName(path), $".{Path.GetRandomFileName()}.tmp");
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            ValueList<string> notes;
            using (var part = new StreamWriter(draft) { NewLine = "\n" })
                notes = settings.Writers[order.Writer](shard, order.Order, part);

            File.Move(draft, path, overwrite: true);
            settings.Log?.Invoke($"Wrote {order.Path}: {shard.RowCount} rows.");
            return new(shard.RowCount, [.. shard.Notes, .. notes]);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw Faults.Invalid($"The part {order.Path} cannot be written. {fault.Message}");
        }
        finally
        {
            if (File.Exists(draft))
                File.Delete(draft);
        }
    }

    private string Resolve(PartOrder order) =>
        folder is null
            ? throw Faults.Invalid(
                "A worker has no output folder, and so writes nothing. Give each one, as with --out."
            )
        : !settings.Writers.ContainsKey(order.Writer)
            ? throw Faults.Invalid($"A worker has no writer called {order.Writer}. Register it on each.")
        : folder.Resolve(order.Path);
}
