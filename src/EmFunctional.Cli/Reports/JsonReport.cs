using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace EmFunctional.Cli;

/// <summary>The result for scripts. Fields are only ever added.</summary>
internal static class JsonReport
{
    /// <summary>The fields with which every report begins.</summary>
    private static JsonObject Head(string model) => new() { ["formatVersion"] = 1, ["model"] = model };

    public static void Write(TextWriter writer, Outcome outcome, IEnumerable<string> notes)
    {
        var head = Head(outcome.Model);
        head["status"] = outcome.StatusWord;
        head["iterations"] = outcome.Iterations;
        head["eSteps"] = outcome.ESteps;
        head["starts"] = outcome.Starts?.Tried ?? 1;
        head["startsAtBest"] = outcome.Starts?.AtBest ?? 1;
        head["logLikelihood"] = outcome.LogLikelihood;
        head["logPosterior"] = outcome.LogPosterior;
        head["schedule"] = outcome.Schedule;
        head["standardErrorMethod"] = outcome.ErrorMethod;
        head["level"] = outcome.Level;
        head["boundary"] = Strings(outcome.Boundary);
        head["unidentified"] = Strings(outcome.Unidentified);
        head["warnings"] = Strings(outcome.Warnings);
        head["notes"] = Strings(notes);

        string[] fields = ["name", "estimate", "standardError", "lower", "upper", "degreesOfFreedom", "pValue"];
        var parameters = new Section("parameters", Title: "", fields, outcome.RowsWithErrors());
        var implied = new Section(
            "implied",
            Title: "",
            fields[..3],
            [.. outcome.Implied.Select(one => new object?[] { one.Name, one.Value, one.StandardError })]
        );
        Write(
            writer,
            head,
            [parameters, .. outcome.Sections, .. outcome.Implied.Count > 0 ? [implied] : Array.Empty<Section>()]
        );
    }

    /// <summary>The rows of a prediction.</summary>
    public static void WriteRows(
        TextWriter writer,
        string model,
        string[] fields,
        IEnumerable<object?[]> rows,
        CancellationToken cancellation
    )
    {
        var section = new Section("rows", Title: "", fields, []);
        var head = Head(model);
        var all = new JsonArray();
        head[section.Key] = all;
        foreach (var row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            all.Add(section.RowToJson(row));
        }
        Write(writer, head, []);
    }

    /// <summary>Adds the sections to the head, and writes it.</summary>
    private static void Write(TextWriter writer, JsonObject head, IEnumerable<Section> sections)
    {
        foreach (var section in sections)
            head[section.Key] = section.ToJson();

        var options = new JsonWriterOptions
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using var buffer = new MemoryStream();
        using (var json = new Utf8JsonWriter(buffer, options))
            head.WriteTo(json);

        writer.WriteLine(Encoding.UTF8.GetString(buffer.GetBuffer(), 0, (int)buffer.Length));
    }

    private static JsonArray Strings(IEnumerable<string> texts) => [.. texts.Select(text => (JsonNode)text)];
}
