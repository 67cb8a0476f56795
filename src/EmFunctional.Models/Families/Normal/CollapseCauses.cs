namespace EmFunctional.Models;

/// <summary>Traces the collapse of a normal component to its cause in the data: a tie, or collinear columns.</summary>
/// <param name="data">All the rows.</param>
internal sealed class CollapseCauses(Dataset data)
{
    /// <summary>
    /// A standard deviation under this share of the least distance between a column's values spans only one of them.
    /// </summary>
    private const double CollapsedShareOfGap = 1e-3;

    private readonly Collinearity collinearity = new(data);

    /// <summary>
    /// A maximum-likelihood estimate that follows the current one, unless the data show that it is collapsing.
    /// </summary>
    public Either<EmError, ValueList<T>> Check<T>(
        Either<EmError, ValueList<T>> estimate,
        ValueList<T> current,
        Func<T, NormalParameters> asNormal,
        ComponentNoun noun
    )
    {
        if (!estimate.TryGet(out var components, out var failure))
            return failure is EmError.Degenerate collapse
                ? Explain(collapse, k => asNormal(current[k]).Mean, noun)
                : failure;

        for (var k = 0; k < components.Count; k++)
        {
            var component = asNormal(components[k]);
            if (OnOneValue(component, k, noun) is { } collapse)
                return Explain(collapse, _ => component.Mean, noun);
            if (collinearity.Behind(component.Covariance) is { } collinear)
                return WithAdvice(collinear);
        }
        return estimate;
    }

    private static EmError WithAdvice(EmError collinear) =>
        collinear.WithRemedies(new("leave one of them out"), Remedy.UsePrior);

    /// <summary>
    /// Where components share a volume, such a variance may stop at any small size, or at rounding error, while the
    /// likelihood has settled. So it is judged against the data and not against zero.
    /// </summary>
    private EmError.Degenerate? OnOneValue(NormalParameters component, int k, ComponentNoun noun)
    {
        for (var j = 0; j < data.ColumnCount; j++)
        {
            if (!data.IsFinerThanValues(j, Math.Sqrt(component.Covariance[j, j]) / CollapsedShareOfGap))
                continue;

            var name = data.Names[j];
            var zero = new EmError.Degenerate($"The variance of column {name} is zero.") { Columns = [name] };
            return (EmError.Degenerate)Components.Collapsed(zero, k, noun);
        }
        return null;
    }

    private EmError Explain(EmError.Degenerate collapse, Func<int, RealVector> meanOf, ComponentNoun noun)
    {
        ValueList<int> columns =
        [
            .. Enumerable.Range(0, data.ColumnCount).Where(j => collapse.Columns.Contains(data.Names[j])),
        ];
        if (columns.Count > 1 && collinearity.Among(columns) is { } collinear)
            return WithAdvice(collinear with { Component = collapse.Component });
        if (columns is not [var column] || collapse.Component is not { } number)
            return collapse;

        var tie = Tie.Nearest(data, column, meanOf(number - 1)[column]);
        if (tie.Rows <= 1)
            return collapse;

        var message = $"{noun.Numbered(number - 1)} collapsed: {tie}, and its variance there is zero.";
        return (collapse with { Message = message }).WithRemedies([.. Tie.Remedies, Remedy.UsePrior, noun.UseFewer]);
    }
}
