namespace EmFunctional;

/// <summary>Picks an accelerator in the first iteration. A numerical score costs in proportion to the parameters, so quasi-Newton is for few.</summary>
internal sealed class Automatic<TParams, TStats>(EmSchedule<TParams, TStats> inner) : EmSchedule<TParams, TStats>
{
    private const int MostForQuasiNewton = 12;

    public override string ToString() => $"auto({inner})";

    internal override Flow Check(Model<TParams, TStats> model, Flow flow) =>
        Applies(model) ? inner.Anderson().Check(model, flow) : inner.Check(model, flow);

    internal override Position<TParams, TStats> Advance(
        Runner<TParams, TStats> runner,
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
        && inner.Check(model, Flow.Opening) is { Traits: Cycle.None, Failure: null };
}
