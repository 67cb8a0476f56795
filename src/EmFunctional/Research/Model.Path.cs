namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>
    /// Fits under a penalty of each strength. The weakest comes first, from the model's own starts, and each later one
    /// begins at the last that converged: a strong penalty would merge components that a weak one could not part again.
    /// </summary>
    /// <param name="strengths">The strengths, in any order.</param>
    /// <param name="penalised">A strength → this model with its penalty.</param>
    /// <param name="cancellation">Checked before each cycle.</param>
    public Either<EmError, PenaltyPath<TParams, TStats>> Path(
        IEnumerable<double> strengths,
        Func<double, Model<TParams, TStats>> penalised,
        CancellationToken cancellation = default
    )
    {
        var ordered = AtLeastOne(strengths, nameof(strengths)).Order().ToArray();
        return penalised(ordered[0])
            .Fit(cancellation: cancellation)
            .Bind(first => Path(first.Parameters, ordered, penalised, cancellation));
    }

    /// <summary>The same from a given start.</summary>
    public Either<EmError, PenaltyPath<TParams, TStats>> Path(
        TParams start,
        IEnumerable<double> strengths,
        Func<double, Model<TParams, TStats>> penalised,
        CancellationToken cancellation = default
    )
    {
        var steps = new List<PathStep<TParams>>();
        foreach (var strength in AtLeastOne(strengths, nameof(strengths)).Order())
        {
            var model = penalised(strength);
            if (!model.Fit(start, cancellation: cancellation).TryGet(out var fit, out var error))
                return error;
            if (fit.Failure is EmError.Cancelled cancelled)
                return cancelled;

            steps.Add(new(strength, fit, model.SpentParameters(fit)));
            start = fit.Converged ? fit.Parameters : start;
        }
        return new PenaltyPath<TParams, TStats>([.. steps], penalised, cancellation);
    }
}
