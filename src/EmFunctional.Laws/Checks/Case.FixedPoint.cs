namespace EmFunctional;

// The law on where a run ends.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>From a better point, wrong steps lose half of the gain again within this many cycles.</summary>
    private const int CyclesToFallBack = 30;

    /// <summary>
    /// A run stops with about 1e-10 left to gain, so a move that gains more than this calls for an explanation.
    /// </summary>
    private const double NegligibleGain = 1e-6;

    private Finding FixedPoint()
    {
        if (!CycleFacts.IsMonotone)
            return SettlesWhereEmDoes();
        if (model.Has(Piece.LogLikelihood))
            return FixedPointIsStationary();
        return model.Pieces.IsBareMap ? MapSettles() : StaysUnderEm(End.Last);
    }

    /// <summary>
    /// Where the schedule settles, no move of a parameter raises the objective. Right steps may also stop short, beside
    /// a boundary or along a ridge. But they keep a better point when they are put there, while wrong ones go back.
    /// </summary>
    private Finding FixedPointIsStationary()
    {
        var estimate = End.Last.Parameters;
        var objective = End.Last.Objective.GetValueOrDefault(double.NaN);
        var negligible =
            NegligibleGain + Rounding.ErrorBound(objective, End.Last.RoundingError + End.Last.ApproximationError);

        var exact = IsVariational ? ImprovingFrom(End.EstepState) : model;
        var free = FreeCoordinatesAround(estimate);
        var best = AxisGain<TParams>.Largest(
            parameters =>
                MayHaveLeftTheSpace(estimate, parameters)
                    ? double.NaN
                    : exact.ObjectiveAt(parameters).IfLeft(double.NaN),
            free,
            AxesToMove(free, everyAxis: true)
        );

        if (best.Gain <= negligible)
        {
            var lowest = End.Last.Failure is EmError.Decreased ? LevelReachedFrom(estimate) : objective;
            var fell =
                $"On the way to a fixed point, the {ObjectiveName} fell from {Number(objective)} to {Number(lowest)}.";
            return objective - lowest > negligible ? SettlesElsewhere(fell) : Finding.Fine;
        }

        var what =
            $"Where the run ends the {ObjectiveName} is {Number(objective)}; "
            + $"moving {best.Axis!.Name} raises it to {Number(objective + best.Gain)}";
        if (NeverMoved(best.Axis))
        {
            // A run that falls keeps the parameters from before the fall, whatever the step did to them.
            var instead =
                End.Last.Failure is EmError.Decreased ? "the next cycle lowers it" : "no step ever changes it";
            return SettlesElsewhere($"{what}, but {instead}.");
        }

        var level = LevelReachedFrom(best.Point);
        var goesBack = objective + best.Gain - level > Math.Max(negligible, best.Gain / 2);
        return goesBack ? SettlesElsewhere($"{what}, and the steps take it back to {Number(level)}.") : Finding.Fine;
    }

    private Finding.Broken SettlesElsewhere(string what)
    {
        var cause =
            $"The steps settle somewhere other than a maximum, so one of them, or the {ObjectiveName}, "
            + "is of another model.";

        return new(what, End.Last.Parameters, cause, WholeDerivation);
    }

    /// <summary>
    /// A positive number that is not declared so may be a variance, past whose zero the objective still rises.
    /// </summary>
    private bool MayHaveLeftTheSpace(TParams from, TParams to)
    {
        var blocks = model.Coordinates.Blocks(from);
        var before = blocks.Values();
        var after = model.Coordinates.Values(to);
        return blocks.UndeclaredIndices().Any(index => before[index] >= 0 && after[index] < 0);
    }

    private bool NeverMoved(Axis axis)
    {
        var atStart = model.Coordinates.Values(NewStart());
        var atEnd = model.Coordinates.Values(End.Last.Parameters);
        return atEnd[axis.ValueIndex] == atStart[axis.ValueIndex];
    }

    /// <summary>The lowest objective in the first cycles from a point.</summary>
    private double LevelReachedFrom(TParams point)
    {
        var continued = End.EstepState is { } reached
            ? model.WithPieces(pieces => pieces with { BeginEstepState = (_, _) => reached })
            : model;
        var steps = FirstCycles(continued, point, Cycle.Accelerate(), CyclesToFallBack)
            .Where(step => step.Failure is null);
        return steps.Min(step => step.Objective) ?? double.PositiveInfinity;
    }

    /// <summary>All that can be asked of a map with no objective: its steps get shorter.</summary>
    private Finding MapSettles()
    {
        const string Cause =
            "The map has no fixed point, or moves away from it: look for a wrong sign or normalisation.";

        var start = NewStart();
        var states = RunFrom(start, model.Schedule).Until(Stop.Converged() | Stop.After(MostPlainIterations)).ToArray();
        var last = states[^1];
        if (last.Failure is EmError.NonFinite or EmError.InvalidParameters)
            return new Finding.Broken($"The map broke down: {last.Failure.Message}", start, Cause, ModelPart.Map);
        if (last.Failure is not null)
            return new Finding.Discarded(last.Failure.Message);

        RealVector[] values = [.. states.Select(state => model.Coordinates.Values(state.Parameters))];
        double[] lengths = [.. values.Zip(values.Skip(1), (before, after) => (after - before).Max(Math.Abs))];
        if (last.Status == Status.Converged || lengths[^1] < lengths.Max() / 2)
            return Finding.Fine;

        var what = $"After {last.Iteration} iterations, the map still moves a value by {Roughly(lengths[^1])}.";
        return new Finding.Broken(what, start, Cause, ModelPart.Map);
    }

    /// <summary>The largest change in a value, as a share of its scale.</summary>
    private double RelativeDistance(TParams from, TParams to)
    {
        var scales = MagnitudesOf(from).Zip(MagnitudesOf(NewStart()), Math.Max).ToArray();
        var changes = ValuesOf(to) - ValuesOf(from);
        return changes.Select((change, i) => change == 0 ? 0 : Math.Abs(change) / scales[i]).Max();
    }
}
