using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>The options by which a command chooses its number of components or states.</summary>
internal static class SizeOptions
{
    public static readonly Option<string> Rule = Options.Value(
        "--criterion",
        "bic|aic|icl",
        "How to choose among sizes and structures. Default: bic."
    );

    /// <summary>The ends of an option that is one number or a range; null if it was not given.</summary>
    public static (int Least, int Most)? Range(
        Arguments arguments,
        Option<string> option,
        int limit = Limits.Components
    )
    {
        if (arguments.Text(option) is not { } text)
            return null;

        var ends = text.Split('-');
        if (ends.Length <= 2 && int.TryParse(ends[0], out var least) && int.TryParse(ends[^1], out var most))
        {
            if (1 <= least && least <= most && most <= limit)
                return (least, most);
        }
        throw arguments.Wrong(option, $"a number from 1 to the limit of {limit}, or a range such as 1-9");
    }

    public static IEnumerable<int> Each(this (int Least, int Most) range) =>
        Enumerable.Range(range.Least, range.Most - range.Least + 1);

    public static Criterion Criterion(Arguments arguments) =>
        Enum.Parse<Criterion>(arguments.Choice(Rule, "bic", "aic", "icl") ?? "bic", ignoreCase: true);

    public static string Acronym(this Criterion criterion) => criterion.ToString().ToUpperInvariant();

    /// <summary>"1 component was" or "2 components were".</summary>
    public static string Subject(int size, string plural) =>
        size == 1 ? $"1 {plural[..^1]} was" : $"{size} {plural} were";
}
