using System.Globalization;
using System.Text.RegularExpressions;

namespace EmFunctional.Examples;

/// <summary>
/// Keeps the manual's code blocks true. One after &lt;!-- snippet: x --&gt; is the source between "// snippet: x" and
/// "// end", and one after &lt;!-- output: x --&gt; is what the example x prints; x:2 is only its second paragraph.
/// Only snippets are checked, because last digits vary with the processor.
/// </summary>
public static partial class Manual
{
    /// <summary>Rewrites the pages that are out of date, or only reports them. Returns the exit code.</summary>
    public static int Refresh(Dictionary<string, Action> examples, bool check)
    {
        var snippets = ReadSnippets();
        string RefreshBlock(Match block)
        {
            var name = block.Groups["name"].Value;
            var body = block.Groups["kind"].Value switch
            {
                "snippet" => snippets[name],
                _ when check => block.Groups["body"].Value,
                _ when name.Split(':') is [var example, var part] => Paragraph(OutputOf(examples[example]), part),
                _ => OutputOf(examples[name]),
            };
            return block.Groups["head"].Value + body + "```";
        }

        var stale = 0;
        foreach (var page in FilesUnder("docs", "*.md").Append("README.md"))
        {
            var old = File.ReadAllText(page);
            var fresh = BlockInPage().Replace(old, RefreshBlock);
            if (fresh == old)
                continue;

            if (check)
            {
                stale++;
                Console.Error.WriteLine($"{page} is out of date ({stale}). Run: dotnet run --project examples -- docs");
            }
            else
            {
                File.WriteAllText(page, fresh);
            }
        }
        return stale > 0 ? 1 : 0;
    }

    /// <summary>The code of each snippet in the C# and F# sources, by name.</summary>
    private static Dictionary<string, string> ReadSnippets()
    {
        var sources = FilesUnder("examples", "*.?s").Concat(FilesUnder(".ci", "*.cs"));
        var snippets = sources.SelectMany(path => SnippetInSource().Matches(File.ReadAllText(path)));
        return snippets.ToDictionary(snippet => snippet.Groups["name"].Value, Unindented);
    }

    private static string Unindented(Match snippet) =>
        Regex.Replace(snippet.Groups["code"].Value, $"(?m)^{snippet.Groups["indent"].Value}", "");

    private static IEnumerable<string> FilesUnder(string folder, string pattern) =>
        Directory.EnumerateFiles(folder, pattern, SearchOption.AllDirectories);

    private static string Paragraph(string text, string number) =>
        text.Split("\n\n")[int.Parse(number, CultureInfo.InvariantCulture) - 1].TrimEnd() + "\n";

    private static string OutputOf(Action example)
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
    private static partial Regex SnippetInSource();

    [GeneratedRegex(
        @"(?<head><!-- (?<kind>snippet|output): (?<name>[\w:-]+) -->\n```\w*\n)(?<body>.*?)```",
        RegexOptions.Singleline
    )]
    private static partial Regex BlockInPage();
}
