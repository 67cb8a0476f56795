using System.Text.Json.Nodes;

namespace EmFunctional.Tests;

/// <summary>
/// The values come from direct maximisation of the observed likelihood, with no EM; see data/README.md.
/// </summary>
public class ReferenceCaseTests : Shell
{
    private static readonly string[] ErrorMethods = ["sem", "louis", "oakes", "score", "hessian"];
    private static readonly string[] Accelerators = ["none", "squarem", "anderson", "quasi-newton"];
    private static readonly Dictionary<string, JsonNode> Cases = ReadCases();

    /// <summary>Each case under every route to the observed information, and under every accelerator.</summary>
    public static TheoryData<string, string> CasesAndOptions
    {
        get
        {
            var all = new TheoryData<string, string>();
            foreach (var (name, reference) in Cases)
            {
                var observed = HasStandardErrors(reference) ? " --se observed" : "";
                foreach (var method in HasStandardErrors(reference) ? ErrorMethods : [])
                    all.Add(name, $" --se {method}");
                foreach (var accelerator in Accelerators)
                    all.Add(name, $" --accelerate {accelerator}{observed}");
                all.Add(name, observed);
            }
            return all;
        }
    }

    [Theory]
    [MemberData(nameof(CasesAndOptions))]
    public void The_command_line_agrees(string name, string options)
    {
        var reference = Cases[name];

        var fit = Succeed($"{reference["command"]}{options} --json");

        Near((double)reference["logLikelihood"], fit.LogLikelihood, 1e-6);
        foreach (var wanted in reference["parameters"].AsArray())
        {
            var value = (double)wanted["estimate"];
            var error = (double?)wanted["standardError"];
            var found = fit[(string)wanted["name"]];

            var scale = error ?? Abs(value) + 0.1;
            Near(value, (double)found["estimate"], 1e-4 * scale);
            if (error is not null)
                Near(1, (double)found["standardError"] / error, 2e-4);
        }
    }

    private static Dictionary<string, JsonNode> ReadCases()
    {
        var cases = JsonNode.Parse(File.ReadAllText(DataPath("reference-cases.json"))).AsArray();
        return cases.ToDictionary(reference => (string)reference["name"]);
    }

    private static bool HasStandardErrors(JsonNode reference) =>
        reference["parameters"].AsArray().Any(parameter => parameter["standardError"] is not null);
}
