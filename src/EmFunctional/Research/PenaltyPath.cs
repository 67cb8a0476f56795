namespace EmFunctional;

/// <summary>One strength of a penalty, with its fit.</summary>
/// <param name="Strength">The strength.</param>
/// <param name="Fit">The fit.</param>
/// <param name="Active">The parameters that it has spent, which leaves out those that are zero.</param>
public sealed record PathStep<TParams>(double Strength, Fit<TParams> Fit, int Active);

/// <summary>The fits of a model under a penalty of several strengths, each begun from the one before.</summary>
public sealed class PenaltyPath<TParams, TStats>
{
    private readonly Func<double, Model<TParams, TStats>> penalised;
    private readonly CancellationToken cancellation;

    internal PenaltyPath(
        ValueList<PathStep<TParams>> steps,
        Func<double, Model<TParams, TStats>> penalised,
        CancellationToken cancellation
    )
    {
        Steps = steps;
        this.penalised = penalised;
        this.cancellation = cancellation;
    }

    /// <summary>A step for each strength, from the weakest to the strongest.</summary>
    public ValueList<PathStep<TParams>> Steps { get; }

    /// <summary>The converged step with the least −2 log L + active × log n.</summary>
    /// <param name="rows">n.</param>
    public Either<EmError, PathStep<TParams>> ByBic(double rows) =>
        Best(step => -penalised(step.Strength).Bic(step.Fit, rows));

    /// <summary>
    /// The converged step whose refits on all folds but one give that one the highest log-likelihood.
    /// </summary>
    /// <param name="folds">The number of folds. The model needs <c>WithFolds</c>, which <c>FromRows</c> brings.</param>
    public Either<EmError, PathStep<TParams>> ByCrossValidation(int folds = 5)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(folds, 2);
        if (penalised(Steps[0].Strength).Pieces.Folds is not { } split)
            return new EmError.MissingPiece(
                "Cross-validation needs the model on part of its rows. Add WithFolds.",
                Piece.Resampling
            );

        // The rest has only part of the log-likelihood, so it takes as much of the penalty.
        double HeldOut(PathStep<TParams> step, (Model<TParams, TStats> Others, Model<TParams, TStats> Fold) parts)
        {
            var model = penalised(step.Strength * (folds - 1) / folds).OnDataOf(parts.Others);
            var refit = model.Fit(step.Fit.Parameters, cancellation: cancellation).OrThrow();
            EmResult.ThrowIfCancelled(cancellation);
            return refit.Converged
                ? parts.Fold.ObjectiveAt(refit.Parameters).IfLeft(double.NegativeInfinity)
                : double.NegativeInfinity;
        }

        return Enumerable
            .Range(0, folds)
            .Select(fold => split(fold, folds))
            .Collect()
            .Bind(all => EmResult.Try(() => Best(step => all.Sum(parts => HeldOut(step, parts)))));
    }

    /// <inheritdoc/>
    public override string ToString()
    {
        var rows = Steps.Select(step =>
            new[]
            {
                Invariant($"{step.Strength:G4}"),
                $"{step.Active}",
                Invariant($"{step.Fit.LogLikelihood:F3}"),
                $"{step.Fit.Status}",
            }
        );
        return Text.Table([
            ["strength", "active", "log-likelihood", "status"],
            .. rows,
        ]);
    }

    /// <summary>Of two that score alike, the stronger penalty is taken.</summary>
    private Either<EmError, PathStep<TParams>> Best(Func<PathStep<TParams>, double> score)
    {
        var scored = Steps.Reverse().Where(step => step.Fit.Converged).Select(step => (Step: step, Score: score(step)));
        return
            scored.Where(one => double.IsFinite(one.Score)).OrderByDescending(one => one.Score).FirstOrDefault().Step
                is { } best
            ? best
            : new EmError.NotConverged(
                "No strength of the path has a converged fit with a score.",
                Steps[0].Fit.Status
            );
    }
}
