using FsCheck;
using FsCheck.Fluent;

namespace EmFunctional;

/// <summary>
/// Builds schedules that are valid by construction: an E-step goes in wherever the next term would be refused without
/// one.
/// </summary>
internal sealed class RandomSchedules<TParams, TStats>(Model<TParams, TStats> model)
{
    /// <summary>How deeply terms may nest. With the limit on terms, it keeps a schedule short enough to read.</summary>
    private const int DeepestNesting = 2;

    /// <summary>The most terms in one chain.</summary>
    private const int MostTerms = 3;

    /// <summary>The forms of a term, each listed as often as it is to be drawn.</summary>
    private static readonly Form[] Forms =
    [
        Form.Step,
        Form.Step,
        Form.Step,
        Form.Step,
        Form.RepeatedPair,
        Form.RepeatedChain,
        Form.Periodic,
        Form.Accelerated,
        Form.Accelerated,
    ];

    private static readonly string[] AllAccelerators = ["squarem", "anderson", "quasinewton"];

    private static readonly string[] AcceleratorsWithoutScore = ["squarem", "anderson"];

    private enum Form
    {
        Step,
        RepeatedPair,
        RepeatedChain,
        Periodic,
        Accelerated,
    }

    public Arbitrary<EmSchedule<TParams, TStats>> Arbitrary =>
        Arb.From(Generators.From(random => DrawCycle(random, DeepestNesting)), Shrink);

    /// <summary>Whether to use the library's steps that difference Q, whose cost grows with the parameters.</summary>
    public bool UsesNumericalSteps { get; init; } = true;

    private string[] Accelerators => UsesNumericalSteps ? AllAccelerators : AcceleratorsWithoutScore;

    /// <summary>The steps from which schedules are built.</summary>
    private EmSchedule<TParams, TStats>[] MonotoneSteps => field ??= FindMonotoneSteps();

    private EmSchedule<TParams, TStats>[] FindMonotoneSteps()
    {
        bool IsMonotoneAfterE(EmSchedule<TParams, TStats> step) =>
            model.Describe(model.Steps.E >> step) is { Refusal: null, IsMonotone: true };

        var named = model.Steps.Names.Select(name => model.Steps[name]);
        EmSchedule<TParams, TStats>[] numerical = UsesNumericalSteps ? [model.Steps.EmGradient()] : [];
        var candidates = named.Concat([.. numerical, model.Schedule]);
        return [.. candidates.Where(IsMonotoneAfterE)];
    }

    /// <summary>A chain, followed by the model's own cycle if it would leave some parameter untouched.</summary>
    private EmSchedule<TParams, TStats> DrawCycle(Random random, int depth)
    {
        var chain = DrawChain(random, depth);
        return UpdatesEverything(chain) ? chain : chain >> model.Schedule;
    }

    /// <summary>An E-step and then some terms.</summary>
    private EmSchedule<TParams, TStats> DrawChain(Random random, int depth)
    {
        var terms = random.Next(1, MostTerms + 1);
        var chain = model.Steps.E;
        for (var i = 0; i < terms; i++)
        {
            var term = DrawTerm(random, depth);
            chain = IsValid(chain >> term) ? chain >> term : chain >> model.Steps.E >> term;
        }
        return chain;
    }

    /// <summary>A term that may follow an E-step. A plain step stands in for one that may not.</summary>
    private EmSchedule<TParams, TStats> DrawTerm(Random random, int depth)
    {
        var step = Pick(random, MonotoneSteps);
        var form = depth == 0 ? Form.Step : Pick(random, Forms);
        var term = form switch
        {
            Form.RepeatedPair => (step >> Pick(random, MonotoneSteps)).Repeat(2),
            Form.RepeatedChain => DrawChain(random, depth - 1).Repeat(random.Next(1, 3)),
            Form.Periodic => step.Every(2),
            Form.Accelerated => Accelerated(DrawCycle(random, depth: 0), Pick(random, Accelerators)),
            _ => step,
        };
        return IsValid(model.Steps.E >> term) ? term : step;
    }

    private static EmSchedule<TParams, TStats> Accelerated(EmSchedule<TParams, TStats> cycle, string name) =>
        name switch
        {
            "squarem" => cycle.Squarem(),
            "anderson" => cycle.Anderson(),
            _ => cycle.QuasiNewton(),
        };

    /// <summary>The schedule without each of its parts in turn, where what is left is still a whole cycle.</summary>
    private IEnumerable<EmSchedule<TParams, TStats>> Shrink(EmSchedule<TParams, TStats> schedule)
    {
        var parts = schedule.Parts.ToArray();
        if (parts.Length <= 1)
            yield break;

        for (var dropped = 0; dropped < parts.Length; dropped++)
        {
            var kept = parts.Take(dropped).Concat(parts.Skip(dropped + 1));
            var shorter = kept.Aggregate((first, second) => first >> second);
            if (IsValid(shorter) && UpdatesEverything(shorter))
                yield return shorter;
        }
    }

    /// <summary>Whether the schedule updates every parameter that the model's own cycle does.</summary>
    private bool UpdatesEverything(EmSchedule<TParams, TStats> schedule)
    {
        var analysis = model.Describe(schedule);
        if (analysis.UpdatesAll)
            return true;

        var ownCycle = model.Describe(model.Schedule);
        return !ownCycle.UpdatesAll && !ownCycle.Updates.Except(analysis.Updates).Any();
    }

    private bool IsValid(EmSchedule<TParams, TStats> schedule) => model.Describe(schedule).Refusal is null;

    private static T Pick<T>(Random random, T[] choices) => choices[random.Next(choices.Length)];
}
