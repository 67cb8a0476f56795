using FsCheck;
using FsCheck.Fluent;

namespace EmFunctional;

/// <summary>Builds schedules that are valid by construction: an E-step goes in wherever the next term would be refused without one.</summary>
internal sealed class RandomSchedules<TParams, TStats>(Model<TParams, TStats> model)
{
    public Arbitrary<EmSchedule<TParams, TStats>> Arbitrary =>
        Arb.From(Generators.From(random => Whole(random, 2)), Smaller);

    private EmSchedule<TParams, TStats>[] Leaves =>
        field ??= [
            .. model
                .Steps.Names.Select(name => model.Steps[name])
                .Concat([model.Steps.EmGradient(), model.Schedule])
                .Where(step =>
                    (model.Steps.E >> step).Analyze(model, ScheduleAnalysis.CycleStart)
                        is { Failure: null, Traits: CycleTraits.None }
                ),
        ];

    private ScheduleAnalysis Check(EmSchedule<TParams, TStats> schedule) =>
        schedule.Analyze(model, ScheduleAnalysis.CycleStart);

    private bool Covers(ScheduleAnalysis flow) =>
        flow.UpdatesAll
        || (!Check(model.Schedule).UpdatesAll && !Check(model.Schedule).Updates.Except(flow.Updates).Any());

    private EmSchedule<TParams, TStats> Whole(Random random, int depth) =>
        Chain(random, depth) is var chain && Covers(Check(chain)) ? chain : chain >> model.Schedule;

    private EmSchedule<TParams, TStats> Chain(Random random, int depth) =>
        Enumerable
            .Range(0, random.Next(1, 4))
            .Select(_ => Term(random, depth))
            .Aggregate(model.Steps.E, (chain, term) =>
                Check(chain >> term).Failure is null ? chain >> term : chain >> model.Steps.E >> term
            );

    private EmSchedule<TParams, TStats> Term(Random random, int depth)
    {
        var leaf = Leaves[random.Next(Leaves.Length)];
        var term = (depth == 0 ? 0 : random.Next(9)) switch
        {
            4 => (leaf >> Leaves[random.Next(Leaves.Length)]).Repeat(2),
            5 => Chain(random, depth - 1).Repeat(random.Next(1, 3)),
            6 => leaf.Every(2),
            7 or 8 => Whole(random, 0)
                .Accelerated(
                    random.Next(3) switch
                    {
                        0 => "squarem",
                        1 => "anderson",
                        _ => "quasinewton",
                    }
                )!,
            _ => leaf,
        };
        return Check(model.Steps.E >> term).Failure is null ? term : leaf;
    }

    private IEnumerable<EmSchedule<TParams, TStats>> Smaller(EmSchedule<TParams, TStats> schedule)
    {
        var parts = schedule.Parts.ToArray();
        return Enumerable
            .Range(0, parts.Length > 1 ? parts.Length : 0)
            .Select(dropped => parts.Where((_, i) => i != dropped).Aggregate((a, b) => a >> b))
            .Where(shorter => Check(shorter) is { Failure: null } flow && Covers(flow));
    }
}
