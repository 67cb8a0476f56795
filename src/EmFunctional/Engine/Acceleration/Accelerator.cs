namespace EmFunctional;

/// <summary>
/// What the accelerators share. They extrapolate the values themselves, in which EM is closest to linear: affine combinations keep
/// simplex sums and held values, and a proposal that breaks a bound is refused before it costs a pass.
/// </summary>
internal abstract class Accelerator<TParams, TStats>(string name, EmSchedule<TParams, TStats> inner)
    : EmSchedule<TParams, TStats>
{
    /// <summary>A proposal keeps at least this share of a bounded value, because EM is slow to leave a boundary and cannot leave zero.</summary>
    private const double ClosestApproach = 0.01;

    public sealed override string ToString() => $"{name}({inner})";

    internal override ScheduleAnalysis Analyze(Model<TParams, TStats> model, ScheduleAnalysis flow)
    {
        var checkedInner = inner.Analyze(
            model,
            flow with
            {
                Statistics = ScheduleAnalysis.Grade.Unusable,
                Traits = CycleTraits.None,
            }
        );
        return (
            checkedInner with
            {
                Statistics = ScheduleAnalysis.Grade.Unusable,
                Previous = ToString(),
                Traits = flow.Traits | checkedInner.Traits,
            }
        )
            .Fail(model.Lacks("Acceleration", Piece.LogLikelihood, Piece.Coordinates))
            .Fail(
                checkedInner.Traits.HasFlag(CycleTraits.Noisy)
                    ? new EmError.InvalidSchedule($"{inner} is random, so it cannot be accelerated.")
                    : null
            );
    }

    internal sealed override Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> position
    )
    {
        var quiet = runner.Unwatched;
        var here = quiet.Score(position);
        var stepped = Map(quiet, here);
        var next =
            stepped.Failure is not null || HasArrived(runner, here, stepped)
                ? stepped
                : Confirm(quiet, here, stepped, Extrapolate(quiet, here, stepped));
        return runner.Report(
            ToString(),
            (next.Traits & CycleTraits.Unguarded) == 0 ? StepKind.Likelihood : StepKind.Unguarded,
            [],
            position,
            next
        );
    }

    /// <summary>The next position, given the current one, scored, and the plain cycle from it.</summary>
    protected abstract Position<TParams, TStats> Extrapolate(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> here,
        Position<TParams, TStats> stepped
    );

    protected Position<TParams, TStats> Map(RunContext<TParams, TStats> runner, Position<TParams, TStats> from) =>
        from.Failure is null ? inner.Advance(runner, from) : from;

    protected static RealVector Values(RunContext<TParams, TStats> runner, Position<TParams, TStats> position) =>
        runner.Model.Coordinates.Values(position.Parameters);

    /// <summary>One over each value's scale, so that lengths do not depend on units.</summary>
    protected static double[] Weights(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> here,
        Position<TParams, TStats> stepped
    )
    {
        var other = runner.Model.Coordinates.Blocks(stepped.Parameters).Magnitudes();
        return
        [
            .. runner
                .Model.Coordinates.Blocks(here.Parameters)
                .Magnitudes()
                .Select((size, i) => Math.Max(size, other[i]) is > 1e-300 and var larger ? 1 / larger : 0),
        ];
    }

    protected static RealVector Weigh(RealVector change, double[] weights) =>
        RealVector.Generate(change.Count, i => change[i] * weights[i]);

    /// <summary>The parameters with the given values, unless they are invalid or much nearer a boundary than <paramref name="near"/> is.</summary>
    protected static Either<EmError, TParams> Propose(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> near,
        RealVector proposed
    )
    {
        var blocks = runner.Model.Coordinates.Blocks(near.Parameters);
        var values = proposed.ToArray();
        for (var (b, offset) = (0, 0); b < blocks.Count; offset += blocks[b++].Values.Count)
        {
            var (old, constraint) = (blocks[b].Values, blocks[b].Constraint);
            if (constraint is Constraint.Real or Constraint.Covariance)
                continue;
            var part = values.AsSpan(offset, old.Count);
            var sum = 0.0;
            for (var i = 0; i < part.Length; i++)
            {
                // A value that the plain cycle has all but sent to its boundary no longer limits the others.
                if (constraint != Constraint.Positive && old[i] < 1e-12)
                    part[i] = old[i];
                if (constraint == Constraint.Probability && 1 - old[i] < 1e-12)
                    part[i] = old[i];
                if (
                    part[i] < ClosestApproach * old[i]
                    || (constraint == Constraint.Probability && 1 - part[i] < ClosestApproach * (1 - old[i]))
                )
                    return new EmError.InvalidParameters("The proposal is too near the boundary.");
                sum += part[i];
            }
            // A sum that drifts from one by 1e-12 would pass for a gain of n × 1e-12.
            if (constraint == Constraint.Simplex)
                for (var i = 0; i < part.Length; i++)
                    part[i] /= sum;
        }
        return runner
            .Model.Coordinates.FromValues(near.Parameters, blocks, values)
            .Bind(parameters => ConstrainedStep.Restore(runner.Model, parameters, near.Parameters));
    }

    protected static Position<TParams, TStats> Try(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> origin,
        TParams proposal
    ) => runner.Score(origin with { Parameters = proposal, Scored = null });

    /// <summary>Where the plain cycle no longer moves, a proposal could only add the error of the extrapolation.</summary>
    private static bool HasArrived(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> here,
        Position<TParams, TStats> stepped
    )
    {
        var (theta, change, weights) = (
            Values(runner, here),
            Values(runner, stepped) - Values(runner, here),
            Weights(runner, here, stepped)
        );
        return Enumerable
            .Range(0, theta.Count)
            .All(i =>
                Math.Abs(change[i]) * weights[i] < 1e-12
                || Math.Abs(change[i]) <= 4 * Rounding.Epsilon * Math.Abs(theta[i])
            );
    }

    /// <summary>
    /// A poor proposal can gain next to nothing far from the maximum, which a stopping rule would take for convergence. So a slight
    /// gain must be at least what the plain cycle is sure to gain, its rise in Q, or else a plain cycle follows it.
    /// </summary>
    private Position<TParams, TStats> Confirm(
        RunContext<TParams, TStats> runner,
        Position<TParams, TStats> here,
        Position<TParams, TStats> stepped,
        Position<TParams, TStats> next
    )
    {
        if (next.Failure is not null || next.Scored is null)
            return next;
        var (model, gain, statistics) = (runner.Model, next.Objective - here.Objective, here.Scored!.Value.Statistics);
        if (gain > 1e-2)
            return next;
        var sure = model.Has(Piece.Q)
            ? model.Q(statistics, stepped.Parameters) - model.Q(statistics, here.Parameters)
            : double.PositiveInfinity;
        return gain + 4 * here.RoundingError >= sure ? next : Map(runner, next);
    }
}
