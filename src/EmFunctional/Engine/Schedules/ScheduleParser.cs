using System.Globalization;

namespace EmFunctional;

/// <summary>
/// A recursive-descent parser, with a method for each rule of the grammar:
/// <code>
/// sequence = term { "-" term }
/// term     = atom { "*" count | "@" count }
/// atom     = name [ "[" parameters "]" ] | [ accelerator ] group
/// group    = "(" sequence ")"
/// </code>
/// </summary>
/// <param name="text">The text.</param>
/// <param name="findStep">A name and the parameters in its brackets → the step, or null if there is none.</param>
/// <param name="stepNames">The steps to list when a name is unknown.</param>
internal sealed class ScheduleParser<TParams, TStats>(
    string text,
    Func<string, string[], EmSchedule<TParams, TStats>?> findStep,
    ValueList<string> stepNames
)
{
    /// <summary>SQUAREM usually runs its inner schedule three times an iteration, and the others fewer.</summary>
    private const int CyclesPerAcceleration = 3;

    private int cursor;

    private bool AtEnd => cursor >= text.Length;

    public Either<EmError, EmSchedule<TParams, TStats>> Parse() =>
        EmResult.Try<EmSchedule<TParams, TStats>>(() => WholeText());

    private EmSchedule<TParams, TStats> WholeText()
    {
        if (text.Length > ScheduleText.LongestText)
            throw Mistake(ScheduleText.LongestText, $"a schedule has at most {ScheduleText.LongestText} characters");

        var whole = Sequence(depth: 0);
        if (!AtEnd)
            throw Mistake(cursor, Peek() == ')' ? "this bracket closes nothing" : "expected \"-\" between steps");
        return whole.Schedule;
    }

    private Parsed Sequence(int depth)
    {
        var parsed = Term(depth);
        while (Peek() == '-')
        {
            var dash = Consume();
            var next = Term(depth);
            parsed = Limited(parsed.Schedule >> next.Schedule, parsed.Steps + next.Steps, dash);
        }
        return parsed;
    }

    private Parsed Term(int depth)
    {
        var parsed = Atom(depth);
        for (var nesting = depth; Peek() is '*' or '@'; nesting++)
        {
            var suffix = Consume();
            if (nesting > 2 * ScheduleText.DeepestNesting)
                throw Mistake(suffix, "repeats are nested too deeply");

            var count = Count();
            parsed =
                text[suffix] == '*'
                    ? Limited(parsed.Schedule.Repeat(count), parsed.Steps * count, suffix)
                    : parsed with
                    {
                        Schedule = parsed.Schedule.Every(count),
                    };
        }
        return parsed;
    }

    private Parsed Atom(int depth)
    {
        if (Peek() == '(')
            return Group(depth);

        var start = cursor;
        var name = ConsumeWhile(ScheduleText.IsNamePart);
        if (name.Length == 0 && Peek() == '{')
            throw Mistake(start, "a schedule with a rule in it can only be written in code");
        if (name.Length == 0)
            throw Mistake(start, "expected the name of a step");

        return Peek() == '(' ? AcceleratedGroup(name, start, depth) : Step(name, start);
    }

    private Parsed Step(string name, int start)
    {
        var parameters = Peek() == '[' ? Parameters() : [];
        if (findStep(name, parameters) is { } step)
            return new(step, Steps: 1);

        var written = text[start..cursor].Trim();
        throw Mistake(start, $"there is no step {written}; the steps are {string.Join(", ", stepNames)}");
    }

    private Parsed AcceleratedGroup(string name, int start, int depth)
    {
        var inner = Group(depth);
        if (inner.Schedule.Accelerated(name) is not { } accelerated)
            throw Mistake(start, $"{name} is not one of auto, squarem, anderson and quasinewton");
        return Limited(accelerated, CyclesPerAcceleration * inner.Steps, start);
    }

    private Parsed Group(int depth)
    {
        var open = Consume();
        if (depth >= ScheduleText.DeepestNesting)
            throw Mistake(open, $"brackets nest at most {ScheduleText.DeepestNesting} deep");

        var inner = Sequence(depth + 1);
        if (Peek() != ')')
            throw AtEnd ? Mistake(open, "this bracket is never closed") : Mistake(cursor, "expected \"-\" or \")\"");
        Consume();
        return inner;
    }

    /// <summary>Names between square brackets, which may hold brackets and commas of their own.</summary>
    private string[] Parameters()
    {
        var open = Consume();
        var names = new List<string>();
        var nameStart = cursor;
        var depth = 1;
        while (!AtEnd)
        {
            var index = Consume();
            if (text[index] == '[')
                depth++;
            if (text[index] == ']')
                depth--;

            var endsName = depth == 0 || (depth == 1 && text[index] == ',');
            if (!endsName)
                continue;

            var name = text[nameStart..index].Trim();
            if (name.Length == 0)
                throw Mistake(nameStart, "expected the name of a parameter");
            names.Add(name);
            if (depth == 0)
                return [.. names];
            nameStart = cursor;
        }
        throw Mistake(open, "this bracket is never closed");
    }

    private int Count()
    {
        ConsumeWhile(char.IsWhiteSpace);
        var start = cursor;
        var digits = ConsumeWhile(char.IsAsciiDigit);
        if (!int.TryParse(digits, CultureInfo.InvariantCulture, out var count) || count <= 0)
            throw Mistake(start, "expected a count of 1 or more");
        return count;
    }

    /// <summary>Passes over spaces and returns the next character, or '\0' at the end.</summary>
    private char Peek()
    {
        ConsumeWhile(char.IsWhiteSpace);
        return AtEnd ? '\0' : text[cursor];
    }

    /// <summary>Moves past one character, and returns its index.</summary>
    private int Consume() => cursor++;

    private string ConsumeWhile(Func<char, bool> isWanted)
    {
        var start = cursor;
        while (!AtEnd && isWanted(text[cursor]))
            cursor++;
        return text[start..cursor];
    }

    private static Parsed Limited(EmSchedule<TParams, TStats> schedule, long steps, int index)
    {
        if (steps > ScheduleText.MostSteps)
            throw Mistake(index, $"a cycle has at most {ScheduleText.MostSteps} steps");
        return new(schedule, steps);
    }

    private static EmException Mistake(int index, string what) =>
        new(new EmError.InvalidSchedule($"At character {index + 1} of the schedule: {what}.") { Position = index + 1 });

    /// <summary>
    /// A schedule and the steps that it expands to, so that nested repeats cannot ask for years of work.
    /// </summary>
    private sealed record Parsed(EmSchedule<TParams, TStats> Schedule, long Steps);
}
