using System.Security.Cryptography;
using System.Text;

namespace EmFunctional.Cluster;

/// <summary>
/// A file of every pass that was made, by its model and parameters. A fit is a pure function of its passes. So one that
/// is run again retraces its steps from the file, with the same starts and the same memory in its accelerator, and goes
/// on from where it was lost to the same bits.
/// </summary>
/// <remarks>
/// After a signature come entries: a key, a length, that many bytes, and their hash. The first lists the shards.
/// </remarks>
internal sealed class Checkpoint : IDisposable
{
    private const int HashSize = SHA256.HashSizeInBytes;

    private readonly string path;
    private readonly FileStream file;
    private readonly Dictionary<string, (long Offset, int Length)> entries = [];
    private readonly Lock oneAtATime = new();

    /// <summary>The keys of an earlier run's passes that this run has not yet asked for.</summary>
    private readonly SortedSet<string> inherited = new(StringComparer.Ordinal);

    private bool isOfFirstVersion;

    private Checkpoint(string path, FileStream file)
    {
        this.path = path;
        this.file = file;
    }

    /// <summary>How many of an earlier run's passes have been read from the file.</summary>
    public int Recalled { get; private set; }

    private static ReadOnlySpan<byte> Signature => "EmFunctional checkpoint 2\n"u8;

    /// <summary>
    /// Such a file's shards were read by other rules, so they may seem to have changed when they have not.
    /// </summary>
    private static ReadOnlySpan<byte> FirstSignature => "EmFunctional checkpoint 1\n"u8;

    /// <summary>Opens the file or begins it. One that is of other shards, or is no checkpoint, is refused.</summary>
    public static Checkpoint Open(string path, ValueList<ShardFacts> shards)
    {
        FileStream? file = null;
        try
        {
            file = new(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
            var checkpoint = new Checkpoint(path, file);
            checkpoint.ReadEntries();
            checkpoint.RequireSame([.. shards.Select(shard => new Stamp(shard.Name, shard.Fingerprint))]);
            file = null;
            return checkpoint;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Faults.Invalid($"The checkpoint {path} cannot be opened. {fault.Message}");
        }
        finally
        {
            file?.Dispose();
        }
    }

    /// <summary>The result of a pass from the file. If it is not there, the pass is made and kept.</summary>
    public byte[] Recall(byte[] question, Func<byte[]> makePass)
    {
        var key = SHA256.HashData(question);

        lock (oneAtATime)
        {
            try
            {
                if (Find(key) is not { } known)
                    return Append(key, makePass());

                if (inherited.Remove(Convert.ToHexString(key)))
                    Recalled++;
                return known;
            }
            catch (IOException fault)
            {
                throw Faults.Unavailable($"The checkpoint {path} could not be kept. {fault.Message}");
            }
        }
    }

    public void Dispose() => file.Dispose();

    private void ReadEntries()
    {
        if (file.Length == 0)
            file.Write(Signature);

        file.Position = 0;
        using var reader = new BinaryReader(file, Encoding.UTF8, leaveOpen: true);
        var signature = reader.ReadBytes(Signature.Length);
        isOfFirstVersion = FirstSignature.SequenceEqual(signature);
        if (!isOfFirstVersion && !Signature.SequenceEqual(signature))
            throw Faults.Invalid($"{path} is not a checkpoint, and would be overwritten. Choose another name.");

        // A client that was killed may have left half an entry.
        var end = file.Position;
        while (TryReadEntry(reader))
            end = file.Position;
        file.SetLength(end);
        inherited.UnionWith(entries.Keys);
    }

    private bool TryReadEntry(BinaryReader reader)
    {
        if (file.Length - file.Position < HashSize + sizeof(int))
            return false;

        var key = reader.ReadBytes(HashSize);
        var length = reader.ReadInt32();
        var offset = file.Position;
        if (length < 0 || length > file.Length - offset)
            return false;

        var hash = SHA256.HashData(reader.ReadBytes(length));
        if (!hash.SequenceEqual(reader.ReadBytes(HashSize)))
            return false;

        // A new list of the shards ends the passes over the old ones.
        if (!key.ContainsAnyExcept((byte)0))
            entries.Clear();
        entries[Convert.ToHexString(key)] = (offset, length);
        return true;
    }

    private void RequireSame(ValueList<Stamp> now)
    {
        var key = new byte[HashSize];
        var then = Wire.Read<ValueList<Stamp>>(Find(key) ?? Append(key, Wire.Write(now)));
        if (isOfFirstVersion && !then.Equals(now))
        {
            entries.Clear();
            Append(key, Wire.Write(now));
        }
        if (isOfFirstVersion)
            RandomAccess.Write(file.SafeFileHandle, Signature, fileOffset: 0);
        if (isOfFirstVersion || then.Equals(now))
            return;

        bool IsIn(ValueList<Stamp> stamps, Stamp shard) => stamps.Any(other => other.Name == shard.Name);
        var odd = then.Except(now).Concat(now.Except(then)).First();
        var cause = (IsIn(then, odd), IsIn(now, odd)) switch
        {
            (true, true) => "has changed, or other columns are taken from it",
            (true, false) => "is missing",
            _ => "is new",
        };
        throw Faults.Invalid(
            $"The checkpoint {path} is of other data: shard {odd.Name} {cause}. Delete it to begin anew."
        );
    }

    private byte[]? Find(byte[] key)
    {
        if (!entries.TryGetValue(Convert.ToHexString(key), out var entry))
            return null;

        var bytes = new byte[entry.Length];
        file.Position = entry.Offset;
        file.ReadExactly(bytes);
        return bytes;
    }

    private byte[] Append(byte[] key, byte[] bytes)
    {
        var offset = file.Seek(0, SeekOrigin.End) + HashSize + sizeof(int);
        file.Write([.. key, .. BitConverter.GetBytes(bytes.Length), .. bytes, .. SHA256.HashData(bytes)]);
        entries[Convert.ToHexString(key)] = (offset, bytes.Length);
        return bytes;
    }

    private sealed record Stamp(string Name, string Fingerprint);
}
