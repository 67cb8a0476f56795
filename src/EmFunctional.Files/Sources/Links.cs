namespace EmFunctional.Files;

/// <summary>Follows symbolic links.</summary>
internal static class Links
{
    /// <summary>A longer chain of symbolic links is taken for a loop, as Linux takes it.</summary>
    private const int MostLinks = 40;

    /// <summary>The same full path with each link replaced by its target, except a last one that is to stay.</summary>
    public static string Follow(string fullPath, Predicate<string>? stays = null, int followed = 0)
    {
        fullPath = Path.TrimEndingDirectorySeparator(fullPath);
        if (Path.GetDirectoryName(fullPath) is not { } folder)
            return fullPath;

        var realFolder = Follow(folder, stays, followed);
        var path = Path.GetFullPath(Path.Combine(realFolder, Path.GetFileName(fullPath)));
        if (stays?.Invoke(path) == true || new FileInfo(path).LinkTarget is not { } link)
            return path;
        if (followed == MostLinks)
            throw Fault.Of($"The symbolic links at {Path.GetFileName(path)} form a loop.");

        // The link's own ".." may follow another link, so it is left for each step to resolve.
        return Follow(Path.Combine(realFolder, link), stays, followed + 1);
    }
}
