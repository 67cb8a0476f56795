namespace EmFunctional;

/// <summary>
/// Finishes a run that has come to a variance of zero. As that variance shrinks, the missing data come to fix other
/// parameters exactly, so EM stops moving those too, wherever they are; or rounding breaks its steps. The likelihood
/// itself is still smooth there, so Newton's method on it finds the maximum along the boundary.
/// </summary>
internal sealed class NewtonFinish<TParams, TStats>
{
    /// <summary>A Newton step on d values costs about d² passes, which is a thousand at this many.</summary>
    private const int MostValues = 30;

    /// <summary>
    /// A variance is tested when it has fallen below this share of its start, or is within it of that.
    /// </summary>
    private const double SuspectShare = 1e-3;

    /// <summary>A run that broke down or was cut off has come less far, and is tested below this share.</summary>
    private const double UnfinishedShare = 0.1;

    /// <summary>
    /// Cancellation in an M-step may leave a vanished variance below zero, by this share of its start.
    /// </summary>
    private const double RoundedBelowZero = 1e-6;

    /// <summary>
    /// Or it may leave exactly zero, where Q is not defined. This share of the start is lost in any sum with it.
    /// </summary>
    private const double ShareForZero = 1e-20;

    /// <summary>
    /// Doubling a collapsed variance costs ½ log 2 for each row on it. On a boundary it costs less than this.
    /// </summary>
    private const double FlatChange = 1e-2;

    /// <summary>A fall of up to this much, beside a boundary, is rounding in a step and no mistake in it.</summary>
    private const double LargestRoundingFall = 1e-5;

    /// <summary>Gains below this are not pursued. It is a ten-thousandth of a standard error or less.</summary>
    private const double NegligibleGain = 1e-9;

    /// <summary>Towards a boundary each step cuts the gain that is left by a factor of e or more.</summary>
    private const int MostSteps = 40;

    /// <summary>The factor by which a vanishing value is cut, for as long as that gains anything.</summary>
    private const double Shrinkage = 10;

    /// <summary>A cycle that loses more than this has restored a tie. Rounding at a boundary loses far less.</summary>
    private const double LeastLossFromTie = 1e-3;

    private readonly Model<TParams, TStats> model;
    private readonly RunEnd<TParams, TStats> end;
    private readonly CountedObjective<TParams, TStats> objective;

    private NewtonFinish(Fitter<TParams, TStats> fitter, RunEnd<TParams, TStats> end)
    {
        model = fitter.Model;
        objective = new(model, fitter.Cancellation);
        this.end = end;
    }

    /// <summary>The attempt at the maximum along its boundary, if it has come to one; otherwise as it is.</summary>
    public static Attempt<TParams> Apply(Fitter<TParams, TStats> fitter, Attempt<TParams> attempt)
    {
        if (!MayHaveStoppedAtBoundary(attempt.Fit) || RunEnd<TParams, TStats>.Of(fitter.Model, attempt) is not { } end)
            return attempt;
        if (end.FreeIndices.Count() > MostValues)
            return attempt;

        var finish = new NewtonFinish<TParams, TStats>(fitter, end);
        var outcome = EmResult.Try<Fit<TParams>>(() => finish.Finish(attempt.Fit, fitter.Stop.AllowedGain));
        var wasCancelled = outcome.Failure() is EmError.Cancelled;
        var fit = wasCancelled ? attempt.Fit.EndedAs(Status.Cancelled, outcome.Failure()) : outcome.IfLeft(attempt.Fit);

        if (fit.Iterations > attempt.Fit.Iterations)
            fitter.Observe?.Invoke(fit.Last);
        return attempt with { Fit = fit.ChargedWith(finish.objective.Passes) };
    }

    private static bool MayHaveStoppedAtBoundary(Fit<TParams> fit) =>
        fit.Failure switch
        {
            null => fit.Converged || fit.Iterations >= Stop.DefaultIterationLimit,
            EmError.Decreased fall => fall.Before - fall.After < LargestRoundingFall,
            EmError.Degenerate { Component: null } or EmError.NonFinite or EmError.InvalidParameters => fit.Iterations
                > 0,
            _ => false,
        };

