using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace EmFunctional.Cli;

/// <summary>Files are written whole or not at all, and never over an input. A pipe is written into.</summary>
internal static class OutputFile
{
    /// <summary>The upper half of an HRESULT whose lower half is a Windows error code.</summary>
    private const int WindowsErrorPrefix = 0x8007;

    /// <summary>Refuses paths that are an input under any name, each other, or not in a folder.</summary>
    public static void Check(Arguments arguments, params IEnumerable<string?> paths)
    {
        var given = paths.OfType<string>().ToArray();
        if (given.Length == 0)
            return;

        var inputs = arguments.Inputs.Append("/dev/stdin").Select(Destination.Of);
        var guarded = inputs.Where(input => input.Status?.HoldsData ?? true).Select(input => input.Identity).ToArray();
        var outputs = new HashSet<string>();

        foreach (var path in given)
        {
            if (path.Trim() == "" || Path.EndsInDirectorySeparator(path) || Directory.Exists(path))
                throw new UsageException($"\"{path}\" is not the name of a file to write.");

            var target = Destination.Of(path);
            if (guarded.Contains(target.Identity))
                throw new UsageException($"{path} is an input, and would be overwritten. Choose another name.");
            if (target.IsStream)
                continue;

            if (!outputs.Add(target.Identity))
                throw new UsageException($"{path} is given for two outputs.");
            if (!Directory.Exists(Path.GetDirectoryName(target.RealPath)))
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
            var target = Destination.Of(path);
            if (target.Descriptor is { } descriptor)
                WriteToDescriptor(descriptor, write);
            else if (target.IsStream)
                WriteToDevice(target.RealPath, write);
            else
                Draft.Write(target, write);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new UsageException($"{path} could not be written. {Cause(fault)}");
        }
    }

    /// <summary>
    /// Writes on from where the descriptor stands. Opening its path anew would write over the start of a file to which
    /// the shell is appending.
    /// </summary>
    private static void WriteToDescriptor(int descriptor, Action<Stream> write)
    {
        using var handle = new SafeFileHandle(descriptor, ownsHandle: false);
        using var stream = new FileStream(handle, FileAccess.Write);
        write(stream);

        // A FileStream keeps its own position. Asking for the handle flushes, and moves the descriptor there too.
        _ = stream.SafeFileHandle;
    }

    private static void WriteToDevice(string device, Action<Stream> write)
    {
        using var stream = new FileStream(device, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        write(stream);
        stream.Flush();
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
}
