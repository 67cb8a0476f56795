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
    public static (int Least, int Most)? Range(Arguments arguments, Option<string> option)
    {
        if (arguments.Text(option) is not { } text)
            return null;

        var ends = text.Split('-');
        if (ends.Length <= 2 && int.TryParse(ends[0], out var least) && int.TryParse(ends[^1], out var most))
        {
            if (1 <= least && least <= most && most <= Limits.Components)
                return (least, most);
        }
        throw arguments.Wrong(option, $"a number from 1 to the limit of {Limits.Components}, or a range such as 1-9");
    }

    public static IEnumerable<int> Each(this (int Least, int Most) range) =>
        Enumerable.Range(range.Least, range.Most - range.Least + 1);

    public static Criterion Criterion(Arguments arguments) =>
        Enum.Parse<Criterion>(arguments.Choice(Rule, "bic", "aic", "icl") ?? "bic", ignoreCase: true);

    public static string Acronym(this Criterion criterion) => criterion.ToString().ToUpperInvariant();

    /// <summary>"2 components were chosen by BIC, from 1 to 9."</summary>
    /// <param name="criterion">What chose.</param>
    /// <param name="size">What it chose.</param>
    /// <param name="plural">"components" or "states".</param>
    /// <param name="sizes">All that could be fitted.</param>
    public static string ChoiceNote(Criterion criterion, int size, string plural, IEnumerable<int> sizes) =>
        $"{Subject(size, plural)} chosen by {criterion.Acronym()}, from {sizes.Min()} to {sizes.Max()}.";

    /// <summary>"1 component was" or "2 components were".</summary>
    public static string Subject(int size, string plural) =>
        size == 1 ? $"1 {plural[..^1]} was" : $"{size} {plural} were";

    /// <summary>How a candidate's fit ended, where a spurious maximum is told apart from a sound one.</summary>
    public static string StatusWord<TParams>(Fit<TParams> fit) =>
        fit.Failure is null && !IsSound(fit) ? "spurious" : Outcome.Word(fit.Status);

    /// <summary>The score of a fit that broke down or is spurious means nothing.</summary>
    public static bool IsSound<TParams>(Fit<TParams> fit) =>
        fit.Failure is null && fit.Warnings.All(warning => warning.Kind != WarningKind.Spurious);
}
