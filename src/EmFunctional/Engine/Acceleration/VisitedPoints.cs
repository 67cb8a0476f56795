namespace EmFunctional;

/// <summary>
/// The <see cref="FixedPointMap"/> of one iteration. It keeps the position at each point that the accelerator has
/// asked about, so that no pass is made twice, and it keeps the count of all that were made.
/// </summary>
internal sealed class VisitedPoints<TParams, TStats> : FixedPointMap
{
    /// <summary>A smaller scale is zero or about to underflow, and its value is left out of lengths.</summary>
    private const double SmallestScale = 1e-300;

    private readonly RunContext<TParams, TStats> context;
    private readonly EmSchedule<TParams, TStats> inner;
    private readonly List<Point> points = [];
    private readonly double[] weights;
    private readonly IReadOnlyList<Block> shape;

    /// <summary>The result of the latest cycle. A proposal takes over its memory, and is bounded against it.</summary>
    private Position<TParams, TStats> latestCycle;

    private IReadOnlyList<Block> latestBlocks;

    /// <summary>The position that was made last, whose counts are those of the whole iteration.</summary>
    private Position<TParams, TStats> counts;

    /// <param name="context">The model.</param>
    /// <param name="inner">The schedule that is F.</param>
    /// <param name="current">θ, evaluated.</param>
    /// <param name="plain">F(θ), which has not failed.</param>
    public VisitedPoints(
        RunContext<TParams, TStats> context,
        EmSchedule<TParams, TStats> inner,
        Position<TParams, TStats> current,
        Position<TParams, TStats> plain
    )
    {
        this.context = context;
        this.inner = inner;
        latestCycle = plain;
        counts = plain;

        var before = Model.Coordinates.Blocks(current.Parameters);
        var after = Model.Coordinates.Blocks(plain.Parameters);
        Current = Add(before.Values(), current, isPlain: true);
        Plain = Add(after.Values(), plain, isPlain: true);
        Current.Image = Plain;
        shape = before;
        latestBlocks = after;
        HasChangedShape = !after.HasShapeOf(before);

        weights = before.Magnitudes();
        var magnitudesAfter = after.Magnitudes();
        for (var i = 0; i < Math.Min(weights.Length, magnitudesAfter.Length); i++)
        {
            var scale = Math.Max(weights[i], magnitudesAfter[i]);
            weights[i] = scale > SmallestScale ? 1 / scale : 0;
        }
    }

    public Point Current { get; }

    public Point Plain { get; }

    /// <summary>
    /// Whether the cycle has changed what the values stand for, across which nothing can be extrapolated.
    /// </summary>
    public bool HasChangedShape { get; }

    public bool HasObjective => Model.Has(Piece.LogLikelihood);

    /// <summary>The length of the residual in the run's first iteration, once that is known.</summary>
    public double FirstResidual { get; set; }

    public override double Slack =>
        HasObjective ? Current.Position.RoundingError : FirstResidual / Current.Position.Iteration;

    private Model<TParams, TStats> Model => context.Model;

    private RealVector Undefined => RealVector.Generate(weights.Length, _ => double.NaN);

    public override RealVector Map(RealVector theta) =>
        Find(theta) is { } point && ImageOf(point) is { } image ? image.Values : Undefined;

    public override double Objective(RealVector theta) =>
        Find(theta) is { } point ? ObjectiveAt(point) : double.NegativeInfinity;

    public override RealVector Score(RealVector theta)
    {
        if (!Model.Has(Piece.Score) && Model.Lacks("An accelerator's score", Piece.Q) is { } missing)
            throw new EmException(missing);
        if (Find(theta) is not { } point || Evaluated(point) is not { Failure: null } position)
            return Undefined;
        return Scores.OfValues(Model, position.Evaluated!.Value.Statistics, position.Parameters);
    }

    public override bool Admits(RealVector theta) => Find(theta) is not null;

    public override RealVector Scaled(RealVector change)
    {
        CheckCount(change);
        var scaled = change.ToArray();
        for (var i = 0; i < scaled.Length; i++)
            scaled[i] *= weights[i];
        return new(scaled);
    }

    /// <summary>The point with these values, which is added if it is new; null if they are out of bounds.</summary>
    public Point? Find(RealVector theta)
    {
        CheckCount(theta);
        foreach (var known in points)
        {
            if (known.Values == theta)
                return known;
        }

        var proposal = Proposal.WithinBounds(
            Model,
            latestCycle.Parameters,
            latestBlocks,
            latestCycle.Statistics,
            theta
        );
        if (!proposal.TryGet(out var parameters, out _))
            return null;
        return Add(theta, latestCycle with { Parameters = parameters, Evaluated = null }, isPlain: false);
    }

    /// <summary>F at a point; null if the cycle fails there.</summary>
    public Point? ImageOf(Point point)
    {
        if (point.Image is not null || Evaluated(point).Failure is not null)
            return point.Image;

        counts = inner.Advance(context, point.Position.WithCountsOf(counts));
        if (counts.Failure is not null)
            return null;

        var blocks = Model.Coordinates.Blocks(counts.Parameters);
        if (!blocks.HasShapeOf(shape))
            return null;

        latestCycle = counts;
        latestBlocks = blocks;
        point.Image = Add(blocks.Values(), latestCycle, point.IsPlain);
        return point.Image;
    }

    public double ObjectiveAt(Point point)
    {
        if (HasObjective)
            return Evaluated(point).Objective;

        var residual = ImageOf(point) is { } image ? Length(image.Values - point.Values) : double.NaN;
        return double.IsNaN(residual) ? double.NegativeInfinity : -residual;
    }

    /// <summary>The position at a point, charged with every pass and update of the iteration.</summary>
    public Position<TParams, TStats> FinishAt(Point point) =>
        (HasObjective ? Evaluated(point) : point.Position).WithCountsOf(counts);

    private Position<TParams, TStats> Evaluated(Point point)
    {
        if (point.Position is { Evaluated: null, Failure: null })
        {
            EmResult.ThrowIfCancelled(context.Cancellation);
            counts = context.Evaluate(point.Position.WithCountsOf(counts));
            point.Position = counts;
        }
        return point.Position;
    }

    private Point Add(RealVector values, Position<TParams, TStats> position, bool isPlain)
    {
        var point = new Point(values, isPlain) { Position = position };
        points.Add(point);
        return point;
    }

    private void CheckCount(RealVector values) =>
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Count, weights.Length, nameof(values));

    /// <param name="values">The values by which the accelerator knows it.</param>
    /// <param name="isPlain">Whether plain cycles alone lead to it from θ.</param>
    public sealed class Point(RealVector values, bool isPlain)
    {
        public RealVector Values => values;

        public bool IsPlain => isPlain;

        public required Position<TParams, TStats> Position { get; set; }

        /// <summary>F of this point, once that has been asked for.</summary>
        public Point? Image { get; set; }
    }
}
