using System.CommandLine;
using System.Text.Json;
using EmFunctional.Cluster;

namespace EmFunctional.Cli;

/// <summary>emfit predict on a cluster. Each worker writes for its shards what one machine would.</summary>
internal static class ClusterPrediction
{
    private const string Writer = "emfit predict";

    /// <summary>The same worker, which also predicts.</summary>
    public static WorkerSettings Predicting(this WorkerSettings worker) => worker.WithWriter(Writer, WritePart);

    public static int Run(Arguments arguments)
    {
        var saved = PredictCommand.FitOf(arguments);
        if (saved.Model is "hmm" or "hmm-regression" or "statespace" or "mixed")
            throw new UsageException(
                $"The rows of the model {saved.Model} depend on each other, so it cannot predict shard by shard."
            );

        InputFiles.Recall(saved.Settings, arguments);
        var (folder, pattern) = ClusterAccess.Place(arguments);
        var target = arguments.Required(PredictCommand.Out);
        var parts = folder is null ? target : Path.TrimEndingDirectorySeparator(Path.GetFullPath(target));
        var local = folder is null
            ? null
            : new WorkerSettings(folder) { OutputFolder = Path.GetDirectoryName(parts) }.Predicting();
        var order = new Order(saved.Name, saved.Json, arguments.Text(Prediction.Keep), arguments.Flag(Options.Json));

        using var cluster = ClusterAccess.Connect(arguments, local);
        var written = cluster
            .WriteParts(
                new(pattern) { Reading = InputFiles.OptionsOf(arguments) },
                Writer,
                JsonSerializer.Serialize(order),
                local is null ? parts : Path.GetFileName(parts),
                order.AsJson ? ".json" : ".csv",
                arguments.Terminal.Cancellation
            )
            .OrThrow();

        foreach (var note in written.Notes)
            arguments.Terminal.Note(note);
        arguments.Terminal.Say(
            "emfit",
            $"{written.Paths.Count} {(written.Paths.Count == 1 ? "part is" : "parts are")} in {target}."
        );
        return ExitStatus.Success;
    }

    /// <summary>No word of the client's is parsed as a command line, so it can name no file.</summary>
    private static ValueList<string> WritePart(TableFile shard, string json, TextWriter part)
    {
        var order = JsonSerializer.Deserialize<Order>(json)!;
        var terminal = new Terminal(
            () => Stream.Null,
            part,
            TextWriter.Null,
            Interactive: false,
            CancellationToken.None
        );
        var arguments = new Arguments(new Command("predict").Parse([]), terminal);
        arguments.SavedTexts[order.Name] = order.Fit;
        if (order.Keep is { } keep)
            arguments.Remembered[Prediction.Keep.Name] = keep;
        if (order.AsJson)
            arguments.Remembered[Options.Json.Name] = "yes";

        try
        {
            PredictCommand.Run(SavedFile.Read(order.Name, arguments), new(shard, arguments) { IsShard = true });
            return [.. terminal.Notes.Select(note => $"In shard {shard.Name}: {note}")];
        }
        catch (UsageException fault)
        {
            throw Fault.Of(fault.Message);
        }
    }

    /// <summary>The saved fit, with the name that messages call it by, and the options.</summary>
    private sealed record Order(string Name, string Fit, string? Keep, bool AsJson);
}
