namespace EmFunctional;

/// <summary>
/// Finds what lies on a boundary at the end of a run, and puts it there. Only values that show some sign are tested, so
/// a routine fit costs the nudge alone.
/// </summary>
internal sealed class Survey<TParams, TStats>
{
    /// <summary>
    /// Each test costs some passes, so many values are tested in this many groups, or only the likeliest.
    /// </summary>
    public const int MostTests = 8;

    private readonly Terrain<TParams, TStats> terrain;
    private readonly Trail<TParams> trail;
    private readonly IReadOnlyList<Block> blocks;
    private readonly bool[] approached;
    private bool knowsPlainNumbers;

    /// <param name="terrain">The objective.</param>
    /// <param name="trail">The run.</param>
    /// <param name="seed">The randomness of the nudge.</param>
    public Survey(Terrain<TParams, TStats> terrain, Trail<TParams> trail, Seed seed)
    {
        this.terrain = terrain;
        this.trail = trail;
        Best = terrain.End;
        blocks = terrain.Coordinates.Blocks(Best.Parameters);
        var constraints = blocks.Constraints();
        approached = new bool[constraints.Length];

        // What the model itself says is left alone, unless it is a variance that may have stalled, or an entry of a
        // covariance that may stand in the way of the others.
        OwnWarnings = terrain.Model.Pieces.Warnings(Best.Parameters).ToLookup(warning => warning.Kind);
        bool[] NamedBy(WarningKind kind) =>
            blocks.Selected(OwnWarnings[kind].SelectMany(warning => warning.Parameters));

        // The proximal step has tested its own zeros exactly.
        var zeroed = terrain.Model.ZeroedByPenalty(blocks);
        bool[] onOwnBound = [.. NamedBy(WarningKind.Boundary).Select((isNamed, i) => isNamed || zeroed[i])];
        var unidentified = NamedBy(WarningKind.Unidentified);
        bool IsOpen(bool isFree, int i) =>
            isFree
            && (!unidentified[i] || constraints[i] == Constraint.Covariance)
            && (!onOwnBound[i] || constraints[i] == Constraint.Positive);

        Edges = new(
            terrain.Coordinates,
            Best.Parameters,
            [.. terrain.Model.Movable(Best.Parameters, []).Select(IsOpen)]
        );
        Free = [.. Edges.Movable.Select((isFree, i) => isFree && !onOwnBound[i])];
        Search = new(terrain, Edges);

        Approach(Suspects());
        Nudge = Nudge.Of(terrain, Edges, Face, Best, seed);
        Approach([.. Nudge.Loose, .. Nudge.OnRidge]);

        // A slope may lead to an edge, or into a collapse, in a value that showed no sign. So may a climb have done.
        if (!Nudge.IsLevel || trail.Last.Findings.Edges is not null)
            Approach(MostShrunk());
    }

    /// <summary>The end of the run, with what is on an edge put there.</summary>
    public Spot<TParams> Best { get; private set; }

    public Edges<TParams> Edges { get; }

    public EdgeSearch<TParams, TStats> Search { get; }

    public Nudge Nudge { get; }

    public ILookup<WarningKind, Warning> OwnWarnings { get; }

    /// <summary>
    /// For each value, whether it is neither held nor on a bound of the model's own, such as a floor.
    /// </summary>
    public bool[] Free { get; }

    /// <summary>For each value, whether it is free, off its edge, and has some bearing.</summary>
    public bool[] Inside => [.. Free.Select((isFree, i) => isFree && !Edges.Reached[i] && !Search.Flat[i])];

    public Face<TParams> Face => new(terrain.Coordinates, Best.Parameters, Free, Edges.Reached);

    /// <summary>Whether a variance has vanished, so that EM cannot be trusted with the rest.</summary>
    public bool IsFrozen => Edges.Reached.IndicesOfTrue().Any(index => Edges.Kinds[index] != EdgeKind.Probability);

    /// <summary>The name of a variance whose shrinking raises the objective without end, if there is one.</summary>
    public string? Collapsed => Search.Collapsed is { } index ? Named(other => other == index)[0] : null;

