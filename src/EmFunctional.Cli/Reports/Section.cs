using System.Text.Json;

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

    public void WriteTo(Utf8JsonWriter json)
    {
        json.WritePropertyName(Key);
        if (IsOneObject)
        {
            WriteRow(json, Rows[0]);
            return;
        }

        json.WriteStartArray();
        foreach (var row in Rows)
            WriteRow(json, row);
        json.WriteEndArray();
    }

    /// <summary>JSON has no NaN or infinity, so those become null.</summary>
    public static void WriteCell(Utf8JsonWriter json, string field, object? cell)
    {
        if (cell is double number && double.IsFinite(number))
            json.WriteNumber(field, number);
        else if (cell is int count)
            json.WriteNumber(field, count);
        else
            json.WriteString(field, cell is double ? null : cell?.ToString());
    }

    private void WriteRow(Utf8JsonWriter json, object?[] row)
    {
        json.WriteStartObject();
        for (var j = 0; j < Fields.Length; j++)
            WriteCell(json, Fields[j], row[j]);
        json.WriteEndObject();
    }
}
