using System.Text.Json.Nodes;

namespace EmFunctional.Tests;

/// <summary>
/// The values come from direct maximisation of the observed likelihood, with no EM; see data/README.md.
/// </summary>
public class ReferenceCaseTests : Shell
{
    private static readonly Dictionary<string, JsonNode> Cases = JsonNode
        .Parse(File.ReadAllText(DataPath("reference-cases.json")))
        .AsArray()
        .ToDictionary(own => (string)own["name"]);

    public static TheoryData<string, string> CasesAndOptions
    {
        get
        {
            var all = new TheoryData<string, string>();
            foreach (var (name, own) in Cases)
            {
                string[] methods = own["parameters"].AsArray().Any(p => p["standardError"] is not null)
                    ? ["sem", "louis", "oakes", "score", "hessian"]
                    : [];
                foreach (
                    var option in methods
                        .Select(method => $" --se {method}")
                        .Concat(
                            new[] { "none", "squarem", "anderson", "quasi-newton" }.Select(way =>
                                $" --accelerate {way}"
                            )
                        )
                        .Append("")
                )
                    all.Add(name, option);
            }
            return all;
        }
    }

    [Theory]
    [MemberData(nameof(CasesAndOptions))]
    public void The_command_line_agrees(string name, string options)
    {
        var fit = Succeed($"{Cases[name]["command"]}{options} --json").Json;

        Near((double)Cases[name]["logLikelihood"], (double)fit["logLikelihood"], 1e-6);
        foreach (var wanted in Cases[name]["parameters"].AsArray())
        {
            var (value, error) = ((double)wanted["estimate"], (double?)wanted["standardError"]);
            var found = fit["parameters"].AsArray().MinBy(p => Abs((double)p["estimate"] - value));
            Near(value, (double)found["estimate"], 1e-4 * (error ?? Abs(value) + 0.1));
            if (error is not null)
                Near(1, (double)found["standardError"] / error, 2e-4);
        }
    }
}
