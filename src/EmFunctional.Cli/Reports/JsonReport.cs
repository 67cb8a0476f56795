using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace EmFunctional.Cli;

/// <summary>The result for scripts. Fields are only ever added.</summary>
internal static class JsonReport
{
    public static void Write(TextWriter writer, Outcome outcome, IEnumerable<string> notes) =>
        Write(writer, outcome.Model, json =>
        {
            Section.WriteCell(json, "status", outcome.StatusWord);
            Section.WriteCell(json, "iterations", outcome.Iterations);
            Section.WriteCell(json, "eSteps", outcome.ESteps);
            Section.WriteCell(json, "starts", outcome.Starts?.Tried ?? 1);
            Section.WriteCell(json, "startsAtBest", outcome.Starts?.AtBest ?? 1);
            Section.WriteCell(json, "logLikelihood", outcome.LogLikelihood);
            Section.WriteCell(json, "logPosterior", outcome.LogPosterior);
            Section.WriteCell(json, "schedule", outcome.Schedule);
            Section.WriteCell(json, "standardErrorMethod", outcome.ErrorMethod);
            Section.WriteCell(json, "level", outcome.Level);
            WriteTexts(json, "boundary", outcome.Boundary);
            WriteTexts(json, "unidentified", outcome.Unidentified);
            WriteTexts(json, "warnings", outcome.Warnings);
            WriteTexts(json, "notes", notes);

            foreach (var section in SectionsOf(outcome))
                section.WriteTo(json);
        });

    /// <summary>The rows of a prediction.</summary>
    public static void WriteRows(
        TextWriter writer,
        string model,
        string[] fields,
        IEnumerable<object?[]> rows,
        CancellationToken cancellation
    )
    {
        object?[] UnlessCancelled(object?[] row)
        {
            cancellation.ThrowIfCancellationRequested();
            return row;
        }

        Write(writer, model, new Section("rows", Title: "", fields, [.. rows.Select(UnlessCancelled)]).WriteTo);
    }

    private static IEnumerable<Section> SectionsOf(Outcome outcome)
    {
        string[] fields = ["name", "estimate", "standardError", "lower", "upper", "degreesOfFreedom", "pValue"];
        var parameters = new Section("parameters", Title: "", fields, outcome.RowsWithErrors());
        var implied = new Section(
            "implied",
            Title: "",
            fields[..3],
            [.. outcome.Implied.Select(one => new object?[] { one.Name, one.Value, one.StandardError })]
        );
        return [parameters, .. outcome.Sections, .. outcome.Implied.Count > 0 ? [implied] : Array.Empty<Section>()];
    }

    /// <summary>Writes the fields with which every report begins, and then the rest.</summary>
    private static void Write(TextWriter writer, string model, Action<Utf8JsonWriter> writeRest)
    {
        var options = new JsonWriterOptions
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, options))
        {
            json.WriteStartObject();
            json.WriteNumber("formatVersion", 1);
            json.WriteString("model", model);
            writeRest(json);
            json.WriteEndObject();
        }
        writer.WriteLine(Encoding.UTF8.GetString(buffer.WrittenSpan));
    }

    private static void WriteTexts(Utf8JsonWriter json, string field, IEnumerable<string> texts)
    {
        json.WriteStartArray(field);
        foreach (var text in texts)
            json.WriteStringValue(text);
        json.WriteEndArray();
    }
}
