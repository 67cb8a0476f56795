namespace EmFunctional;

/// <summary>Picks an accelerator in the first iteration, and keeps it for the run.</summary>
internal sealed class Automatic<TParams, TStats>(EmSchedule<TParams, TStats> inner) : EmSchedule<TParams, TStats>
{
    /// <summary>
    /// A numerical score costs in proportion to the parameters, so quasi-Newton is only for this few.
    /// </summary>
    private const int MostForQuasiNewton = 12;

    /// <summary>
    /// Anderson mixing makes dozens of passes over the values in each iteration. With more than this many, that is
    /// likely to cost more than the model's own steps do.
    /// </summary>
    private const int MostForAnderson = 5000;

    /// <summary>It pays all the same where an E-step is known to take this many operations for each value.</summary>
    private const double WorkThatHidesAnderson = 2000;

    /// <summary>Even if every extrapolation then fails, the passes that they waste are only one in this many.</summary>
    private const int CyclesPerStride = 10;

    public override string ToString() => $"auto({inner})";

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis before) =>
        CanAccelerate(model) ? inner.Anderson().Analyze(model, before) : inner.Analyze(model, before);

    internal override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position
    )
    {
        if (position.Recall<EmSchedule<TParams, TStats>>(this) is { } chosen)
            return chosen.Advance(context, position);

        var choice = Choose(context.Model, position.Parameters);
        return choice.Advance(context, position.Remember(this, choice));
    }

    private EmSchedule<TParams, TStats> Choose(Model<TParams, TStats> model, TParams parameters)
    {
        if (!CanAccelerate(model))
            return inner;

        var isSmooth = Penalty.In(model.Prior).Length == 0;
        var hasScore = isSmooth && model.Has(Piece.LogLikelihood) && (model.HasCheapQ || model.Has(Piece.Score));
        var freeValues = model.Movable(parameters, []).AsSpan().Count(true);
        if (freeValues > MostForAnderson && model.Pieces.WorkPerPass < WorkThatHidesAnderson * freeValues)
            return new Intermittent<TParams, TStats>(inner, StrideMethod.Around(inner), CyclesPerStride);

        return hasScore && freeValues <= MostForQuasiNewton ? inner.QuasiNewton() : inner.Anderson();
    }

    /// <summary>
    /// A residual is as small at a saddle as at a maximum, so EM with no likelihood is left as it is.
    /// </summary>
    private bool CanAccelerate(Model<TParams, TStats> model) =>
        (model.Has(Piece.LogLikelihood) || model.Pieces.IsBareMap)
        && model.Has(Piece.Coordinates)
        && inner.Analyze(model, ScheduleAnalysis.CycleStart) is { Traits: CycleTraits.None, Failure: null };
}
