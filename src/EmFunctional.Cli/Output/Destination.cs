using System.Globalization;

namespace EmFunctional.Cli;

/// <summary>What a path leads to, once every link in it is followed.</summary>
/// <param name="RealPath">The full path with no link in it, unless it ends in a descriptor.</param>
/// <param name="Status">Null if there is no file yet, or the system does not say.</param>
internal sealed record Destination(string RealPath, FileStatus? Status)
{
    /// <summary>A longer chain of symbolic links is taken for a loop, as Linux takes it.</summary>
    private const int MostLinks = 40;

    /// <summary>The number of a file that this process has open, for a path such as /dev/fd/3 or /dev/stdout.</summary>
    public int? Descriptor => DescriptorAt(RealPath);

    /// <summary>Whether it is written into, as a pipe or a device is, and not replaced.</summary>
    public bool IsStream =>
        Descriptor is not null
        || (Status is { } status ? !status.IsRegular : Path.GetDirectoryName(RealPath) == "/dev");

    /// <summary>The same for every name of one file. Where there is no status, the path has to do.</summary>
    public string Identity => Status?.Identity ?? (OperatingSystem.IsLinux() ? RealPath : RealPath.ToUpperInvariant());

    public static Destination Of(string path)
    {
        var realPath = FollowLinks(Path.GetFullPath(path), linksFollowed: 0);
        return new(realPath, FileStatus.Of(realPath));
    }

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
