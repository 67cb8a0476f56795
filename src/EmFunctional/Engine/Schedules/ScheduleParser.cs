using System.Globalization;

namespace EmFunctional;

/// <summary>
/// <code>
/// sequence = term { "-" term }
/// term     = ( name [ "[" parameters "]" ] | [ accelerator ] "(" sequence ")" ) { "*" count | "@" count }
/// </code>
/// Each rule also returns how many steps it expands to, so that nested repeats cannot ask for years of work.
/// </summary>
internal sealed class ScheduleParser<TParams, TStats>(
    string text,
    Func<string, string[], EmSchedule<TParams, TStats>?> find,
    ValueList<string> known
)
{
    private int at;

    private char Next
    {
        get
        {
            while (at < text.Length && char.IsWhiteSpace(text[at]))
                at++;
            return at < text.Length ? text[at] : '\0';
        }
    }

    public Either<EmError, EmSchedule<TParams, TStats>> Parse() =>
        EmResult.Try<EmSchedule<TParams, TStats>>(() =>
        {
            if (text.Length > ScheduleText.LongestText)
                throw Mistake(
                    ScheduleText.LongestText,
                    $"a schedule has at most {ScheduleText.LongestText} characters"
                );
            var (schedule, _) = Sequence(0);
            return at < text.Length
                ? throw Mistake(at, Next == ')' ? "this bracket closes nothing" : "expected \"-\" between steps")
                : schedule;
        });

    private (EmSchedule<TParams, TStats>, long) Sequence(int depth)
    {
        var (schedule, size) = Term(depth);
        while (Next == '-')
        {
            var dash = at++;
            var (next, more) = Term(depth);
            (schedule, size) = (schedule >> next, Limit(size + more, dash));
        }
        return (schedule, size);
    }

    private (EmSchedule<TParams, TStats>, long) Term(int depth)
    {
        var (schedule, size) = Atom(depth);
        for (var suffixes = depth; Next is '*' or '@'; suffixes++)
        {
            var (suffix, where) = (Next, at++);
            if (suffixes > 2 * ScheduleText.DeepestNesting)
                throw Mistake(where, "repeats are nested too deeply");
            var count = Count();
            (schedule, size) =
                suffix == '*' ? (schedule.Repeat(count), Limit(size * count, where)) : (schedule.Every(count), size);
        }
        return (schedule, size);
    }

    private (EmSchedule<TParams, TStats>, long) Atom(int depth)
    {
        if (Next == '(')
            return Group(depth);
        var start = at;
        var name = Take(ScheduleText.IsNamePart);
        if (name.Length == 0)
            throw Mistake(
                start,
                Next == '{' ? "a schedule with a rule in it can only be written in code" : "expected the name of a step"
            );
        if (Next != '(')
            return (
                find(name, Next == '[' ? Parameters() : [])
                    ?? throw Mistake(
                        start,
                        $"there is no step {text[start..at].Trim()}; the steps are {string.Join(", ", known)}"
                    ),
                1
            );
        var (inner, size) = Group(depth);
        return (
            inner.Accelerated(name)
                ?? throw Mistake(start, $"{name} is not one of auto, squarem, anderson and quasinewton"),
            Limit(3 * size, start)
        );
    }

    private (EmSchedule<TParams, TStats>, long) Group(int depth)
    {
        var open = at++;
        if (depth >= ScheduleText.DeepestNesting)
            throw Mistake(open, $"brackets nest at most {ScheduleText.DeepestNesting} deep");
        var inner = Sequence(depth + 1);
        if (Next != ')')
            throw at < text.Length
                ? Mistake(at, "expected \"-\" or \")\"")
                : Mistake(open, "this bracket is never closed");
        at++;
        return inner;
    }

    /// <summary>Names between square brackets, which may hold brackets and commas of their own.</summary>
    private string[] Parameters()
    {
        var (open, names) = (at, new List<string>());
        for (var (depth, from) = (0, at + 1); at < text.Length; at++)
        {
            depth +=
                text[at] == '[' ? 1
                : text[at] == ']' ? -1
                : 0;
            if (depth > 1 || (depth == 1 && text[at] != ','))
                continue;
            names.Add(
                text[from..at].Trim() is { Length: > 0 } name
                    ? name
                    : throw Mistake(from, "expected the name of a parameter")
            );
            from = at + 1;
            if (depth > 0)
                continue;
            at++;
            return [.. names];
        }
        throw Mistake(open, "this bracket is never closed");
    }

    private int Count()
    {
        _ = Next;
        var start = at;
        return int.TryParse(Take(char.IsAsciiDigit), CultureInfo.InvariantCulture, out var count) && count > 0
            ? count
            : throw Mistake(start, "expected a count of 1 or more");
    }

    private string Take(Func<char, bool> wanted)
    {
        var start = at;
        while (at < text.Length && wanted(text[at]))
            at++;
        return text[start..at];
    }

    private static long Limit(long size, int where) =>
        size <= ScheduleText.MostSteps
            ? size
            : throw Mistake(where, $"a cycle has at most {ScheduleText.MostSteps} steps");

    private static EmException Mistake(int index, string what) =>
        new(new EmError.InvalidSchedule($"At character {index + 1} of the schedule: {what}.") { Position = index + 1 });
}
