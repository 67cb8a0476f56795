using System.Text;
using System.Text.Json.Nodes;
using EmFunctional.Cli;

namespace EmFunctional.Tests;

/// <summary>
/// Runs emfit in this process. In a command, data/x is a sample file and @x a file in the test's own folder.
/// </summary>
public abstract class Shell : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory("emfit-");

    public void Dispose()
    {
        folder.Delete(recursive: true);
        GC.SuppressFinalize(this);
    }

    protected string At(string name) => Path.Combine(folder.FullName, name);

    protected void Write(string name, string text, Encoding encoding = null) =>
        File.WriteAllText(At(name), text, encoding ?? new UTF8Encoding(false));

    protected Result Run(string command, string input = "", CancellationToken cancellation = default)
    {
        using StringWriter output = new() { NewLine = "\n" },
            error = new() { NewLine = "\n" };
        var words = command
            .Split(' ')
            .Select(word =>
                word.StartsWith('@') ? At(word[1..])
                : word.StartsWith("data/", StringComparison.Ordinal) ? DataPath(word[5..])
                : word
            );
        var exit = App.Run(
            [.. words],
            new(() => new MemoryStream(Encoding.UTF8.GetBytes(input)), output, error, false, cancellation)
        );
        return new(exit, output.ToString(), error.ToString());
    }

    protected Result Succeed(string command, string input = "")
    {
        var result = Run(command, input);
        Assert.True(result.Exit == 0, $"emfit {command} gave {result.Exit}: {result.Error}");
        return result;
    }

    protected void Refused(string command, string cause, string input = "")
    {
        var result = Run(command, input);
        Assert.Equal((2, ""), (result.Exit, result.Out));
        Assert.Contains(
            cause,
            Assert.Single(result.Error.Split('\n'), line => line.StartsWith("error: ", StringComparison.Ordinal))
        );
    }

    protected sealed record Result(int Exit, string Out, string Error)
    {
        public JsonNode Json => JsonNode.Parse(Out);

        public double[] Estimates => [.. Json["parameters"].AsArray().Select(p => (double)p["estimate"])];

        public JsonNode this[string name] => Json["parameters"].AsArray().Single(p => (string)p["name"] == name);
    }
}
