namespace EmFunctional;

/// <summary>
/// Asks whether the objective still rises from a surveyed point: away from an edge, along the boundary, a ridge or a
/// kink, out of a symmetry, or towards infinity.
/// </summary>
internal sealed class Inquiry<TParams, TStats>(
    Terrain<TParams, TStats> terrain,
    Survey<TParams, TStats> survey,
    Trail<TParams> trail,
    Seed seed
)
{
    private const int MostTests = Survey<TParams, TStats>.MostTests;

    /// <summary>
    /// A variance that has shrunk to this share is far away, and does not yet freeze the other values.
    /// </summary>
    private const double RidgeShare = 0.1;

    private Edges<TParams> Edges => survey.Edges;

    /// <summary>The highest spot that can be found, and whether the run should go on from there.</summary>
    /// <param name="isDistrusted">Whether the steps have failed to reach a maximum once already.</param>
    public (Spot<TParams> Best, bool HasRisen) Ascend(bool isDistrusted)
    {
        bool IsClearlyHigher(Spot<TParams> spot) => spot.Height > terrain.End.Height + terrain.ClearGain;

        var best = AlongRidge(OffEdges(survey.Best));
        if (HasKinks(best) && survey.Face.Around(best.Parameters) is { Dimension: <= Climb.MostLines } free)
        {
            best = SpaceDilation.Climb(terrain, free, best);
            return (best, IsClearlyHigher(best));
        }

        best = Climbed(best, needsEveryAxis: survey.IsFrozen || isDistrusted);
        if (best == survey.Best && !IsClearlyHigher(best))
            best = Saddle.Leave(terrain, survey.Inside, trail.Start, best, seed);
        return (best, best != survey.Best || IsClearlyHigher(best));
    }

    /// <summary>
    /// The failure, if some estimate runs to infinity and the model does not take that limit for a model too.
    /// </summary>
    public EmError? Divergence() =>
        survey.OwnWarnings[WarningKind.Boundary].Any(warning => warning.Parameters.Count == 0)
            ? null
            : new Divergence<TParams, TStats>(terrain, trail).Among(survey.Free);

    private Spot<TParams> OffEdges(Spot<TParams> best)
    {
        bool[] isBeside = [.. Edges.Reached.Zip(survey.Search.Slack, (isReached, isSlack) => isReached || isSlack)];
        if (!isBeside.Contains(true) && survey.Nudge.Loose.Length == 0)
            return best;

        var first = Edges.Gaps(trail.Start);
        var late = Edges.Gaps(trail.Late);
        var last = Edges.Gaps(terrain.End.Parameters);

        // EM multiplies a probability by its own condition for a maximum, so one that still shrinks has met it. One
        // that was zero from the start is meant to be.
        bool IsInDoubt(int i) => Edges.Kinds[i] != EdgeKind.Probability || (first[i] > 0 && last[i] >= late[i]);
        var doubtful = isBeside.IndicesOfTrue().Where(IsInDoubt).OrderByDescending(i => last[i] / late[i]);
        foreach (var index in doubtful.Take(MostTests))
        {
            best = survey.Search.Leave(
                best,
                index,
                Block.Saturation * (first[index] > 0 ? first[index] : Block.Saturation)
            );

            // A model that cannot take a singular covariance has few digits beside one, so a run from inside is tried
            // too.
            if (
                Edges.Kinds[index] == EdgeKind.Covariance
                && Edges.Reached[index]
                && Edges.Gap(best.Parameters, index) > 0
            )
                best = terrain.Trial(
                    Edges.WithGaps(best.Parameters, [index], _ => first[index]),
                    best.Height + terrain.ClearGain
                ) ?? best;
        }

        var constraints = terrain.Coordinates.Blocks(best.Parameters).Constraints();
        var unmoved = survey.Nudge.Loose.Where(i => !survey.IsFrozen && constraints[i] == Constraint.Real);
        return unmoved.Take(MostTests).Aggregate(best, survey.Search.LeaveInfinity);
    }

    /// <summary>
    /// A ridge may bend, so each of its values in turn is shrunk, and a short run lets the others follow.
    /// </summary>
    private Spot<TParams> AlongRidge(Spot<TParams> from) =>
        survey
            .Nudge.OnRidge.Where(index => survey.Inside[index])
            .Take(MostTests)
            .Select(index => Edges.WithGaps(from.Parameters, [index], gap => RidgeShare * gap))
            .Select(start => terrain.Trial(start, from.Height + terrain.ClearGain))
            .FirstOrDefault(spot => spot is not null)
        ?? from;

    /// <summary>The prior is tested at no cost, and the likelihood only if it has shown a slope.</summary>
    private bool HasKinks(Spot<TParams> at) =>
        Kinks.InPrior(terrain.Model, at.Parameters, survey.Inside)
        || (!survey.Nudge.IsLevel && Kinks.InObjective(terrain, at.Parameters, survey.Inside));

    /// <summary>
    /// A slope is first followed along the nudge's line alone, and left to EM from there. Where EM cannot be trusted, a
    /// few lines are tried, and if they gain anything, every axis.
    /// </summary>
    private Spot<TParams> Climbed(Spot<TParams> from, bool needsEveryAxis)
    {
        if (survey.Nudge.IsLevel && !needsEveryAxis)
            return from;

        survey.MarkPlainNumbers();
        Spot<TParams> Along(int lines, Spot<TParams> spot) =>
            terrain.Higher(spot, Climb.Along(lines, terrain, Edges, survey.Face, spot, seed));

        var best = Along(needsEveryAxis ? MostTests : 1, from);
        var hasMoreAxes = needsEveryAxis && survey.Face.Around(best.Parameters).Dimension > MostTests;
        return best != from && hasMoreAxes ? Along(Climb.MostLines, best) : best;
    }
}
