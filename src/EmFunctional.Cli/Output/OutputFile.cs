using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace EmFunctional.Cli;

/// <summary>Files are written whole or not at all, and never over an input. A pipe is written into.</summary>
internal static class OutputFile
{
    /// <summary>Refuses paths that are an input under any name, each other, or not in a folder.</summary>
    public static void Check(Arguments arguments, params IEnumerable<string?> paths)
    {
        var outputs = new HashSet<Destination>();
        foreach (var path in paths.OfType<string>())
        {
            if (path.Trim() == "" || Path.EndsInDirectorySeparator(path) || Directory.Exists(path))
                throw new UsageException($"\"{path}\" is not the name of a file to write.");

            var target = Destination.Of(path);
            if (arguments.Inputs.Select(Destination.Of).Any(target.IsSameAs))
                throw new UsageException($"{path} is an input, and would be overwritten. Choose another name.");
            if (!target.IsDevice && !outputs.Add(target))
                throw new UsageException($"{path} is given for two outputs.");
            if (!Directory.Exists(Path.GetDirectoryName(target.RealPath)))
                throw new UsageException($"The folder for {path} does not exist.");
        }
    }

    /// <summary>Refuses to replace a file of another kind than is to be written.</summary>
    /// <param name="path">The file, if it was asked for.</param>
    /// <param name="kind">What a message calls that kind.</param>
    /// <param name="mark">Text with which the files of that kind nearly begin.</param>
    /// <param name="ending">An ending that only they have.</param>
    public static void RequireKind(string? path, string kind, string mark, string? ending = null)
    {
        if (path is null || Destination.Of(path) is not { IsDevice: false, Filled: { } old } || old.Extension == ending)
            return;

        if (!System.Text.Encoding.UTF8.GetString(InputBytes.OfFile(old.FullName).Head()).Contains(mark))
            throw new UsageException(
                $"{path} is not {kind}, and would be overwritten. Choose another name, or delete it."
            );
    }

    /// <summary>UTF-8 with no byte-order mark, and with the same line ends on every system.</summary>
    public static Action<Stream> Text(Action<TextWriter> write) =>
        stream =>
        {
            using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
            write(writer);
        };

    public static void WriteText(string path, Action<TextWriter> write) => Write((path, Text(write)));

    /// <summary>
    /// Writes each file in full under another name, and then moves them all into place. So a failure or an interruption
    /// leaves the old ones as they were.
    /// </summary>
    public static void Write(params IEnumerable<(string Path, Action<Stream> Write)> files)
    {
        var drafts = new List<(string Path, string Draft)>();
        var current = "";
        try
        {
            foreach (var (path, write) in files)
                WriteOne(Destination.Of(current = path), write, begun: draft => drafts.Add((path, draft)));
            foreach (var (path, draft) in drafts)
                File.Move(draft, Destination.Of(current = path).RealPath, overwrite: true);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new UsageException($"{current} could not be written. {Cause(fault)}");
        }
        finally
        {
            drafts.ForEach(own => File.Delete(own.Draft));
        }
    }

    private static void WriteOne(Destination target, Action<Stream> write, Action<string> begun)
    {
        // Opening the old file changes nothing in it, and fails if its mode forbids writing. A descriptor is written on
        // from where it stands, since the shell may be appending to it.
        using var old = target switch
        {
            { Descriptor: { } number } => new FileStream(
                new SafeFileHandle(number, ownsHandle: false),
                FileAccess.Write
            ),
            _ when File.Exists(target.RealPath) => new(
                target.RealPath,
                FileMode.Open,
                FileAccess.Write,
                FileShare.ReadWrite | FileShare.Delete
            ),
            _ => null,
        };
        if (old is not null && (target.IsDevice || !old.CanSeek))
        {
            write(old);

            // A FileStream keeps its own position. Asking for the handle flushes, and moves the descriptor there too.
            _ = old.SafeFileHandle;
            return;
        }

        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (old is not null && !OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;

        using var draft = new FileStream(
            Path.Join(Path.GetDirectoryName(target.RealPath), $".{Path.GetRandomFileName()}.tmp"),
            options
        );
        begun(draft.Name);
        if (old is not null && !OperatingSystem.IsWindows())
            File.SetUnixFileMode(draft.SafeFileHandle, File.GetUnixFileMode(old.SafeFileHandle));
        write(draft);
        draft.Flush(flushToDisk: true);
    }

    /// <summary>
    /// The exception's own message names the draft, which the user never sees. On Unix, HResult is errno.
    /// </summary>
    private static string Cause(Exception fault) =>
        fault switch
        {
            UnauthorizedAccessException => "Access to it or to its folder is denied.",
            DirectoryNotFoundException => "Its folder does not exist.",
            FileNotFoundException => "No file can be made there.",
            PathTooLongException => "Its name is too long.",
            { HResult: > 0 } => $"{Marshal.GetPInvokeErrorMessage(fault.HResult).TrimEnd('.')}.",
            _ => fault.Message,
        };
}
