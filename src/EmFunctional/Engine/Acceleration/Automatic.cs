namespace EmFunctional;

/// <summary>Picks an accelerator in the first iteration. A numerical score costs in proportion to the parameters, so quasi-Newton is for few.</summary>
internal sealed class Automatic<TParams, TStats>(EmSchedule<TParams, TStats> inner) : EmSchedule<TParams, TStats>
{
    private const int MostForQuasiNewton = 12;

    public override string ToString() => $"auto({inner})";

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis flow) =>
        Applies(model) ? inner.Anderson().Analyze(model, flow) : inner.Analyze(model, flow);

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> position
    )
    {
        if (position.Recall<EmSchedule<TParams, TStats>>(this) is { } chosen)
            return chosen.Advance(runner, position);
        var model = runner.Model;
        var choice =
            !Applies(model) ? inner
            : (model.Has(Piece.Q) || model.Has(Piece.Score))
            && model.Movable(position.Parameters, []).Count(free => free) <= MostForQuasiNewton
                ? inner.QuasiNewton()
            : inner.Anderson();
        return choice.Advance(runner, position.Remember(this, choice));
    }

    private bool Applies(Model<TParams, TStats> model) =>
        model.Has(Piece.LogLikelihood)
        && model.Has(Piece.Coordinates)
        && inner.Analyze(model, ScheduleAnalysis.CycleStart) is { Traits: CycleTraits.None, Failure: null };
}
