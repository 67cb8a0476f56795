using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;

namespace EmFunctional.Cli;

/// <summary>One completed file of a pooled analysis.</summary>
/// <param name="Path">The file.</param>
/// <param name="Options">What stands for some options, by their names; null for one that is withdrawn.</param>
internal record Imputation(string Path, Dictionary<string, string?> Options)
{
    public bool FollowsFirst => Options.Count > 0;
}

/// <summary>
/// The values of a parsed command line. Options are text until they are read, so that each fault names its option and
/// what it takes. An option that was not passed, or that the command lacks, reads as null, false or an empty list.
/// </summary>
internal sealed class Arguments(ParseResult words, Terminal terminal)
{
    private readonly ParseResult parsed = WithNoOptionAsValue(words);

    public Terminal Terminal => terminal;

    /// <summary>Under --pool, the one file that is being fitted.</summary>
    public Imputation? Imputation { get; private init; }

    /// <summary>Every file that is read, which no output may replace.</summary>
    public List<string> Inputs { get; } = [];

    /// <summary>The values that a saved fit gives to options that were not passed, by the options' names.</summary>
    public Dictionary<string, string> Remembered { get; } = [];

    /// <summary>The text of each saved fit that was read, since a pipe gives it only once.</summary>
    public Dictionary<string, string> SavedTexts { get; } = [];

    /// <summary>The options that were passed.</summary>
    public IEnumerable<Option> Given =>
        from result in parsed.CommandResult.Children.OfType<OptionResult>()
        where !result.Implicit
        where Imputation?.Options.ContainsKey(result.Option.Name) != true
        select result.Option;

    /// <summary>The version and the command, with its input. An address may hold a password, so it is left out.</summary>
    public string Origin
    {
        get
        {
            static string Quoted(string word) =>
                word.Length > 0 && word.All(c => char.IsLetterOrDigit(c) || "-_./,:=+".Contains(c))
                    ? word
                    : $"'{word.Replace("'", @"'\''")}'";

            var words = parsed.Tokens.Select(
                (token, i) =>
                    i > 0 && parsed.Tokens[i - 1].Value == "--cluster" && token.Value != "local"
                        ? "ADDRESS"
                        : Quoted(token.Value)
            );
            return $"version {typeof(Arguments).Assembly.GetName().Version!.ToString(3)}: emfit {string.Join(' ', words)}";
        }
    }

    /// <summary>The terms for the library's messages under the running command.</summary>
    public Wording Wording => CommandWording.For(parsed.CommandResult.Command);

    /// <summary>The most threads to use; 0 means every core.</summary>
    public int Threads => Integer(Options.Threads, 0, Limits.Threads) ?? 0;

    public Seed Seed
    {
        get
        {
            if (Text(Options.Seed) is not { } text)
                return 0;

            if (!long.TryParse(text, CultureInfo.InvariantCulture, out var seed))
                throw Wrong(Options.Seed, "a whole number");

            return seed;
        }
    }

    /// <summary>A finite number with a decimal point, or null for any other text.</summary>
    public static double? Parse(string text)
    {
        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value);
        return isNumber && double.IsFinite(value) ? value : null;
    }

    /// <summary>The fault of leaving out an option that is required.</summary>
    public static UsageException Absent(Option option) => new($"{option.Name} is required: {option.Description}");

    /// <summary>The fault of giving an option something other than what it takes.</summary>
    public UsageException Wrong(Option<string> option, string expected) =>
        new($"{option.Name} takes {expected}, not \"{Text(option)}\".");

    /// <summary>The same command line, for one of the files of --pool.</summary>
    public Arguments For(Imputation imputation) => new(parsed, terminal) { Imputation = imputation };

    public string File(Argument<string> argument) => Imputation?.Path ?? parsed.GetRequiredValue(argument);

    public bool Flag(Option<bool> option) =>
        Remembered.ContainsKey(option.Name) || (parsed.GetResult(option) is not null && parsed.GetValue(option));

    public bool Has(Option<string> option) => Text(option) is not null;

    public string? Text(Option<string> option) =>
        Imputation is not null && Imputation.Options.TryGetValue(option.Name, out var text) ? text
        : parsed.GetResult(option) is null ? Remembered.GetValueOrDefault(option.Name)
        : parsed.GetValue(option);

    public string Required(Option<string> option) => Text(option) ?? throw Absent(option);

    /// <summary>The values of an option that may be passed several times.</summary>
    public string[] Repeated(Option<string[]> option)
    {
        if (parsed.GetResult(option) is null)
            return [];

        return parsed.GetValue(option) ?? [];
    }

    /// <summary>Names with commas between them.</summary>
    public string[] List(Option<string> option)
    {
        if (Text(option) is not { } text)
            return [];

        var names = text.Split(',', StringSplitOptions.TrimEntries);
        if (names.Contains(""))
            throw Wrong(option, "names with commas between them");

        return names;
    }

    public string[] RequiredList(Option<string> option) => Has(option) ? List(option) : throw Absent(option);

    public int? Integer(Option<string> option, int least, int most)
    {
        if (Text(option) is not { } text)
            return null;

        var isInteger = int.TryParse(text, CultureInfo.InvariantCulture, out var value);
        if (!isInteger || value < least || value > most)
            throw Wrong(option, $"a whole number from {least} to {most}");

        return value;
    }

    public double? Number(Option<string> option, Func<double, bool> isValid, string expected)
    {
        if (Text(option) is not { } text)
            return null;

        if (Parse(text) is not { } value || !isValid(value))
            throw Wrong(option, expected);

        return value;
    }

    public double? NonNegativeNumber(Option<string> option) => Number(option, x => x >= 0, "a number, zero or more");

    /// <summary>Numbers with commas between them.</summary>
    public double[]? Numbers(Option<string> option)
    {
        if (Text(option) is not { } text)
            return null;

        double ParseItem(string item) => Parse(item) ?? throw Wrong(option, "numbers with commas between them");
        return [.. text.Split(',').Select(ParseItem)];
    }

    /// <summary>The choice that was passed, in whatever case, as it is spelt in <paramref name="choices"/>.</summary>
    public string? Choice(Option<string> option, params string[] choices)
    {
        if (Text(option) is not { } text)
            return null;

        var chosen = choices.FirstOrDefault(choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase));
        return chosen ?? throw Wrong(option, $"one of {string.Join(", ", choices)}");
    }

    /// <summary>The parser takes whatever follows an option for its value, even another option.</summary>
    private static ParseResult WithNoOptionAsValue(ParseResult parsed)
    {
        var command = parsed.CommandResult;
        var known = command.Command.Options.Concat(parsed.RootCommandResult.Command.Options);
        var names = known.SelectMany(option => option.Aliases.Append(option.Name)).ToArray();

        // A misspelt option is no value either.
        bool IsOption(Token value) =>
            value.Value is ['-', '-', >= 'a' and <= 'z', ..]
            || (value.Value.StartsWith('-') && names.Contains(value.Value));

        foreach (var given in command.Children.OfType<OptionResult>())
        {
            if (given.Tokens.FirstOrDefault(IsOption) is { } next)
                throw new UsageException($"{given.Option.Name} needs a value, and {next.Value} looks like an option.");
        }
        return parsed;
    }
}
