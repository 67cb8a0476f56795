namespace EmFunctional;

/// <summary>
/// The conditions for a maximum on a boundary, after Karush, Kuhn and Tucker: going to the edge costs nothing, and
/// leaving it gains nothing. EM cannot tell, since it only creeps towards an edge and is as slow to leave one.
/// </summary>
internal sealed class EdgeSearch<TParams, TStats>(Terrain<TParams, TStats> terrain, Edges<TParams> edges)
{
    /// <summary>After half of a gap, this share of it is tried, and then its fifth power or nothing at all.</summary>
    private const double NearShare = 0.01;

    /// <summary>The search away from an edge ends when it has the best gap to within a factor of e², about 7.</summary>
    private const double ShortestStride = 2;

    /// <summary>e⁷⁰⁰ is near the largest double.</summary>
    private const double LongestDistance = 700;

    /// <summary>The value whose shrinking raises the objective without end, if one has been found.</summary>
    public int? Collapsed { get; private set; }

    /// <summary>For each value, whether it has been found to have no bearing on the objective.</summary>
    public bool[] Flat { get; } = new bool[edges.Movable.Length];

    /// <summary>
    /// For each value, whether it is so near its edge that halving the gap all but makes no difference.
    /// </summary>
    public bool[] Slack { get; } = new bool[edges.Movable.Length];

    /// <summary>
    /// Takes some values as near to their edge as costs nothing, and marks them if that is all the way.
    /// </summary>
    public Spot<TParams> Approach(Spot<TParams> from, int[] group)
    {
        Spot<TParams> With(double share) => Scaled(from, group, share);
        bool IsAsHigh(Spot<TParams> spot, Spot<TParams> other) =>
            spot.Height >= other.Height - Gains.Negligible - terrain.Noise - Rounding.NoiseMargin * spot.Blur;

        // Rounding in an M-step may have left a value just beyond its edge.
        if (edges.Gap(from.Parameters, group[0]) < 0 && With(1) is { IsDefined: true } inside)
            from = inside;

        if (IsBlurredCollapse(from, group))
        {
            Collapsed = group[0];
            return from;
        }

        // Each is a pass, so the nearer is only tried if the half is as high.
        var half = With(0.5);
        var near = IsAsHigh(half, from) ? With(NearShare) : half;
        if (near.IsDefined && !IsAsHigh(near, from) && WithOthersMended(from, half, group) is { } mended)
            (from, half, near) = (mended, Scaled(mended, group, 0.5), Scaled(mended, group, NearShare));
        foreach (var index in group)
            Slack[index] = half.Height > from.Height - Gains.Slight;
        if (!IsAsHigh(half, from))
            return from;

        if (IsCollapse(from, half, near, group))
        {
            Collapsed = group[0];
            return from;
        }
        if (near.IsDefined && !(IsAsHigh(near, from) && IsAsHigh(near, half)))
            return half.Height > from.Height ? half : from;

        foreach (var index in group)
            edges.Reached[index] = true;
        if (near.Height < from.Height - terrain.Noise || near.Blur > terrain.Noise + Gains.Negligible)
            return from;

        // What is left to gain is a fiftieth of the last gain. Any other change is a model's arithmetic giving way.
        var allowed = Math.Abs(near.Height - half.Height) / 4 + terrain.Noise;
        var mayBeZero = edges.Kinds[group[0]] is EdgeKind.Positive or EdgeKind.Covariance;
        double[] shares = mayBeZero ? [0, Math.Pow(NearShare, 5)] : [Math.Pow(NearShare, 5)];
        return shares.Select(With).FirstOrDefault(spot => Math.Abs(spot.Height - near.Height) <= allowed, near);
    }

    /// <summary>
    /// The highest spot on the way from an edge into the space. A value that gains by leaving is unmarked.
    /// </summary>
    /// <param name="from">A spot with the value on its edge.</param>
    /// <param name="index">The value.</param>
    /// <param name="leastGap">Where the way begins, if the value is nearer to its edge than this.</param>
    public Spot<TParams> Leave(Spot<TParams> from, int index, double leastGap)
    {
        var first = Math.Max(Math.Abs(edges.Gap(from.Parameters, index)), leastGap);
        var widest = edges.Kinds[index] == EdgeKind.Probability ? 0.5 : double.MaxValue;
        var best = Search(from, index, distance => Math.Min(first * Math.Exp(distance), widest));
        edges.Reached[index] &= best == from;
        return best;
    }