    /// <summary>
    /// The values that are on an edge or are zero at the kink of a penalty, and those with no bearing.
    /// </summary>
    public Findings FindingsAt(TParams at)
    {
        var values = terrain.Coordinates.Values(at);
        bool IsAtKink(int index) =>
            terrain.Model.Prior is not null
            && values[index] == 0
            && Free[index]
            && Edges.Kinds[index] == EdgeKind.None
            && Kinks.InPrior(terrain.Model, at, [.. Free.Select((_, other) => other == index)]);
        var zeroed = terrain.Model.ZeroedByPenalty(terrain.Coordinates.Blocks(at));
        bool IsOnEdge(int index) => (Edges.Reached[index] && !Search.Flat[index]) || zeroed[index] || IsAtKink(index);
        return new() { Edges = Named(IsOnEdge), Flat = Named(index => Search.Flat[index]) };
    }

    private ValueList<string> Named(Func<int, bool> isMeant)
    {
        bool[] meant = [.. approached.Select((_, index) => isMeant(index))];
        return meant.Contains(true)
            ? [.. terrain.Coordinates.Names(Best.Parameters).Where((_, index) => meant[index])]
            : [];
    }

    /// <summary>
    /// Finds out, once, which plain numbers have an edge. That may cost a pass, so it waits for a need.
    /// </summary>
    public void MarkPlainNumbers()
    {
        if (!knowsPlainNumbers)
            HiddenEdges.MarkPlainNumbers(terrain, Edges, trail.Start);
        knowsPlainNumbers = true;
    }

    /// <summary>
    /// The values that are very near an edge, have come most of the way to it, or are still on their way.
    /// </summary>
    private IEnumerable<int> Suspects()
    {
        var first = Edges.Gaps(trail.Start);
        var late = Edges.Gaps(trail.Late);
        var last = Edges.Gaps(Best.Parameters);
        var wasOnEdge = blocks.Named(trail.Last.Findings.Edges ?? []);
        bool[] isNear = [.. blocks.SelectMany(block => block.Values.Select((_, i) => block.IsNearBoundary(i)))];
        bool IsShrinking(int i) => late[i] > 0 && last[i] < (1 - Trail<TParams>.NotableMove) * late[i];
        bool ShowsSign(int i) =>
            isNear[i]
            || wasOnEdge[i]
            || Math.Abs(last[i]) < Edges<TParams>.ShrunkShare * first[i]
            || (last[i] < first[i] && (IsShrinking(i) || !Free[i]));
        return Edges.Movable.IndicesOfTrue().Where(ShowsSign);
    }

    private IEnumerable<int> MostShrunk()
    {
        MarkPlainNumbers();
        var first = Edges.Gaps(trail.Start);
        var last = Edges.Gaps(Best.Parameters);
        var bounded = Inside.IndicesOfTrue().Where(index => Edges.Kinds[index] != EdgeKind.None);
        return bounded.OrderBy(index => last[index] / first[index]).Take(MostTests);
    }

    private void Approach(IEnumerable<int> suspects)
    {
        int[] fresh = [.. suspects.Where(index => !approached[index])];
        if (fresh.Length == 0)
            return;
        if (fresh.Intersect(blocks.UndeclaredIndices()).Any())
            MarkPlainNumbers();

        var gaps = Edges.Gaps(Best.Parameters);
        bool IsSettled(int index) => Edges.Reached[index] = Edges.IsPlainlyReached(Best.Parameters, index, gaps[index]);
        foreach (
            var ofKind in Edges
                .WithWholeCovariances(fresh)
                .Where(index => Edges.Kinds[index] != EdgeKind.None)
                .GroupBy(index => Edges.Kinds[index])
        )
        {
            // Each row of a covariance is judged given the answers for those after it.
            int[] open =
                ofKind.Key == EdgeKind.Covariance
                    ? []
                    : [.. ofKind.Where(index => !IsSettled(index)).OrderBy(index => gaps[index])];
            var groups =
                ofKind.Key == EdgeKind.Covariance
                    ? ofKind.OrderDescending().Where(index => !IsSettled(index)).Chunk(1)
                    : open.Chunk(1 + (open.Length - 1) / MostTests);
            foreach (var group in groups.TakeWhile(_ => Search.Collapsed is null))
                Best = Search.Approach(Best, group);
            foreach (var index in ofKind)
                approached[index] = true;
        }
    }
}
