namespace EmFunctional.Files;

/// <summary>The paths of some tables, and a note of any files that were passed over.</summary>
public sealed record TableList(ValueList<string> Paths, ValueList<string> Notes);

/// <summary>
/// The one folder under which a worker reads or writes. Every path that a client names goes through it. A fault is
/// thrown as an <see cref="EmException"/>.
/// </summary>
public sealed class TableFolder
{
    private readonly string root;

    /// <summary>The folder must exist.</summary>
    public TableFolder(string folder)
    {
        if (!Directory.Exists(folder))
            throw Fault.Of($"The folder {folder} does not exist.");

        root = Links.Follow(Path.GetFullPath(folder));
    }

    /// <summary>The tables that a folder, a file or a name with * and ? stands for, with part-2 before part-10.</summary>
    public TableList List(string pattern)
    {
        var hasWildcards = Path.GetFileName(pattern).AsSpan().ContainsAny('*', '?');
        if (!hasWildcards && File.Exists(Resolve(pattern)))
            return new([pattern], []);

        var folder = hasWildcards ? Path.GetDirectoryName(pattern)! : pattern;
        var real = Resolve(folder);
        if (!Directory.Exists(real))
            throw Fault.Of($"There is no file or folder {folder} under the worker's folder.");

        var notes = new List<string>();
        var names = hasWildcards
            ? new DirectoryInfo(real)
                .EnumerateFiles(Path.GetFileName(pattern))
                .Select(file => file.Name)
                .Where(name => name is not ['.' or '_', ..])
            : Parts.In(real, notes.Add);

        string PathOf(string name) => folder is "" or "." ? name : $"{folder.TrimEnd('/')}/{name}";
        ValueList<string> paths = [.. Parts.InOrder(names).Select(PathOf)];
        return paths.Count > 0 ? new(paths, [.. notes]) : throw Fault.Of($"There is no table in {pattern}.");
    }

    /// <summary>Reads one part of a table. It may have no rows, and has a column for each key=value in its path.</summary>
    public TableFile Read(string path, ReadOptions options, CancellationToken cancellation = default)
    {
        var reading = new Reading(path, options, cancellation);
        return new(Parts.WithKeys(Formats.Read(new(() => Open(path)), reading), path, options), reading);
    }

    /// <summary>Refuses the first part whose columns are not those of the first, other than in their order.</summary>
    public static void RequireSameColumns(IReadOnlyList<string> paths, IReadOnlyList<IReadOnlyList<string>> names) =>
        Parts.RequireSameColumns(paths, names);

    /// <summary>A pipe or a device has no length, and so is refused before it could block.</summary>
    private FileStream Open(string path)
    {
        var file = new FileInfo(Resolve(path));
        if (!file.Exists)
            throw Fault.Of("The file is missing.");
        if (file.Length == 0)
            throw Fault.Of("The file is empty, with not even a header.");

        return file.OpenRead();
    }

    /// <summary>The full path, with no link in it. One that leads out of the folder is refused.</summary>
    public string Resolve(string path)
    {
        // The path as it is written is checked first, so that nothing outside is even looked at for it.
        if (Path.IsPathRooted(path) || path.Contains('\0'))
            throw Outside(path);

        var written = Path.GetFullPath(Path.Join(root, path));
        if (!IsInside(written))
            throw Outside(path);

        var real = Links.Follow(written);
        return IsInside(real) ? real : throw Outside(path);
    }

    private bool IsInside(string fullPath)
    {
        var prefix = Path.EndsInDirectorySeparator(root) ? root : root + Path.DirectorySeparatorChar;
        return fullPath == root || fullPath.StartsWith(prefix, StringComparison.Ordinal);
    }

    private static EmException Outside(string path) =>
        Fault.Of($"The path {path} is outside the worker's folder. Name it from that folder, and stay within it.");
}
