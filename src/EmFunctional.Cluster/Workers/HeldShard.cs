namespace EmFunctional.Cluster;

/// <summary>
/// Answers the questions to one shard, one at a time. It reads the file for the first, and keeps the rows and their
/// latest coding.
/// </summary>
internal sealed class HeldShard(Workshop workshop)
{
    private LoadedShard? shard;
    private (byte[] Coding, Func<byte[], byte[]> Answer)? served;

    /// <summary>The bytes of the answer. A failure is thrown.</summary>
    public async Task<byte[]> Answer(Question question, CancellationToken cancellation)
    {
        ShardFiles File() => Wire.Read<ShardFiles>(question.File);
        switch (question.Topic)
        {
            case Topic.Files:
                return Wire.Write(workshop.Folder.List(File().Pattern));
            case Topic.Destination:
                workshop.Parts.RequireEmpty(Wire.Read<PartOrder>(question.Argument));
                return [];
            case Topic.Part:
                var order = Wire.Read<PartOrder>(question.Argument);
                return Wire.Write(
                    await workshop.Read(File(), table => workshop.Parts.Write(table, order), cancellation)
                );
        }

        var loaded = shard ??= await Read(File(), question.Fingerprint, cancellation);
        return question.Topic == Topic.Facts
            ? Wire.Write(loaded.Facts)
            : await workshop.Compute(() => Served(loaded, question.Coding)(question.Argument), cancellation);
    }

    public void Free()
    {
        var facts = shard?.Facts;
        shard = null;
        served = null;
        if (facts is not null)
            workshop.NoteFreed(facts);
    }

    /// <summary>A shard that was good when the fit began is not bad data now, but a loss of the rows.</summary>
    private async Task<LoadedShard> Read(ShardFiles file, string? fingerprint, CancellationToken cancellation)
    {
        LoadedShard read;
        try
        {
            read = await workshop.Read(file, table => new LoadedShard(table, file), cancellation);
        }
        catch (EmException fault) when (fingerprint is not null)
        {
            throw Faults.Unavailable($"A shard could not be read again. {fault.Error}");
        }

        if (fingerprint is not null && read.Facts.Fingerprint != fingerprint)
            throw Faults.Unavailable($"Shard {file.Pattern} has changed since it was first read.");

        workshop.NoteHeld(read.Facts);
        return read;
    }

    private Func<byte[], byte[]> Served(LoadedShard loaded, byte[] coding)
    {
        if (served?.Coding.SequenceEqual(coding) != true)
            served = (coding, workshop.Serve(loaded, Wire.Read<Coding>(coding)));
        return served!.Value.Answer;
    }
}
