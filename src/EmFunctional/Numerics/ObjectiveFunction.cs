namespace EmFunctional;

/// <summary>A function to maximise over some of the parameters.</summary>
/// <param name="Coordinates">The model's coordinates.</param>
/// <param name="Movable">For each value, whether it may change.</param>
/// <param name="Value">The function; −∞ or NaN where it is not defined.</param>
/// <param name="Surrogate">For a point, a function with the same gradient there that is cheaper to evaluate.</param>
internal sealed record ObjectiveFunction<TParams>(
    Coordinates<TParams> Coordinates,
    bool[] Movable,
    Func<TParams, double> Value,
    Func<TParams, Func<TParams, double>> Surrogate
)
{
    /// <summary>Restricts the maximisation to one axis.</summary>
    public int? OnlyAxis { get; init; }

    /// <summary>A far cheaper function with about the same curvature, if there is one.</summary>
    public Func<TParams, double>? Sketch { get; init; }

    public FreeCoordinates<TParams> CoordinatesAround(TParams origin) =>
        new(Coordinates, origin, Movable, entrywise: OnlyAxis is not null);
}
