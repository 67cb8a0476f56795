namespace EmFunctional.Cli;

/// <summary>
/// Writes a file in full under another name first, so that a failure or an interruption leaves the old one as it was.
/// </summary>
internal static class Draft
{
    public static void Write(Destination target, Action<Stream> write)
    {
        if (!File.Exists(target.RealPath))
        {
            using var draft = Create(FolderOf(target), isPrivate: false);
            Fill(draft, write, then: () => Rename(draft, target));
            return;
        }

        // Opening the old file changes nothing in it, and fails if its mode forbids writing.
        using var old = new FileStream(target.RealPath, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);

        // Only here does a named pipe show itself, on a system that gives no status.
        if (old.CanSeek)
            Replace(old, target, write);
        else
            write(old);
    }

    private static string FolderOf(Destination target) => Path.GetDirectoryName(target.RealPath)!;

    /// <summary>The draft takes the old file's place if it can be made like it, or else is copied in.</summary>
    private static void Replace(FileStream old, Destination target, Action<Stream> write)
    {
        var beside = TryCreateBeside(target);
        using var draft = beside ?? Create(Path.GetTempPath(), isPrivate: true);

        void PutInPlace()
        {
            if (beside is not null && TryMakeAlike(draft, old, target.Status) && TryRename(draft, target))
                return;

            draft.Position = 0;
            draft.CopyTo(old);
            old.SetLength(draft.Length);
            old.Flush(flushToDisk: true);
        }

        Fill(draft, write, then: PutInPlace);
    }

    private static void Fill(FileStream draft, Action<Stream> write, Action then)
    {
        try
        {
            write(draft);
            draft.Flush(flushToDisk: true);
            then();
        }
        finally
        {
            File.Delete(draft.Name);
        }
    }

    /// <summary>A file may be writable in a folder that is not.</summary>
    private static FileStream? TryCreateBeside(Destination target)
    {
        try
        {
            return Create(FolderOf(target), isPrivate: true);
        }
        catch (UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>The draft of a file that exists is private until it has that file's owner and mode.</summary>
    private static FileStream Create(string folder, bool isPrivate)
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Share = FileShare.ReadWrite | FileShare.Delete,
        };
        if (isPrivate && !OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;

        return new(Path.Combine(folder, $".{Path.GetRandomFileName()}.tmp"), options);
    }

    /// <summary>Gives the draft the old file's owner and mode. It cannot be given that file's other names.</summary>
    private static bool TryMakeAlike(FileStream draft, FileStream old, FileStatus? status)
    {
        if (!OperatingSystem.IsLinux() || status is not { HasOtherNames: false } known)
            return false;

        // A change of owner clears some bits of the mode, so it comes first.
        if (!known.TryGiveOwnerTo(draft.SafeFileHandle))
            return false;

        File.SetUnixFileMode(draft.SafeFileHandle, File.GetUnixFileMode(old.SafeFileHandle));
        return true;
    }

    private static void Rename(FileStream draft, Destination target) =>
        File.Move(draft.Name, target.RealPath, overwrite: true);

    /// <summary>A file that is mounted by itself, as in a container, cannot be renamed over.</summary>
    private static bool TryRename(FileStream draft, Destination target)
    {
        try
        {
            Rename(draft, target);
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }
}