    private Fit<TParams> Finish(Fit<TParams> fit, double allowedGain)
    {
        // A rule with no tolerance asks for every iteration, and for no verdict.
        if (allowedGain == 0)
            return fit;

        var vanished = VanishedValues(fit.Converged ? SuspectShare : UnfinishedShare);
        if (vanished.Length == 0)
            return fit;

        if (MaximizeAlongBoundary(vanished) is not var (point, arrived))
            return fit;
        if (!arrived)
            return fit.Converged ? fit.EndedAs(Status.IterationLimit) : fit;

        var gain = objective.At(point) - end.Objective;
        var keepsItsEnd = fit.Converged && gain <= Math.Max(NegligibleGain + end.Noise, allowedGain);
        return WithBoundaryWarning(keepsItsEnd ? fit : ConvergedAt(point, fit), vanished);
    }

    /// <summary>The indices of the variances that have become so small that their size no longer matters.</summary>
    private int[] VanishedValues(double shrunkShare)
    {
        bool[] suspect = [.. end.Blocks.SelectMany((block, b) => Suspects(block, end.StartBlocks[b], shrunkShare))];
        if (!end.FreeIndices.Any(index => suspect[index]))
            return [];

        var free = new FreeCoordinates<TParams>(model.Coordinates, end.Estimate, end.Movable);
        bool HasVanished(Axis axis, int index)
        {
            if (!suspect[axis.ValueIndex])
                return false;

            // A real value's axis is in units of the value, and the others are logs.
            var doubled = free.MoveAlong(index, axis.Block.Constraint == Constraint.Real ? 1 : Math.Log(2));
            return Math.Abs(ObjectiveFunction.ValueAt(objective.At, doubled) - end.Objective) < FlatChange;
        }

        var zeros = end.FreeIndices.Where(index => suspect[index] && end.Values[index] == 0);
        return [.. free.Axes.Where(HasVanished).Select(axis => axis.ValueIndex).Union(zeros)];
    }

    /// <summary>
    /// For each value of a block, whether it may be a vanished variance. In a covariance that is the variance of a
    /// column given those before it.
    /// </summary>
    private static IEnumerable<bool> Suspects(Block block, Block start, double shrunkShare)
    {
        if (block.Source is Covariance now && start.Source is Covariance before)
        {
            bool HasShrunk(int j) => Math.Pow(now.Cholesky[j, j] / before.Cholesky[j, j], 2) < shrunkShare;
            return LowerTriangle
                .Entries(now.Dimension)
                .Select(entry => entry.Row == entry.Column && HasShrunk(entry.Row));
        }

        var mayBeVariance = block.Constraint == Constraint.Positive || block.IsUndeclared;
        bool IsSuspect(double value, double first)
        {
            var share = value / first;
            var hasShrunk = share > -RoundedBelowZero && share < shrunkShare;
            return mayBeVariance && first > 0 && (hasShrunk || Math.Abs(share - 1) < SuspectShare);
        }
        return block.Values.Zip(start.Values, IsSuspect);
    }

    /// <summary>
    /// Newton steps alternate with cuts in the vanished values, which Newton's method could take below zero. Only a
    /// value whose cut loses something takes part in the step. A covariance needs no such care, since its free
    /// coordinates keep it positive definite. The result is null if the values turn out not to be free.
    /// </summary>
    private (TParams Point, bool Arrived)? MaximizeAlongBoundary(int[] vanished)
    {
        int[] scalars = [.. vanished.Where(index => end.Constraints[index] != Constraint.Covariance)];
        var point = WithPositiveValues(scalars);
        var inside = InsideTheSpace(point);
        var negligible = NegligibleGain + end.Noise;

        for (var step = 0; step < MostSteps; step++)
        {
            bool[] movable = [.. end.Movable];
            var wasCut = false;
            foreach (var index in scalars)
            {
                var cut = Cut(point, index);
                var gain = objective.At(cut) - objective.At(point);
                movable[index] = gain < -negligible;
                if (gain > negligible)
                {
                    point = cut;
                    wasCut = true;
                }
            }

            var function = new ObjectiveFunction<TParams>(model.Coordinates, movable, inside, Surrogate: _ => inside);
            (point, var arrived) = DampedNewton.Step(function, point, DampedNewton.NewtonDirection, NegligibleGain);
            if (BreaksHiddenTie(point))
                return null;
            if (arrived && !wasCut)
                return (point, Arrived: true);
        }
        return (point, Arrived: false);
    }

