namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>
    /// Makes parameters equal, as <see cref="Holding"/> fixes them. They count once, and share their standard error.
    /// Where the M-step's closed form does not keep the tie, Q is maximised numerically.
    /// </summary>
    /// <param name="parameter">A name or a prefix. A start gives its values to the others.</param>
    /// <param name="others">Those that equal it, entry by entry.</param>
    /// <exception cref="EmException">The model has no coordinates.</exception>
    public Model<TParams, TStats> Tying(string parameter, params string[] others)
    {
        ArgumentOutOfRangeException.ThrowIfZero(others.Length, nameof(others));
        if (Lacks("Tying", Piece.Coordinates) is { } missing)
            throw new EmException(missing);

        // The others are held, so that nothing moves them but the tie. What was derived in the untied values is
        // dropped.
        var tied = WithCoordinates(Coordinates.Tying(Given(parameter), [.. others]));
        var model = new Model<TParams, TStats>(tied.Pieces with { Score = null, ExpectedInformation = null });
        return others.Aggregate(model, (holding, other) => holding.Holding(other));
    }
}
