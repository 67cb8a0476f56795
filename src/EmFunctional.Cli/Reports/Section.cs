using System.Text.Json.Nodes;

namespace EmFunctional.Cli;

/// <summary>A table of results, which is an array of objects under <paramref name="Key"/> in JSON, or with <see cref="Single"/>, one object.</summary>
internal sealed record Section(string Key, string Title, string[] Fields, IReadOnlyList<object?[]> Rows)
{
    public bool Single { get; init; }

    public JsonNode ToJson()
    {
        JsonNode Row(object?[] row) =>
            new JsonObject(
                Fields.Select(
                    (field, j) =>
                        KeyValuePair.Create(
                            field,
                            row[j] switch
                            {
                                double number => double.IsFinite(number) ? JsonValue.Create(number) : null,
                                int count => JsonValue.Create(count),
                                _ => (JsonNode?)row[j]?.ToString(),
                            }
                        )
                )
            );
        return Single ? Row(Rows[0]) : new JsonArray([.. Rows.Select(Row)]);
    }
}