    /// <summary>
    /// Names the declared variances that ended vanished, unless the model has. An undeclared number may only be near
    /// zero, which the standard errors can tell.
    /// </summary>
    private Fit<TParams> WithBoundaryWarning(Fit<TParams> fit, int[] vanished)
    {
        var free = new FreeCoordinates<TParams>(model.Coordinates, fit.Parameters, end.Movable);
        var warned = end.Blocks.Selected(fit.Warnings.SelectMany(warning => warning.Parameters));
        bool IsOnBoundary(Axis axis, int index) =>
            axis.Bounded && !warned[axis.ValueIndex] && vanished.Contains(axis.ValueIndex) && !LosesWhenSmaller(index);
        bool LosesWhenSmaller(int index) =>
            free.MoveAlong(index, -1)
                .Map(objective.At)
                .Exists(value => value < fit.Objective - NegligibleGain - end.Noise);

        var axes = free.Axes.Where(IsOnBoundary);
        ValueList<string> names =
        [
            .. axes.SelectMany(axis => axis.Block.Source is Covariance ? axis.Block.Names : [axis.Name]).Distinct(),
        ];
        return names.Count == 0 ? fit : fit with { Warnings = [.. fit.Warnings, Warning.OnBoundary(names)] };
    }

    /// <summary>An EM cycle never loses, unless it begins outside the model.</summary>
    private bool BreaksHiddenTie(TParams point)
    {
        if (!end.MayHideTies)
            return false;

        // A cycle that ends where the objective is not defined has only been broken by rounding.
        var loss = objective.At(point) - objective.At(objective.AfterOneCycle(point));
        return double.IsFinite(loss) && loss > LeastLossFromTie;
    }

    private TParams WithPositiveValues(int[] indices)
    {
        var values = end.Values.ToArray();
        foreach (var index in indices)
        {
            var justAboveZero = ShareForZero * end.StartValues[index];
            values[index] = values[index] == 0 ? justAboveZero : Math.Abs(values[index]);
        }
        return model.Coordinates.FromValues(end.Estimate, values).OrThrow();
    }

    private TParams Cut(TParams point, int index)
    {
        var values = model.Coordinates.Values(point).ToArray();
        values[index] /= Shrinkage;
        return model.Coordinates.FromValues(point, values).IfLeft(point);
    }

    /// <summary>
    /// The objective, or −∞ outside the parameter space. A likelihood may go on smoothly past a variance of zero that
    /// is not marked as positive, but Q does not. Without Q, no such number may change its sign.
    /// </summary>
    private Func<TParams, double> InsideTheSpace(TParams origin)
    {
        var q = model.Has(Piece.Q) ? objective.CheapestAround(origin) : null;
        int[] mayBeVariances = [.. end.Blocks.UndeclaredIndices().Where(index => end.Values[index] > 0)];

        bool IsInside(TParams point)
        {
            if (q is not null)
                return double.IsFinite(q(point));

            var values = model.Coordinates.Values(point);
            return mayBeVariances.All(index => values[index] > 0);
        }
        return point => IsInside(point) ? objective.At(point) : double.NegativeInfinity;
    }

    /// <summary>The fit with one more iteration, which is the whole of this finish.</summary>
    private Fit<TParams> ConvergedAt(TParams point, Fit<TParams> fit)
    {
        var expectation = objective.Estep(point).OrThrow();
        var last = fit.Last with
        {
            Iteration = fit.Iterations + 1,
            Parameters = point,
            LogLikelihood = expectation.LogLikelihood,
            LogPosterior = model.Prior is null ? null : model.Objective(point, expectation),
            RoundingError = Rounding.TypicalError(expectation.LogLikelihood ?? 0, expectation.Rounding),
            MSteps = fit.MSteps + 1,
            Status = Status.Converged,
            Failure = null,
        };
        return model.WithOwnWarnings(fit with { Last = last });
    }
}
