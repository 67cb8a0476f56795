namespace EmFunctional.Tests;

/// <summary>
/// Runs the emfit commands of the manual, a page at a time and in order, since one may read what another saved. Those
/// on a reader's own files or cluster are left out. One after a prompt must begin its output with the lines below it.
/// </summary>
public class ManualCommandTests : Shell
{
    private const string Tool = "emfit ";

    private const string Prompt = "$ ";

    private static readonly string Manual = Path.Combine(AppContext.BaseDirectory, "docs");

    private static readonly string[] BeforeOwnFile = ["--save", "--report", "--out", "predict"];

    public static TheoryData<string> Pages =>
        [
            .. from path in Directory.GetFiles(Manual, "*.md", SearchOption.AllDirectories)
            let page = Path.GetRelativePath(Manual, path)
            where CommandsOf(page).Any()
            select page,
        ];

    [Theory]
    [MemberData(nameof(Pages))]
    public void The_commands_of_a_page_succeed(string page)
    {
        foreach (var (command, shown) in CommandsOf(page))
            Assert.StartsWith(shown, Succeed(InOwnFolder(command)).Out);
    }

    private static IEnumerable<(string Command, string Shown)> CommandsOf(string page)
    {
        var lines = File.ReadAllLines(Path.Combine(Manual, page));
        string Below(int place) =>
            string.Join('\n', lines.Skip(place + 1).TakeWhile(line => line is not ("…" or "```")));

        return from line in lines.Index()
            let hasPrompt = line.Item.StartsWith(Prompt, StringComparison.Ordinal)
            let typed = hasPrompt ? line.Item[Prompt.Length..] : line.Item
            where typed.StartsWith(Tool, StringComparison.Ordinal)
            where typed.Contains(" data/") || typed.Contains(" --counts ")
            select (typed[Tool.Length..], hasPrompt ? Below(line.Index) : "");
    }

    /// <summary>Takes off the shell's quotes, and puts the files that are written into the test's folder.</summary>
    private static string InOwnFolder(string command)
    {
        string[] words = [.. command.Split(' ').Select(word => word.Trim('"', '\''))];

        bool IsOwnFile(int place) => place > 0 && BeforeOwnFile.Contains(words[place - 1]);
        return string.Join(' ', words.Select((word, place) => IsOwnFile(place) ? $"@{word}" : word));
    }
}
