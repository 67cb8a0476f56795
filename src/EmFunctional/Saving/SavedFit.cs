using System.Text.Json;
using System.Text.Json.Nodes;

namespace EmFunctional;

/// <summary>A fit as a file holds it.</summary>
public sealed record SavedFit<TParams>
{
    internal SavedFit(string model, Fit<TParams> fit, IReadOnlyDictionary<string, ValueList<string>> settings)
    {
        Model = model;
        Fit = fit;
        Settings = settings;
    }

    /// <summary>The name of the model that was fitted.</summary>
    public string Model { get; }

    /// <summary>The fit. Its numbers survive the round trip bit for bit.</summary>
    public Fit<TParams> Fit { get; }

    /// <summary>Whatever else is needed to use it again, such as the columns' names.</summary>
    public IReadOnlyDictionary<string, ValueList<string>> Settings { get; }

    /// <summary>
    /// The JSON of format version 1. The parameters are written as their record's public members, in camel case.
    /// </summary>
    /// <exception cref="EmException">Some member, which the message names, would not be read back as it is.</exception>
    public string ToJson()
    {
        foreach (var fit in Fit.Starts.Prepend(Fit))
        {
            if (RoundTrip.Fault(nameof(Fit.Parameters), fit.Parameters) is { } fault)
                throw new EmException(new EmError.InvalidParameters($"The fit cannot be saved: {fault}"));
        }

        var file = FitFile<TParams>.Of(Fit) with
        {
            FormatVersion = SavedFit.Version,
            Model = Model,
            Settings = Settings,
            Observations = Fit.Last.Run.Observations,
        };
        return JsonSerializer.Serialize(file, JsonFormat.Options) + "\n";
    }
}

/// <summary>Turns fits into JSON and back.</summary>
public static class SavedFit
{
    internal const int Version = 1;

    /// <summary>Pairs a fit with its model's name, ready for <see cref="SavedFit{TParams}.ToJson"/>.</summary>
    public static SavedFit<TParams> Of<TParams, TStats>(
        Model<TParams, TStats> model,
        Fit<TParams> fit,
        IReadOnlyDictionary<string, ValueList<string>>? settings = null
    ) => new(model.Name, fit, settings ?? new Dictionary<string, ValueList<string>>());

    /// <summary>
    /// Reads a saved fit. To learn its model and settings before choosing a type, read it with
    /// <see cref="JsonElement"/> as the parameters.
    /// </summary>
    /// <param name="json">The file's text.</param>
    /// <param name="ofModel">If it is given, a fit that was saved under another model's name is refused.</param>
    /// <returns>
    /// The fit, or <see cref="EmError.InvalidData"/> for a file that is damaged, holds another type of parameters, or
    /// comes from a newer release.
    /// </returns>
    public static Either<EmError, SavedFit<TParams>> FromJson<TParams>(string json, IModel<TParams>? ofModel = null)
    {
        var expectedModel = ofModel?.Name;
        string? model = null;
        try
        {
            using var document = JsonDocument.Parse(json);
            var root = document.RootElement;
            if (VersionFault(root) is { } fault)
                return fault;

            model = root.TryGetProperty("model", out var stated) ? stated.GetString() : null;
            if (model is not null && expectedModel is not null && model != expectedModel)
                return new EmError.InvalidData($"The saved fit is of the model {model}, not {expectedModel}.");
            return Read<TParams>(root);
        }
        catch (Exception fault) when (JsonFormat.IsRefusal(fault))
        {
            var detail = fault is JsonException { Path: { } path } ? $"The fault is at {path}." : fault.Message;
            var origin = model is null ? "" : $" It was saved from the model {model}.";
            return new EmError.InvalidData($"The saved fit is damaged, or is not of this model. {detail}{origin}");
        }
    }

    private static EmError.InvalidData? VersionFault(JsonElement root) =>
        StatedVersion(root) switch
        {
            null or < 1 => new("This is not a saved fit: it has no formatVersion."),
            > Version and var version => new(
                $"The saved fit has format version {version}, and this release reads up to {Version}. "
                    + "Use a newer release."
            ),
            _ => null,
        };

    private static int? StatedVersion(JsonElement root)
    {
        if (root.ValueKind != JsonValueKind.Object || !root.TryGetProperty("formatVersion", out var stated))
            return null;
        return stated.TryGetInt32(out var version) ? version : null;
    }

    private static Either<EmError, SavedFit<TParams>> Read<TParams>(JsonElement root)
    {
        var tree = JsonObject.Create(root);
        Migration.Apply(tree);

        var file = tree.Deserialize<FitFile<TParams>>(JsonFormat.Options)!;
        if (file.Model is null || file.Settings is null || file.Settings.Values.Any(values => values is null))
            return new EmError.InvalidData("This is not a saved fit: it has no model or no settings.");
        return new SavedFit<TParams>(file.Model, file.ToFit(), file.Settings);
    }
}
