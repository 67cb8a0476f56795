using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace EmFunctional.Cli;

/// <summary>The result for scripts. Fields are only ever added.</summary>
internal static class JsonReport
{
    /// <summary>The fields with which every report begins.</summary>
    public static JsonObject Head(string model) => new() { ["formatVersion"] = 1, ["model"] = model };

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
        head["warnings"] = Strings(outcome.Warnings);
        head["notes"] = Strings(notes);

        string[] fields = ["name", "estimate", "standardError", "lower", "upper", "degreesOfFreedom", "pValue"];
        var parameters = new Section("parameters", Title: "", fields, outcome.RowsWithErrors());
        Write(writer, head, [parameters, .. outcome.Sections]);
    }

    /// <summary>Adds the sections to the head, and writes it.</summary>
    public static void Write(TextWriter writer, JsonObject head, IEnumerable<Section> sections)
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
