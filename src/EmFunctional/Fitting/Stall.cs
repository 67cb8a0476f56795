namespace EmFunctional;

/// <summary>
/// Near a boundary almost all the information is missing, so EM can stand still far from the maximum, and no rule that
/// sees only the run can tell. This probes each parameter that is still at its starting value, or has fallen far below
/// it, by moving it away from its boundary. Distances are natural logarithms of the factor by which a value changes.
/// </summary>
internal static class Stall
{
    /// <summary>A value is probed when it is within this share of its start, or below this share of it.</summary>
    private const double SuspectShare = 1e-3;

    /// <summary>A probe costs at least one pass, so only the most suspect values get one.</summary>
    private const int MostProbes = 4;

    /// <summary>Enough for the stride to double across the whole range of a double, and to halve again.</summary>
    private const int MostMoves = 30;

    /// <summary>The shortest move is by a factor of e², about 7.</summary>
    private const double ShortestStride = 2;

    /// <summary>e⁷⁰⁰ is near the largest double.</summary>
    private const double LongestDistance = 700;

    /// <summary>A real value may be a log or a logit already, so it moves this many times more slowly.</summary>
    private const double RealValueSlowdown = 6;

    /// <summary>
    /// Parameters that are clearly better than the fit's, if a probe finds any, and the passes spent.
    /// </summary>
    public static (Option<TParams> Better, int Passes) FindBetterPoint<TParams, TStats>(
        Model<TParams, TStats> model,
        RunEnd<TParams, TStats> end,
        double allowedGain
    )
    {
        var objective = new CountedObjective<TParams, TStats>(model, CancellationToken.None);
        var target = end.Objective + end.ClearGain(allowedGain);
        foreach (var index in Suspects(end).Take(MostProbes))
        {
            foreach (var constraint in PossibleConstraints(end, index))
            {
                var (best, reached) = ProbeOneValue(objective, end, index, constraint);
                if (reached > target && end.MayHideTies)
                {
                    best = objective.AfterOneCycle(best);
                    reached = objective.At(best);
                }
                if (reached > target)
                    return (best, objective.Passes);
            }
        }
        return (Option<TParams>.None, objective.Passes);
    }

    /// <summary>A positive number with no declared constraint may be a log or a logit, or a variance itself.</summary>
    private static Constraint[] PossibleConstraints<TParams, TStats>(RunEnd<TParams, TStats> end, int index)
    {
        var declared = end.Constraints[index];
        return declared == Constraint.Real && end.Values[index] > 0 ? [declared, Constraint.Positive] : [declared];
    }

    private static IEnumerable<int> Suspects<TParams, TStats>(RunEnd<TParams, TStats> end)
    {
        bool[] canStall = [.. end.Blocks.SelectMany(CanStall)];
        return from index in end.FreeIndices
            where canStall[index] && end.Values[index] != 0
            let ratio = end.Values[index] / end.StartValues[index]
            let fromZeroOrStart = Math.Min(Math.Abs(ratio), Math.Abs(ratio - 1))
            where fromZeroOrStart < SuspectShare
            orderby fromZeroOrStart
            select index;
    }

    /// <summary>
    /// Variances, probabilities, and real values with no scale of their own, which may be logs or logits.
    /// </summary>
    private static IEnumerable<bool> CanStall(Block block) =>
        block.Source is Covariance covariance
            ? LowerTriangle.Entries(covariance.Dimension).Select(entry => entry.Row == entry.Column)
            : Enumerable.Repeat(block.Scale is null, block.Values.Count);

    /// <summary>
    /// A line search along one value. The objective may be flat over hundreds of orders of magnitude, so the stride
    /// doubles until it first rises or falls. After a fall the stride halves, to find a rise that it stepped over.
    /// </summary>
    private static (TParams Best, double Objective) ProbeOneValue<TParams, TStats>(
        CountedObjective<TParams, TStats> counted,
        RunEnd<TParams, TStats> end,
        int index,
        Constraint constraint
    )
    {
        var best = end.Estimate;
        var bestObjective = end.Objective;
        var distance = 0.0;
        var stride = ShortestStride;
        var flatSoFar = true;

        for (var move = 0; move < MostMoves && stride >= ShortestStride; move++)
        {
            var value = AwayFromBoundary(end.Values[index], constraint, distance + stride);
            if (value == end.Values[index] || !end.WithValue(index, value).TryGet(out var moved, out _))
                break;
            var objective = counted.At(moved);

            if (objective > bestObjective + end.Noise)
            {
                best = moved;
                bestObjective = objective;
                distance += stride;
                stride = ShortestStride;
                flatSoFar = false;
            }
            else if (objective >= bestObjective - end.Noise)
            {
                distance += stride;
                if (flatSoFar)
                    stride *= 2;
            }
            else
            {
                stride /= 2;
                flatSoFar = false;
            }
        }
        return (best, bestObjective);
    }

    /// <summary>A variance moves up, a probability towards a half, and a real value towards zero.</summary>
    private static double AwayFromBoundary(double value, Constraint constraint, double distance)
    {
        var factor = Math.Exp(Math.Min(distance, LongestDistance));
        return constraint switch
        {
            Constraint.Real => value * Math.Exp(-distance / RealValueSlowdown),
            Constraint.Positive or Constraint.Covariance => value * factor,
            _ when value < 0.5 => Math.Min(value * factor, 0.5),
            _ => Math.Max(1 - (1 - value) * factor, 0.5),
        };
    }
}
