namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>The profile of one value about a converged fit. Nothing is run until it is asked for.</summary>
    /// <param name="fit">A fit of this model.</param>
    /// <param name="parameter">The name of one value that is not held.</param>
    /// <param name="cancellation">Checked before each cycle.</param>
    /// <exception cref="EmException">
    /// The name is not that of one free value, or the model has no log-likelihood.
    /// </exception>
    public Profile<TParams> Profile(Fit<TParams> fit, string parameter, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(fit);
        if ((NoInference ?? Lacks("A profile", Piece.LogLikelihood, Piece.Coordinates)) is { } missing)
            throw new EmException(missing);

        var blocks = Coordinates.Blocks(fit.Parameters);
        if (Movable(fit.Parameters, [parameter]).IndicesOfTrue().ToArray() is not [var index])
            throw new EmException(
                blocks.Unknown([parameter])
                    ?? new EmError.InvalidParameters($"{parameter} is not one value that is free.")
            );

        var name = Coordinates.Names(fit.Parameters)[index];
        var (block, place) = blocks.WithPlaces().First(part => index < part.Place.End.Value);
        return new(fit, name, block, index - place.Start.Value, Refit);

        Either<EmError, Fit<TParams>> Refit(double value, TParams start) =>
            Holding(name, value).Fit(start, cancellation: cancellation).Bind(held => held.RequireConverged());
    }
}
