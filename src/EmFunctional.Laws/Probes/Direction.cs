namespace EmFunctional;

/// <summary>
/// A short straight line through some parameters. An identity between gradients or information matrices holds along
/// any line, where it is one between numbers, and costs the same however many parameters there are.
/// </summary>
internal sealed class Direction<TParams>
{
    private readonly FreeCoordinates<TParams> free;
    private readonly double[] step;
    private readonly TParams up;
    private readonly TParams down;

    /// <param name="name">The parameter that it moves, or words for several.</param>
    /// <param name="free">The axes around the origin.</param>
    /// <param name="step">One difference step, which stays inside the bounds.</param>
    /// <param name="bend">How much Q bends over that step.</param>
    public Direction(string name, FreeCoordinates<TParams> free, double[] step, double bend)
    {
        this.free = free;
        this.step = step;
        Name = name;
        up = At(1).OrThrow();
        down = At(-1).OrThrow();

        // Slopes are per unit of the parameter if there is only one, and otherwise per complete-data standard error.
        var change = free.Tangent(step);
        var moved = free.Axes.Where((_, axis) => step[axis] != 0).ToArray();
        Length = moved is [var only] ? change[only.ValueIndex] : Math.Sqrt(bend);
        Tangent = change / Length;
        CompleteInformation = bend / (Length * Length);
    }

    public string Name { get; }

    /// <summary>The length of one difference step.</summary>
    public double Length { get; }

    /// <summary>The change in the values per unit of length.</summary>
    public RealVector Tangent { get; }

    /// <summary>Q's curvature along it, against which any information is large or small.</summary>
    public double CompleteInformation { get; }

    /// <summary>The standard deviation of the complete-data score, against which any slope is large or small.</summary>
    public double SlopeScale => Math.Sqrt(CompleteInformation);

    /// <summary>The parameters a number of difference steps away.</summary>
    public Either<EmError, TParams> At(double steps) => free.MoveLinearly([.. step.Select(x => steps * x)]);

    public double Slope(Func<TParams, double> function) => (function(up) - function(down)) / (2 * Length);

    /// <summary>The slope and minus the second derivative, of a function whose value at the origin is known.</summary>
    public (double Slope, double Information) Derivatives(Func<TParams, double> function, double atOrigin)
    {
        var rise = function(up) - atOrigin;
        var fall = atOrigin - function(down);
        return ((rise + fall) / (2 * Length), (fall - rise) / (Length * Length));
    }

    /// <summary>Something that is computed at the four points from which a derivative is extrapolated.</summary>
    public Stencil<T> Around<T>(Func<TParams, T> compute) =>
        new(compute(up), compute(down), compute(At(0.5).OrThrow()), compute(At(-0.5).OrThrow()), Length);
}