    /// <summary>The same for a real value, which may be a logit or a logarithm that is all but infinite.</summary>
    public Spot<TParams> LeaveInfinity(Spot<TParams> from, int index)
    {
        var value = edges.Gap(from.Parameters, index);
        var best = Search(from, index, distance => value * ShortestStride / (ShortestStride + distance));

        // A value that is near zero anyway is flat on that way too, so it must be flat far off as well.
        var farOff = edges.WithGaps(from.Parameters, [index], _ =>
            -Math.CopySign(Math.Abs(value) + LongestDistance, value)
        );
        Flat[index] = Flat[index] && terrain.At(farOff).Height > from.Height - terrain.Noise;
        return best;
    }

    private Spot<TParams> Scaled(Spot<TParams> from, int[] group, double share) =>
        terrain.At(edges.WithGaps(from.Parameters, group, gap => share * Math.Abs(gap)));

    /// <summary>
    /// A variance may be cheap to give up only if another takes its place. If halving it costs less than a standard
    /// error does, it is taken near its edge, and a short run shows whether the other values more than make up for
    /// that. If they only just do, it is a ridge.
    /// </summary>
    private Spot<TParams>? WithOthersMended(Spot<TParams> from, Spot<TParams> half, int[] group)
    {
        if (from.Height - half.Height > Gains.OfOneError || edges.Kinds[group[0]] == EdgeKind.Probability)
            return null;

        var near = edges.WithGaps(from.Parameters, group, gap => NearShare * NearShare * gap);
        var mended = terrain.Trial(near, from.Height + terrain.Noise);
        return mended is not null && edges.Gap(mended.Parameters, group[0]) < edges.Gap(half.Parameters, group[0])
            ? mended
            : null;
    }

    /// <summary>Towards an edge the gain is in proportion to the gap. In a collapse it is ½ log for each row.</summary>
    private bool IsCollapse(Spot<TParams> from, Spot<TParams> half, Spot<TParams> near, int[] group)
    {
        if (half.Height - from.Height <= Gains.OfCollapse)
            return false;

        var nearer = Scaled(from, group, NearShare * NearShare);
        return !near.IsDefined
            || (
                near.Height > half.Height
                && (!nearer.IsDefined || RowsBetween(nearer, near) > RowsBetween(near, from) / 2)
            );
    }

    /// <summary>
    /// Where rounding hides any further gain, widening shows it. Any d rows lie on a plane, but no more do. With no row
    /// on it, EM has frozen where no climb can see, so no maximum can be claimed either.
    /// </summary>
    private bool IsBlurredCollapse(Spot<TParams> from, int[] group)
    {
        if (terrain.Noise <= Gains.Slight || edges.Kinds[group[0]] != EdgeKind.Covariance)
            return false;

        var wide = Scaled(from, group, 1 / NearShare);
        var rows = Math.Round(RowsBetween(wide, Scaled(from, group, 1 / NearShare / NearShare)));
        return rows == 0
            || (rows > 0 && rows <= edges.RowsOfCovariance(group[0]) + 1 && rows < 2 * RowsBetween(from, wide));
    }

    private static double RowsBetween(Spot<TParams> narrow, Spot<TParams> wide) =>
        (narrow.Height - wide.Height) / (-Math.Log(NearShare) / 2);

    /// <summary>
    /// A line search in the logarithm of a gap. The objective may be flat over hundreds of orders of magnitude, so the
    /// stride doubles until it first rises or falls. After a fall it halves, to find a rise that it stepped over.
    /// </summary>
    private Spot<TParams> Search(Spot<TParams> from, int index, Func<double, double> gapAt)
    {
        var best = from;
        var distance = 0.0;
        var stride = ShortestStride;
        var isFlat = true;
        while (stride >= ShortestStride && distance < LongestDistance && gapAt(distance + stride) != gapAt(distance))
        {
            var spot = terrain.At(edges.WithGaps(from.Parameters, [index], _ => gapAt(distance + stride)));
            var gain = spot.Height - best.Height;
            isFlat &= Math.Abs(gain) <= terrain.Noise;
            if (gain < -terrain.Noise)
            {
                // Beside an edge the objective is linear, so a fall that only just shows hides no rise.
                stride = gain > -Gains.Negligible ? 0 : stride / 2;
                continue;
            }

            distance += stride;
            if (gain > terrain.Noise)
                (best, stride) = (spot, ShortestStride);
            else if (isFlat)
                stride *= 2;
        }

        Flat[index] = isFlat;
        return terrain.Higher(from, best);
    }
}
