using System.Runtime.InteropServices;
using System.Text;

namespace EmFunctional.Cli;

/// <summary>Files are written whole or not at all, and never over an input.</summary>
internal static class OutputFile
{
    /// <summary>A longer chain of symbolic links is taken for a loop, as Linux takes it.</summary>
    private const int MostLinks = 40;

    /// <summary>The upper half of an HRESULT whose lower half is a Windows error code.</summary>
    private const int WindowsErrorPrefix = 0x8007;

    /// <summary>Refuses paths that are an input, each other, or not in a folder.</summary>
    public static void Check(Arguments arguments, params IEnumerable<string?> paths)
    {
        var comparer = OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;
        var inputs = arguments.Inputs.Append("/dev/stdin").Select(RealPath).ToHashSet(comparer);
        var outputs = new HashSet<string>(comparer);

        foreach (var path in paths)
        {
            if (path is null || IsDevice(path))
                continue;

            if (path.Trim() == "" || Directory.Exists(path))
                throw new UsageException($"\"{path}\" is not the name of a file to write.");

            var target = RealPath(path);
            if (inputs.Contains(target))
                throw new UsageException($"{path} is an input, and would be overwritten. Choose another name.");
            if (!outputs.Add(target))
                throw new UsageException($"{path} is given for two outputs.");
            if (!Directory.Exists(Path.GetDirectoryName(target)))
                throw new UsageException($"The folder for {path} does not exist.");
        }
    }

    /// <summary>Writes UTF-8 with no byte-order mark, and with the same line ends on every system.</summary>
    public static void WriteText(string path, Action<TextWriter> write)
    {
        void WriteEncoded(Stream stream)
        {
            var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
            using var writer = new StreamWriter(stream, utf8, leaveOpen: true) { NewLine = "\n" };
            write(writer);
        }

        Write(path, WriteEncoded);
    }

    public static void Write(string path, Action<Stream> write)
    {
        try
        {
            if (IsDevice(path))
                WriteToDevice(path, write);
            else
                WriteThroughDraft(RealPath(path), write);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new UsageException($"{path} could not be written. {Cause(fault)}");
        }
    }

    private static void WriteToDevice(string device, Action<Stream> write)
    {
        using var stream = new FileStream(device, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        write(stream);
        stream.Flush();
    }

    /// <summary>Writes beside the target and renames, so that an interruption leaves the old file as it was.</summary>
    private static void WriteThroughDraft(string target, Action<Stream> write)
    {
        var draft = Path.Combine(Path.GetDirectoryName(target)!, $".{Path.GetRandomFileName()}.tmp");
        try
        {
            using (var stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }
            File.Move(draft, target, overwrite: true);
        }
        finally
        {
            if (File.Exists(draft))
                File.Delete(draft);
        }
    }

    /// <summary>Why writing failed. The exception's own message names the draft, which the user never sees.</summary>
    private static string Cause(Exception fault) =>
        fault switch
        {
            UnauthorizedAccessException => "Access is denied.",
            DirectoryNotFoundException => "Its folder does not exist.",
            FileNotFoundException => "No file can be made there.",
            PathTooLongException => "Its name is too long.",
            _ when SystemErrorCode(fault) is { } code => $"{Marshal.GetPInvokeErrorMessage(code).TrimEnd('.')}.",
            _ => fault.Message,
        };

    /// <summary>The operating system's number for the failure. On Unix, HResult is errno itself.</summary>
    private static int? SystemErrorCode(Exception fault)
    {
        if (fault.HResult > 0)
            return fault.HResult;

        return fault.HResult >>> 16 == WindowsErrorPrefix ? fault.HResult & 0xFFFF : null;
    }

    private static bool IsDevice(string path) =>
        path is "/dev/null" or "/dev/stdout" or "/dev/stderr" or "/dev/full"
        || path.StartsWith("/dev/fd/", StringComparison.Ordinal);

    /// <summary>The full path, with every link in it followed.</summary>
    private static string RealPath(string path) => FollowLinks(Path.GetFullPath(path), linksFollowed: 0);

    private static string FollowLinks(string fullPath, int linksFollowed)
    {
        if (Path.GetDirectoryName(fullPath) is not { } folder)
            return fullPath;

        var realFolder = FollowLinks(folder, linksFollowed);
        var path = Path.Combine(realFolder, Path.GetFileName(fullPath));
        if (linksFollowed >= MostLinks || new FileInfo(path).LinkTarget is not { } link)
            return path;

        var linked = Path.GetFullPath(link, Path.GetDirectoryName(path)!);
        return FollowLinks(linked, linksFollowed + 1);
    }
}
