using System.Text.RegularExpressions;

namespace EmFunctional.Examples;

/// <summary>
/// Keeps the manual's code blocks true. One after &lt;!-- snippet: x --&gt; is the source between "// snippet: x" and "// end", and one after
/// &lt;!-- output: x --&gt; is what the example x prints. Only snippets are checked, because last digits vary with the processor.
/// </summary>
public static partial class Manual
{
    public static int Refresh(Dictionary<string, Action> examples, bool check)
    {
        var snippets = Directory
            .EnumerateFiles("examples", "*.?s", SearchOption.AllDirectories)
            .Concat(Directory.EnumerateFiles(".ci", "*.cs", SearchOption.AllDirectories))
            .SelectMany(path => Source().Matches(File.ReadAllText(path)))
            .ToDictionary(
                match => match.Groups["name"].Value,
                match => Regex.Replace(match.Groups["code"].Value, $"(?m)^{match.Groups["indent"].Value}", "")
            );
        var stale = 0;
        foreach (var page in Directory.EnumerateFiles("docs", "*.md", SearchOption.AllDirectories).Append("README.md"))
        {
            var old = File.ReadAllText(page);
            var fresh = Block()
                .Replace(old, match => match.Groups["head"].Value
                    + (
                        match.Groups["kind"].Value == "snippet" ? snippets[match.Groups["name"].Value]
                        : check ? match.Groups["body"].Value
                        : Printed(examples[match.Groups["name"].Value])
                    )
                    + "```");
            if (fresh == old)
                continue;
            if (check)
                Console.Error.WriteLine(
                    $"{page} is out of date ({++stale}). Run: dotnet run --project examples -- docs"
                );
            else
                File.WriteAllText(page, fresh);
        }
        return Min(stale, 1);
    }

    private static string Printed(Action example)
    {
        var console = Console.Out;
        using var text = new StringWriter { NewLine = "\n" };
        Console.SetOut(text);
        example();
        Console.SetOut(console);
        return text.ToString();
    }

    [GeneratedRegex(
        @"^(?<indent> *)// snippet: (?<name>[\w-]+)\n(?<code>.*?)^ *// end$",
        RegexOptions.Multiline | RegexOptions.Singleline
    )]
    private static partial Regex Source();

    [GeneratedRegex(
        @"(?<head><!-- (?<kind>snippet|output): (?<name>[\w-]+) -->\n```\w*\n)(?<body>.*?)```",
        RegexOptions.Singleline
    )]
    private static partial Regex Block();
}
