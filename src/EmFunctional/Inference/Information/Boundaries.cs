namespace EmFunctional;

/// <summary>
/// Finds the parameters that have run into a boundary, where no standard error exists. EM only creeps up to one, so
/// being at it is judged from the objective: going further towards it costs nothing, while going back does.
/// </summary>
internal sealed class Boundaries<TParams>
{
    /// <summary>
    /// A smaller fall in the objective is about a thousandth of a standard error, and counts as none.
    /// </summary>
    private const double NegligibleFall = 1e-6;

    /// <summary>The bound on rounding is generous, and this many times what is likely.</summary>
    private const double BoundOverLikelyError = 100;

    /// <summary>A larger fall is beyond doubt.</summary>
    private const double ClearFall = 1e-3;

    /// <summary>A step of this much in a log or a logit changes a value by a tenth.</summary>
    private const double ShortStep = 0.1;

    /// <summary>Steps away from a boundary double up to 512 in the log, which spans the range of a double.</summary>
    private const int DoublingsAway = 10;

    /// <summary>Steps towards it double up to 16. Nearer than that, a model's own arithmetic may break down.</summary>
    private const int DoublingsTowards = 5;

    /// <summary>
    /// An undeclared edge is sought this far off, in units of the value, so that zero is within reach.
    /// </summary>
    private const double FarthestEdge = 1.5;

    /// <summary>The exponent of the nearest edge that is told apart from the value itself.</summary>
    private const int MostEdgeHalvings = 1000;

    private readonly FreeCoordinates<TParams> free;
    private readonly Func<TParams, double> objective;
    private readonly Func<TParams, double>? q;
    private readonly double top;

    /// <param name="free">The directions in which the estimate can move.</param>
    /// <param name="objective">The observed objective, which costs a pass.</param>
    /// <param name="q">Q, if the model has it. It costs no pass, and is defined only inside the space.</param>
    public Boundaries(FreeCoordinates<TParams> free, Func<TParams, double> objective, Func<TParams, double>? q)
    {
        this.free = free;
        this.objective = objective;
        this.q = q;
        top = objective(free.Origin);
    }

    /// <summary>The missing information over the values, if it is known. With Q it spares most passes.</summary>
    public RealMatrix? MissingInformation { get; init; }

    private double Negligible => NegligibleFall + Rounding.ErrorBound(top) / BoundOverLikelyError;

    /// <summary>The parameters on a boundary. A covariance that is on its boundary is so as a whole.</summary>
    public IEnumerable<string> Find()
    {
        var axes = free.Axes.Where((_, index) => !IsClearlyCurved(index) && IsOnBoundary(index));
        return axes.SelectMany(axis => IsOfCovariance(axis) ? axis.Block.Names : [axis.Name]).Distinct();
    }

    private static bool IsOfCovariance(Axis axis) => axis.Block.Constraint == Constraint.Covariance;

    /// <summary>1, 2, 4 and so on.</summary>
    private static IEnumerable<double> Doublings(int count) =>
        Enumerable.Range(0, count).Select(k => Math.ScaleB(1, k));

    /// <summary>
    /// Whether Louis' formula shows that a bounded value is several standard errors from its boundary.
    /// </summary>
    private bool IsClearlyCurved(int axis)
    {
        // A curvature in a logarithm of this much is a standard error of a half.
        const double LeastCurvature = 4;

        // The second difference of Q over a short step is good to far better than this share.
        const double ErrorOfDifference = 0.05;

        if (MissingInformation is not { } missing || q is null || free.Axes[axis] is not { Bounded: true } along)
            return false;

        double Q(double step) => q.ValueAt(free.MoveAlong(axis, step));
        var complete = (2 * q(free.Origin) - Q(ShortStep) - Q(-ShortStep)) / (ShortStep * ShortStep);
        var terms =
            from a in along.Change
            from b in along.Change
            select a.Rate * b.Rate * missing[along.Offset + a.Index, along.Offset + b.Index];
        return double.IsFinite(complete) && (1 - ErrorOfDifference) * complete - terms.Sum() > LeastCurvature;
    }

