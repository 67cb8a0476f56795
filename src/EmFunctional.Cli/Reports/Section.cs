using System.Text.Json.Nodes;

namespace EmFunctional.Cli;

/// <summary>A table of results. In JSON it is an array with an object for each row.</summary>
/// <param name="Key">Its name in JSON.</param>
/// <param name="Title">Its heading for a reader.</param>
/// <param name="Fields">The names of the columns.</param>
/// <param name="Rows">Numbers, text, and null for what is missing.</param>
internal sealed record Section(string Key, string Title, string[] Fields, IReadOnlyList<object?[]> Rows)
{
    /// <summary>Whether the last column holds sentences, which a terminal aligns to the left.</summary>
    public bool EndsInProse { get; init; }

    /// <summary>Whether it is what a reader looks for first, and so comes before the estimates.</summary>
    public bool IsAnswer { get; init; }

    private bool IsOneObject { get; init; }

    /// <summary>A table that always has one row, and so is one object in JSON.</summary>
    public static Section OfOneRow(string key, string title, string[] fields, object?[] row) =>
        new(key, title, fields, [row]) { IsOneObject = true };

    public JsonNode ToJson() => IsOneObject ? RowToJson(Rows[0]) : new JsonArray([.. Rows.Select(RowToJson)]);

    /// <summary>JSON has no NaN or infinity, so those become null.</summary>
    private static JsonNode? CellToJson(object? cell) =>
        cell switch
        {
            double number => double.IsFinite(number) ? JsonValue.Create(number) : null,
            int count => JsonValue.Create(count),
            _ => (JsonNode?)cell?.ToString(),
        };

    public JsonNode RowToJson(object?[] row)
    {
        var json = new JsonObject();
        for (var j = 0; j < Fields.Length; j++)
            json.Add(Fields[j], CellToJson(row[j]));
        return json;
    }
}
