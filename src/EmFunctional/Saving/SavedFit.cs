using System.Text.Json;

namespace EmFunctional;

/// <summary>A fit as a file holds it.</summary>
public sealed record SavedFit<TParams>
{
    internal SavedFit(string model, Fit<TParams> fit, IReadOnlyDictionary<string, ValueList<string>> settings) =>
        (Model, Fit, Settings) = (model, fit, settings);

    /// <summary>The name of the model that was fitted.</summary>
    public string Model { get; }

    /// <summary>The fit. Its numbers survive the round trip bit for bit.</summary>
    public Fit<TParams> Fit { get; }

    /// <summary>Whatever else is needed to use it again, such as the columns' names.</summary>
    public IReadOnlyDictionary<string, ValueList<string>> Settings { get; }

    /// <summary>The JSON of format version 1. The parameters are written as their record's public members, in camel case.</summary>
    public string ToJson() =>
        JsonSerializer.Serialize(
            FitFile<TParams>.Of(Fit) with
            {
                FormatVersion = SavedFit.Version,
                Model = Model,
                Settings = Settings,
            },
            JsonFormat.Options
        ) + "\n";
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

    /// <summary>Reads a saved fit. To learn its model and settings before choosing a type, read it with <see cref="JsonElement"/> as the parameters.</summary>
    /// <returns>The fit, or <see cref="EmError.InvalidData"/> for a file that is damaged, is of another model, or comes from a newer release.</returns>
    public static Either<EmError, SavedFit<TParams>> FromJson<TParams>(string json)
    {
        try
        {
            using var document = JsonDocument.Parse(json);
            if (
                document.RootElement.ValueKind != JsonValueKind.Object
                || !document.RootElement.TryGetProperty("formatVersion", out var stated)
                || !stated.TryGetInt32(out var version)
                || version < 1
            )
                return new EmError.InvalidData("This is not a saved fit: it has no formatVersion.");
            if (version > Version)
                return new EmError.InvalidData(
                    $"The saved fit has format version {version}, and this release reads up to {Version}. Use a newer release."
                );
            var file = document.RootElement.Deserialize<FitFile<TParams>>(JsonFormat.Options)!;
            return
                file is { Model: { } model, Settings: { } settings }
                && settings.Values.All(values => values is not null)
                ? new SavedFit<TParams>(model, file.ToFit(), settings)
                : new EmError.InvalidData("This is not a saved fit: it has no model or no settings.");
        }
        catch (Exception fault)
            when (fault
                    is JsonException
                        or ArgumentException
                        or EmException
                        or InvalidOperationException
                        or NotSupportedException
                        or FormatException
            )
        {
            return new EmError.InvalidData(
                $"The saved fit is damaged, or is not of this model. {(fault is JsonException { Path: { } path } ? $"The fault is at {path}." : fault.Message)}"
            );
        }
    }
}