    private bool IsOnBoundary(int axis) =>
        free.Axes[axis].Block.Constraint switch
        {
            // Infinity is a boundary for a positive value, as it is for the degrees of freedom of a t distribution.
            Constraint.Positive or Constraint.Probability => IsAtEnd(axis, side: -1) || IsAtEnd(axis, side: 1),
            Constraint.Real => free.Axes[axis].Block.IsUndeclared && IsAtUndeclaredEdge(axis),
            _ => free.Axes[axis].Bounded && IsAtEnd(axis, side: -1),
        };

    /// <summary>For an axis that is a log or a logit, whose boundary lies at infinity on one side.</summary>
    private bool IsAtEnd(int axis, int side)
    {
        // A whole step could cross the valley beside a narrow maximum and end higher, so a short one is tried too.
        bool IsFlat(double step) => free.MoveAlong(axis, step).IsLeft || Fall(axis, step) < Negligible;
        if (!IsFlat(side) || !IsFlat(side * ShortStep))
            return false;

        var away = Doublings(DoublingsAway).Select(step => -side * step);
        if (!away.TakeWhile(step => free.MoveAlong(axis, step).IsRight).Any(step => Fall(axis, step) > ClearFall))
            return false;

        // Further along its axis a covariance is numerically singular, and a fall there means nothing.
        if (IsOfCovariance(free.Axes[axis]))
            return true;

        var towards = Doublings(DoublingsTowards).Select(step => Fall(axis, side * step));
        return !towards.TakeWhile(double.IsFinite).Any(fall => fall > ClearFall);
    }

    /// <summary>For a variance or a probability that the model has as a plain number, with no constraint.</summary>
    private bool IsAtUndeclaredEdge(int axis) =>
        IsAtEdgeOfDomain(axis, side: -1) || IsAtEdgeOfDomain(axis, side: 1) || (q is null && RisesThroughZero(axis));

    /// <summary>Whether the model is undefined a short way off, and going half of that way costs nothing.</summary>
    private bool IsAtEdgeOfDomain(int axis, int side)
    {
        bool IsDefined(double distance) =>
            double.IsFinite((q ?? objective).ValueAt(free.MoveAlong(axis, side * distance)));
        if (IsDefined(FarthestEdge))
            return false;

        // A bisection on the exponent finds the distance to the edge within a factor of two.
        var outside = 0;
        var inside = MostEdgeHalvings;
        while (inside - outside > 1)
        {
            var middle = (inside + outside) / 2;
            if (IsDefined(Math.ScaleB(FarthestEdge, -middle)))
                inside = middle;
            else
                outside = middle;
        }
        return Fall(axis, side * Math.ScaleB(FarthestEdge, -inside)) < Negligible;
    }

    /// <summary>
    /// A likelihood may go on smoothly through a variance of zero. It then rises on the far side, where it would fall
    /// for an estimate that merely happens to be near zero.
    /// </summary>
    private bool RisesThroughZero(int axis)
    {
        var away = Math.Sign(free.Values[free.Axes[axis].ValueIndex]);
        if (away == 0 || !(Fall(axis, -away / 2.0) < Negligible))
            return false;

        foreach (var step in Doublings(DoublingsAway).Select(logFactor => away * Math.Exp(logFactor)))
        {
            var fall = Fall(axis, step);
            if (fall > ClearFall)
                return double.IsFinite(fall) && Fall(axis, -step) is < 0 or double.PositiveInfinity;
        }
        return false;
    }

    /// <summary>What a step along an axis costs; infinite where the objective is not defined.</summary>
    private double Fall(int axis, double step) => top - objective.ValueAt(free.MoveAlong(axis, step));
}
