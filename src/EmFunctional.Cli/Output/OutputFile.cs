using System.Text;

namespace EmFunctional.Cli;

/// <summary>Files are written whole or not at all, and never over an input.</summary>
internal static class OutputFile
{
    /// <summary>Refuses paths that are an input, each other, or not in a folder.</summary>
    public static void Check(Arguments arguments, params IEnumerable<string?> paths)
    {
        var comparer = OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;
        var (inputs, outputs) = (
            arguments.Inputs.Append("/dev/stdin").Select(Real).ToHashSet(comparer),
            new HashSet<string>(comparer)
        );
        foreach (var path in paths.OfType<string>().Where(path => !IsDevice(path)))
        {
            if (path.Trim() == "" || Directory.Exists(path))
                throw new UsageException($"\"{path}\" is not the name of a file to write.");
            if (inputs.Contains(Real(path)))
                throw new UsageException($"{path} is an input, and would be overwritten. Choose another name.");
            if (!outputs.Add(Real(path)))
                throw new UsageException($"{path} is given for two outputs.");
            if (!Directory.Exists(Path.GetDirectoryName(Real(path))))
                throw new UsageException($"The folder for {path} does not exist.");
        }
    }

    public static void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
        {
            using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true) { NewLine = "\n" };
            write(writer);
        });

    /// <summary>Writes beside the target and renames, so that an interruption leaves the old file as it was.</summary>
    public static void Write(string path, Action<Stream> write)
    {
        var target = IsDevice(path) ? path : Real(path);
        var draft = IsDevice(path)
            ? path
            : Path.Combine(Path.GetDirectoryName(target)!, $".{Path.GetRandomFileName()}.tmp");
        try
        {
            using (
                var stream = new FileStream(
                    draft,
                    draft == target ? FileMode.Open : FileMode.CreateNew,
                    FileAccess.Write,
                    FileShare.ReadWrite
                )
            )
            {
                write(stream);
                stream.Flush(flushToDisk: draft != target);
            }
            if (draft != target)
                File.Move(draft, target, overwrite: true);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new UsageException($"{path} could not be written. {fault.Message.Replace(draft, path)}");
        }
        finally
        {
            if (draft != target && File.Exists(draft))
                File.Delete(draft);
        }
    }

    private static bool IsDevice(string path) =>
        path is "/dev/null" or "/dev/stdout" or "/dev/stderr" or "/dev/full"
        || path.StartsWith("/dev/fd/", StringComparison.Ordinal);

    /// <summary>The path with every link in it followed.</summary>
    private static string Real(string path) => Follow(Path.GetFullPath(path), 0);

    private static string Follow(string full, int links)
    {
        if (Path.GetDirectoryName(full) is not { } folder)
            return full;
        var here = Path.Combine(Follow(folder, links), Path.GetFileName(full));
        return links < 40 && new FileInfo(here).LinkTarget is { } target
            ? Follow(Path.GetFullPath(target, Path.GetDirectoryName(here)!), links + 1)
            : here;
    }
}
