using System.Collections.ObjectModel;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>
/// The names of the columns that a model was made from, by their part in it: "columns", or "responses", "predictors"
/// and so on. A fit's parameters keep them, and are saved with them.
/// </summary>
[JsonConverter(typeof(AsDictionary))]
public sealed class FittedColumns : ReadOnlyDictionary<string, ValueList<string>>
{
    // The parts are named as the settings that the command line saves.
    internal const string All = "columns";
    internal const string Responses = "responses";
    internal const string Response = "response";
    internal const string Bounds = "bounds";
    internal const string Predictors = "predictors";
    internal const string Random = "random";
    internal const string Concomitants = "concomitants";

    private FittedColumns(params (string Part, Dataset? Table)[] parts)
        : this(parts.ToDictionary(part => part.Part, part => part.Table?.Names ?? [])) { }

    private FittedColumns(Dictionary<string, ValueList<string>> parts)
        : base(parts) { }

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is FittedColumns other && this.SequenceEqual(other);

    /// <inheritdoc/>
    public override int GetHashCode() => ToString().GetHashCode(StringComparison.Ordinal);

    /// <inheritdoc/>
    public override string ToString() => string.Join(", ", this.Select(part => $"{part.Key}: {part.Value}"));

    /// <summary>The columns of a model of one table.</summary>
    internal static FittedColumns Of(Dataset data) => new((All, data));

    /// <summary>The columns of a regression with a design for each unit.</summary>
    internal static FittedColumns OfResponses(Dataset responses) => new((Responses, responses));

    internal static FittedColumns OfRegression(Dataset responses, Dataset predictors) =>
        new((Responses, responses), (Predictors, predictors));

    internal static FittedColumns OfCensored(Dataset bounds, Dataset? predictors) =>
        new((Bounds, bounds), (Predictors, predictors));

    internal static FittedColumns OfMixed(Dataset response, Dataset? predictors, Dataset? random) =>
        new((Response, response), (Predictors, predictors), (Random, random));

    internal static FittedColumns OfGlm(Dataset response, Dataset predictors) =>
        new((Response, response), (Predictors, predictors));

    /// <summary>The same with a further part.</summary>
    internal FittedColumns With(string part, ValueList<string> names) =>
        new(new Dictionary<string, ValueList<string>>(this) { [part] = names });

    private sealed class AsDictionary : JsonConverter<FittedColumns>
    {
        public override FittedColumns Read(
            ref Utf8JsonReader reader,
            Type typeToConvert,
            JsonSerializerOptions options
        ) => new(JsonSerializer.Deserialize<Dictionary<string, ValueList<string>>>(ref reader, options)!);

        public override void Write(Utf8JsonWriter writer, FittedColumns value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value.ToDictionary(), options);
    }
}

/// <summary>Lines new rows up with the columns that were fitted.</summary>
internal static class ColumnMatching
{
    /// <summary>
    /// A table's columns for one part: by name where both sides have names, and otherwise as they are.
    /// </summary>
    public static Either<EmError, Dataset> Match(this FittedColumns? fitted, string part, Dataset? table)
    {
        var rows = table ?? new Dataset([]);
        return fitted?.GetValueOrDefault(part) is { } names ? rows.Matching(names) : rows;
    }
}
