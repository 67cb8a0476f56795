using System.Diagnostics;

namespace EmFunctional.Cluster;

/// <summary>
/// Answers the questions to one shard, one at a time. It reads the file for the first, and keeps the rows and the
/// passes of the latest model.
/// </summary>
internal sealed class HeldShard(Workshop workshop)
{
    private LoadedShard? shard;
    private (string Recipe, byte[] Settings, ServedPass Pass)? prepared;

    /// <summary>The bytes of the answer. A failure is thrown.</summary>
    public async Task<byte[]> Answer(Question question, CancellationToken cancellation)
    {
        if (question.Topic == Topic.Files)
            return Wire.Write(workshop.Folder.List(Wire.Read<ShardFiles>(question.File).Pattern));

        var loaded = shard ??= await Read(question, cancellation);
        return await workshop.Compute(() => AnswerFrom(loaded, question), cancellation);
    }

    public void Free()
    {
        var summary = shard?.Facts.Summary;
        shard = null;
        prepared = null;
        if (summary is not null)
            workshop.NoteFreed(summary);
    }

    /// <summary>A shard that was good when the fit began is not bad data now, but a loss of the rows.</summary>
    private async Task<LoadedShard> Read(Question question, CancellationToken cancellation)
    {
        var file = Wire.Read<ShardFiles>(question.File);
        LoadedShard read;
        try
        {
            read = await workshop.Read(file, cancellation);
        }
        catch (EmException fault) when (question.Fingerprint is not null)
        {
            throw Faults.Unavailable($"A shard could not be read again. {fault.Error}");
        }

        if (question.Fingerprint is { } expected && read.Facts.Fingerprint != expected)
            throw Faults.Unavailable($"Shard {file.Pattern} has changed since it was first read.");

        workshop.NoteHeld(read.Facts.Summary);
        return read;
    }

    private byte[] AnswerFrom(LoadedShard loaded, Question question) =>
        question.Topic switch
        {
            Topic.Facts => Wire.Write(loaded.Facts),
            Topic.Sample => Wire.Write(Wire.Read<SampleOrder>(question.Argument).DrawFrom(loaded.Data)),
            Topic.RowsInModel => Wire.Write(PassFor(loaded, question).Rows),
            Topic.Estep => PassFor(loaded, question).Estep(question.Argument),
            Topic.MissingInformation => PassFor(loaded, question).MissingInformation(question.Argument),
            _ => throw new UnreachableException($"There is no topic {question.Topic}."),
        };

    private ServedPass PassFor(LoadedShard loaded, Question question)
    {
        if (prepared is var (recipe, settings, pass) && recipe == question.Recipe)
        {
            if (settings.SequenceEqual(question.Settings))
                return pass;
        }

        var fresh = workshop.Prepare(question.Recipe, loaded, Wire.Read<ShardSettings>(question.Settings));
        prepared = (question.Recipe, question.Settings, fresh);
        return fresh;
    }
}
