using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>The help of one command: the model's own options first, and then the common ones in groups.</summary>
internal static class Help
{
    private const int LineWidth = 100;

    /// <summary>Where the descriptions begin. A longer option has its description below it.</summary>
    private const int Indent = 30;

    private static (string Heading, Option[] Options)[] Groups =>
        [
            ("Output", [Options.Json, Options.Report, Options.Save, Options.Trace]),
            (
                "Standard errors",
                [Options.Errors, Options.Level, Options.Replicates, Options.Parametric, Options.Diagnostics]
            ),
            ("The algorithm", Options.Fitting),
            ("Posterior draws", Options.Sampling),
            ("Reading the file", Options.Reading),
            ("On a cluster", [ClusterOptions.Cluster, .. ClusterOptions.Connecting, ClusterOptions.Checkpoint]),
        ];

    public static void Write(TextWriter writer, CommandDefinition command)
    {
        var files = string.Concat(command.Files.Select(file => $" {file.Name.ToUpperInvariant()}"));
        writer.WriteLine(string.Join('\n', Lines(command.Summary, LineWidth)));
        writer.WriteLine(
            $"\nUsage:   emfit {command.Name}{files} [options]\nExample: emfit {command.Name} {command.Example}"
        );

        var groups = Groups;
        var own = command.Files.Select(file => (file.Name.ToUpperInvariant(), file.Description));
        var byGroup = command.Options.ToLookup(option =>
            Array.FindIndex(groups, group => group.Options.Contains(option))
        );
        WriteGroup(writer, "The model and its data", own.Concat(byGroup[-1].Select(Entry)));
        foreach (var (index, group) in groups.Index())
            WriteGroup(writer, group.Heading, byGroup[index].Select(Entry));
    }

    private static (string, string?) Entry(Option option) =>
        ($"{option.Name} {option.HelpName}".TrimEnd(), option.Description);

    private static void WriteGroup(
        TextWriter writer,
        string heading,
        IEnumerable<(string Form, string? Description)> entries
    )
    {
        if (entries.Any())
            writer.WriteLine($"\n{heading}:");

        var margin = "\n" + new string(' ', Indent);
        foreach (var (form, description) in entries)
        {
            var head = $"  {form}  ";
            writer.Write(head.Length <= Indent ? head.PadRight(Indent) : head.TrimEnd() + margin);
            writer.WriteLine(string.Join(margin, Lines(description ?? "", LineWidth - Indent)));
        }
    }

    private static List<string> Lines(string text, int width)
    {
        var lines = new List<string>();
        foreach (var word in text.Split(' '))
        {
            if (lines is [.., var last] && last.Length + 1 + word.Length <= width)
                lines[^1] = $"{last} {word}";
            else
                lines.Add(word);
        }
        return lines;
    }
}
