using System.Globalization;

namespace EmFunctional.Cli;

/// <summary>What a path leads to, once every link in it is followed.</summary>
/// <param name="RealPath">The full path with no link in it, unless it ends in a descriptor.</param>
internal sealed record Destination(string RealPath)
{
    /// <summary>The number of a file that this process has open, for a path such as /dev/fd/3 or /dev/stdout.</summary>
    public int? Descriptor => DescriptorAt(RealPath);

    /// <summary>Whether it is written into and not replaced. A named pipe shows that only when it is opened.</summary>
    public bool IsDevice =>
        Descriptor is not null
        || (
            RealPath.StartsWith("/dev/", StringComparison.Ordinal)
            && !RealPath.StartsWith("/dev/shm/", StringComparison.Ordinal)
        );

    /// <summary>The file behind it, if that has anything in it. A pipe or a device has not.</summary>
    public FileInfo? Filled =>
        new FileInfo(Descriptor is null ? RealPath : new FileInfo(RealPath).LinkTarget ?? RealPath)
            is { Exists: true, Length: > 0 } file
            ? file
            : null;

    public static Destination Of(string path) =>
        new(Links.Follow(Path.GetFullPath(path), stays: link => DescriptorAt(link) is not null));

    /// <summary>Whether both are one file. Its hard links have other paths, but the same length and time.</summary>
    public bool IsSameAs(Destination other) =>
        (RealPath == other.RealPath && !IsDevice)
        || (
            Filled is { } own
            && (own.Length, own.LastWriteTimeUtc) == (other.Filled?.Length, other.Filled?.LastWriteTimeUtc)
        );

    private static int? DescriptorAt(string path)
    {
        var folder = Path.GetDirectoryName(path);
        if (folder != "/dev/fd" && folder != $"/proc/{Environment.ProcessId}/fd")
            return null;

        return int.TryParse(Path.GetFileName(path), CultureInfo.InvariantCulture, out var number) ? number : null;
    }
}
