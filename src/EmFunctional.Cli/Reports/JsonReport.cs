using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace EmFunctional.Cli;

/// <summary>The result for scripts. Fields are only ever added.</summary>
internal static class JsonReport
{
    public static void Write(TextWriter writer, Outcome outcome, IEnumerable<string> notes) =>
        Write(
            writer,
            new JsonObject
            {
                ["formatVersion"] = 1,
                ["model"] = outcome.Model,
                ["status"] = outcome.StatusWord,
                ["iterations"] = outcome.Iterations,
                ["eSteps"] = outcome.ESteps,
                ["logLikelihood"] = outcome.LogLikelihood,
                ["logPosterior"] = outcome.LogPosterior,
                ["schedule"] = outcome.Schedule,
                ["standardErrorMethod"] = outcome.ErrorMethod,
                ["level"] = outcome.Level,
                ["warnings"] = Strings(outcome.Warnings),
                ["notes"] = Strings(notes),
            },
            [
                new(
                    "parameters",
                    "",
                    ["name", "estimate", "standardError", "lower", "upper"],
                    [
                        .. outcome.Estimates.Select(e =>
                            new object?[] { e.Name, e.Value, e.StandardError, e.Lower, e.Upper }
                        ),
                    ]
                ),
                .. outcome.Sections,
            ]
        );

    public static void Write(TextWriter writer, JsonObject head, IEnumerable<Section> sections)
    {
        foreach (var section in sections)
            head[section.Key] = section.ToJson();
        using var buffer = new MemoryStream();
        using (
            var json = new Utf8JsonWriter(
                buffer,
                new()
                {
                    Indented = true,
                    NewLine = "\n",
                    Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
                }
            )
        )
            head.WriteTo(json);
        writer.WriteLine(System.Text.Encoding.UTF8.GetString(buffer.GetBuffer(), 0, (int)buffer.Length));
    }

    private static JsonArray Strings(IEnumerable<string> texts) => [.. texts.Select(text => (JsonNode)text)];
}
