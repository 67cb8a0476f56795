using System.CommandLine;
using System.Globalization;

namespace EmFunctional.Cli;

/// <summary>The values of a parsed command line. Options are text until they are read, so that each fault names its option and what it takes.</summary>
internal sealed class Arguments(ParseResult parsed, Terminal terminal)
{
    public Terminal Terminal => terminal;

    /// <summary>Every file that is read, which no output may replace.</summary>
    public List<string> Inputs { get; } = [];

    public int Threads => Integer(Options.Threads, 0, 1024) ?? 0;

    public Seed Seed =>
        Text(Options.Seed) is not { } text ? 0
        : long.TryParse(text, CultureInfo.InvariantCulture, out var seed) ? seed
        : throw Wrong(Options.Seed, "a whole number");

    public string File(Argument<string> argument) => parsed.GetRequiredValue(argument);

    public bool Flag(Option<bool> option) => parsed.GetResult(option) is not null && parsed.GetValue(option);

    public string? Text(Option<string> option) => parsed.GetResult(option) is null ? null : parsed.GetValue(option);

    public string Required(Option<string> option) => Text(option) ?? throw Absent(option);

    public static UsageException Absent(Option option) => new($"{option.Name} is required: {option.Description}");

    public string[] Repeated(Option<string[]> option) =>
        parsed.GetResult(option) is null ? [] : parsed.GetValue(option) ?? [];

    public string[] List(Option<string> option) =>
        Text(option) is not { } text ? []
        : text.Split(',', StringSplitOptions.TrimEntries) is var items && items.Contains("")
            ? throw Wrong(option, "names with commas between them")
        : items;

    public int? Integer(Option<string> option, int least, int most) =>
        Text(option) is not { } text ? null
        : int.TryParse(text, CultureInfo.InvariantCulture, out var value) && value >= least && value <= most ? value
        : throw Wrong(option, $"a whole number from {least} to {most}");

    public double? Number(Option<string> option, Func<double, bool> valid, string what) =>
        Text(option) is not { } text ? null
        : Parse(text) is { } value && valid(value) ? value
        : throw Wrong(option, what);

    public double[]? Numbers(Option<string> option) =>
        Text(option)
            ?.Split(',')
            .Select(item => Parse(item) ?? throw Wrong(option, "numbers with commas between them"))
            .ToArray();

    public string? Choice(Option<string> option, params string[] choices) =>
        Text(option) is not { } text
            ? null
            : choices.FirstOrDefault(choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase))
                ?? throw Wrong(option, $"one of {string.Join(", ", choices)}");

    public UsageException Wrong(Option<string> option, string what) =>
        new($"{option.Name} takes {what}, not \"{Text(option)}\".");

    public static double? Parse(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : null;
}
