using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>Reads files as the options say, and keeps those options with a saved fit.</summary>
internal static class InputFiles
{
    private const string StandardInput = "-";

    /// <summary>The options that a saved fit remembers, each under its own name among the settings.</summary>
    private static Option[] Remembered => [.. Options.Reading, Options.Time];

    public static ReadOptions OptionsOf(Arguments arguments) =>
        new()
        {
            Separator = Mark(arguments, Options.Separator, SeparatorSearch.Separators),
            DecimalMark = Mark(arguments, Options.Decimal, ("point", '.'), ("comma", ',')),
            Header = arguments.Choice(Options.Header, "yes", "no") is { } header ? header == "yes" : null,
            HeaderRows = arguments.Integer(Options.HeaderRows, 0, Limits.HeaderRows),
            Skip = arguments.Integer(Options.Skip, 0, Limits.SkippedLines),
            Encoding = arguments.Text(Options.Encoding),
            Missing = [.. arguments.List(Options.Missing)],
            NotMissing = [.. arguments.List(Options.NotMissing)],
            Sheet = arguments.Text(Options.Sheet),
            KeepLastRows = arguments.Flag(Options.KeepLastRows),
            DayFirst = arguments.Choice(Options.Dates, "day-first", "month-first") is { } order
                ? order == "day-first"
                : null,
        };

    /// <summary>The settings, with how the table was read.</summary>
    public static Settings WithReading(this Settings settings, Arguments arguments)
    {
        var all = new Settings(settings);
        foreach (var option in Remembered.OfType<Option<string>>().Where(arguments.Has))
            all[option.Name] = [arguments.Required(option)];
        if (arguments.Flag(Options.KeepLastRows))
            all[Options.KeepLastRows.Name] = ["yes"];
        return all;
    }

    /// <summary>Lets the options of a saved fit stand in for any that were not passed.</summary>
    public static void Recall(Settings? saved, Arguments arguments)
    {
        foreach (var option in Remembered.Where(option => saved?.ContainsKey(option.Name) == true))
            arguments.Remembered[option.Name] = saved!.One(option.Name);
    }

    /// <summary>
    /// A saved fit's layout is tried first. It is dropped if this file is laid out otherwise, which shows in a fault,
    /// or in the fit's columns being absent or unreadable.
    /// </summary>
    public static TableFile Read(string path, Arguments arguments, Settings? saved = null, bool isMatrix = false)
    {
        var name = path == StandardInput ? "standard input" : path;
        var bytes = Directory.Exists(path) ? null : Bytes(path, arguments);
        if (bytes is null)
            arguments.Inputs.AddRange(Parts.In(path, _ => { }).Select(part => Path.Join(path, part)));

        void Show(double share) => arguments.Terminal.Progress.Show(name, "reading", share);
        Show(double.NaN);

        TableFile Open() =>
            TableFile.Open(
                new(name, OptionsOf(arguments), arguments.Terminal.Cancellation)
                {
                    IsMatrix = isMatrix,
                    Progress = Show,
                },
                bytes
            );
        bool Suits(TableFile file) =>
            file.Columns.Where(column => saved!.NamesInModel.Contains(column.Name)).ToArray() is [_, ..] fitted
            && fitted.All(column => column.IsText || column.Contents.TextCount == 0);

        Recall(saved, arguments);
        var hasLayout = Options.Layout.Any(option => arguments.Remembered.ContainsKey(option.Name));
        var table =
            hasLayout && EmResult.Try<TableFile>(() => Open()).TryGet(out var alike, out _) && Suits(alike)
                ? alike
                : null;
        foreach (var option in table is null ? Options.Layout : [])
            arguments.Remembered.Remove(option.Name);

        table ??= Open();
        foreach (var note in table.Notes)
            arguments.Terminal.Note(note);
        return table;
    }

    /// <summary>The bytes of a file or of standard input.</summary>
    public static InputBytes Bytes(string path, Arguments arguments)
    {
        var terminal = arguments.Terminal;
        arguments.Inputs.Add(path == StandardInput ? "/dev/stdin" : path);
        if (path != StandardInput)
            return terminal.UnlessCancelled(() => InputBytes.OfFile(path).Seekable(path, terminal.Cancellation));

        using var input = terminal.Input();
        return InputBytes.KeptInMemory(input, "standard input", terminal.Cancellation);
    }

    /// <summary>The mark that an option gives, by its word or as itself. A tab may also be written \t.</summary>
    private static char? Mark(Arguments arguments, Option<string> option, params (string Word, char Mark)[] marks)
    {
        if (arguments.Text(option)?.Replace(@"\t", "\t") is not { } text)
            return null;

        var given = marks.Where(known =>
            text == $"{known.Mark}" || known.Word.Equals(text, StringComparison.OrdinalIgnoreCase)
        );
        return given.ToArray() is [var (_, mark)]
            ? mark
            : throw arguments.Wrong(option, $"one of {string.Join(", ", marks.Select(known => known.Word))}");
    }
}
