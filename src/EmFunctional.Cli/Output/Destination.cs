using System.Globalization;

namespace EmFunctional.Cli;

/// <summary>What a path leads to, once every link in it is followed.</summary>
/// <param name="RealPath">The full path with no link in it, unless it ends in a descriptor.</param>
internal sealed record Destination(string RealPath)
{
    /// <summary>A longer chain of symbolic links is taken for a loop, as Linux takes it.</summary>
    private const int MostLinks = 40;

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

    public static Destination Of(string path) => new(FollowLinks(Path.GetFullPath(path), linksFollowed: 0));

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

    private static string FollowLinks(string fullPath, int linksFollowed)
    {
        if (Path.GetDirectoryName(fullPath) is not { } folder)
            return fullPath;

        var realFolder = FollowLinks(folder, linksFollowed);
        var path = Path.GetFullPath(Path.Combine(realFolder, Path.GetFileName(fullPath)));
        if (DescriptorAt(path) is not null || new FileInfo(path).LinkTarget is not { } link)
            return path;

        if (linksFollowed >= MostLinks)
            throw new IOException($"The links at {path} form a loop.");

        // The link's own ".." may follow another link, so it is left for each step to resolve.
        var linked = Path.Combine(realFolder, link);
        return FollowLinks(Path.TrimEndingDirectorySeparator(linked), linksFollowed + 1);
    }
}
