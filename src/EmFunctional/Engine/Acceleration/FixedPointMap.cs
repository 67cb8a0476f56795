namespace EmFunctional;

/// <summary>
/// What an accelerator is given in one iteration: the plain cycle F as a map on the parameters' values, in the order of
/// <see cref="Coordinates{TParams}.Values"/>. Each point that is asked about costs one pass, however often and for
/// whatever it is asked, and the run counts it. A point out of bounds costs none.
/// </summary>
public abstract class FixedPointMap
{
    private protected FixedPointMap() { }

    /// <summary>
    /// A fall in <see cref="Objective"/> up to this counts as none. It is the objective's rounding error. A residual
    /// must be allowed to rise on the way, so with no objective it is the run's first residual over the iteration's
    /// number.
    /// </summary>
    public abstract double Slack { get; }

    /// <summary>
    /// F(θ), one cycle of the inner schedule. It is all NaN where θ is not admitted or the cycle fails.
    /// </summary>
    public abstract RealVector Map(RealVector theta);

    /// <summary>
    /// What the run maximises, and −∞ where θ is not admitted. For a model with no objective it is minus the length
    /// of the residual, −‖F(θ) − θ‖.
    /// </summary>
    public abstract double Objective(RealVector theta);

    /// <summary>The gradient of the objective. It needs Q or a score, and is all NaN where θ is not admitted.</summary>
    public abstract RealVector Score(RealVector theta);

    /// <summary>
    /// Whether θ is inside the bounds, and not a hundred times nearer one than the latest F(θ) is. It costs no pass.
    /// </summary>
    public abstract bool Admits(RealVector theta);

    /// <summary>A change in the values, with each in its own scale, so that lengths and angles have no units.</summary>
    public abstract RealVector Scaled(RealVector change);

    /// <summary>The Euclidean length of a change, after it is <see cref="Scaled"/>.</summary>
    public double Length(RealVector change)
    {
        var scaled = Scaled(change);
        return Math.Sqrt(scaled.Dot(scaled));
    }
}
