using System.Text;
using System.Text.Json.Nodes;
using EmFunctional.Cli;

namespace EmFunctional.Tests;

/// <summary>
/// Runs emfit in this process. In a command, data/x is a sample file and @x a file in the test's own folder.
/// </summary>
public abstract class Shell : IDisposable
{
    private const string SamplePrefix = "data/";

    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("emfit-");

    public void Dispose()
    {
        folder.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>The cells of a table that has no quotes.</summary>
    protected static string[][] Cells(string text, char separator = ',')
    {
        var lines = text.TrimEnd('\n').Split('\n');
        return Array.ConvertAll(lines, line => line.Split(separator));
    }

    /// <summary>The path of a file in the test's own folder.</summary>
    protected string At(string name) => Path.Combine(folder.FullName, name);

    protected void Write(string name, string text, Encoding encoding = null) =>
        File.WriteAllText(At(name), text, encoding ?? new UTF8Encoding(false));

    protected string ReadBack(string name) => File.ReadAllText(At(name));

    protected Result Run(string command, string input = "", CancellationToken cancellation = default)
    {
        using var output = new StringWriter { NewLine = "\n" };
        using var error = new StringWriter { NewLine = "\n" };
        Stream OpenInput() => new MemoryStream(Encoding.UTF8.GetBytes(input));
        var terminal = new Terminal(OpenInput, output, error, Interactive: false, cancellation);

        var words = Array.ConvertAll(command.Split(' '), ExpandPath);
        var exit = App.Run(words, terminal);

        // The last line of a text report repeats the command, and would make the results of any two differ.
        var lines = output.ToString().Split("\nversion ", 2);
        return new(exit, lines is [var report, _] ? report + "\n" : lines[0], error.ToString())
        {
            Origin = lines.ElementAtOrDefault(1),
        };
    }

    protected Result Succeed(string command, string input = "")
    {
        var result = Run(command, input);
        Assert.True(result.Exit == 0, $"emfit {command} gave {result.Exit}: {result.Error}");
        return result;
    }

    /// <summary>Asserts exit status 2, no output, and one error that names the cause.</summary>
    protected void Refused(string command, string cause, string input = "")
    {
        var result = Run(command, input);

        Assert.Equal((2, ""), (result.Exit, result.Out));
        var error = Assert.Single(result.ErrorLines, line => line.StartsWith("error: ", StringComparison.Ordinal));
        Assert.Contains(cause, error);
    }

    private string ExpandPath(string word)
    {
        if (word.StartsWith('@'))
            return At(word[1..]);

        if (word.StartsWith(SamplePrefix, StringComparison.Ordinal))
            return DataPath(word[SamplePrefix.Length..]);

        return word;
    }

    /// <summary>What a run printed. All but the text and the status need --json.</summary>
    protected sealed record Result(int Exit, string Out, string Error)
    {
        public string Origin { get; init; }

        public string[] ErrorLines => Error.Split('\n');

        public JsonNode Json => JsonNode.Parse(Out);

        public string Status => (string)Json["status"];

        public double LogLikelihood => (double)Json["logLikelihood"];

        public JsonArray Parameters => Json["parameters"].AsArray();

        public double[] Estimates => [.. Parameters.Select(parameter => (double)parameter["estimate"])];

        public JsonNode this[string name] => Parameters.Single(parameter => (string)parameter["name"] == name);

        public double Estimate(string name) => (double)this[name]["estimate"];
    }
}
