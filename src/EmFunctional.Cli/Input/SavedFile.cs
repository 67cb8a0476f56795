using System.Text.Json;
using System.Text.Json.Nodes;

namespace EmFunctional.Cli;

/// <summary>A saved fit whose model and settings are known, and whose parameters are read once their type is.</summary>
internal sealed record SavedFile(string Name, string Json, string Model, Settings Settings)
{
    /// <summary>The fit that --start names, if it was given.</summary>
    public static SavedFile? Start(Arguments arguments) =>
        arguments.Text(Options.Start) is { } path ? Read(path, arguments) : null;

    public static SavedFile Read(string path, Arguments arguments)
    {
        if (!arguments.SavedTexts.TryGetValue(path, out var json))
            json = arguments.SavedTexts[path] = ReadText(path, arguments);
        if (IsJsonReport(json))
        {
            throw new UsageException(
                $"{path} is the output of --json, which lacks what is needed here. Write the fit with --save."
            );
        }

        var untyped = Parse<JsonElement>(path, json);
        return new(path, json, untyped.Model, new Settings(untyped.Settings));
    }

    /// <summary>
    /// The parameters, without any names of columns. The settings have those too, and a table finds them however they
    /// are spelt.
    /// </summary>
    public TParams Parameters<TParams>()
    {
        var root = JsonNode.Parse(Json)!;
        var hadNames = root["parameters"] is JsonObject parameters && parameters.Remove("columns");
        return Parse<TParams>(Name, hadNames ? root.ToJsonString() : Json).Fit.Parameters;
    }

    private static string ReadText(string path, Arguments arguments)
    {
        var cancellation = arguments.Terminal.Cancellation;
        using var stream = InputFiles
            .Bytes(path, arguments)
            .Unpacked(path, cancellation)
            .Seekable(path, cancellation)
            .Open();
        Fault.IfAbove(stream.Length, Limits.SavedBytes, $"bytes in {path}");

        using var reader = new StreamReader(stream);
        return reader.ReadToEnd();
    }

    /// <summary>A report has standard errors, and only a saved fit counts its M-steps.</summary>
    private static bool IsJsonReport(string json) =>
        json.Contains("\"standardError\":", StringComparison.Ordinal)
        && !json.Contains("\"mSteps\":", StringComparison.Ordinal);

    private static SavedFit<T> Parse<T>(string name, string json)
    {
        if (!SavedFit.FromJson<T>(json).TryGet(out var saved, out var error))
            throw new UsageException($"{name}: {error}");

        return saved;
    }
}
