namespace EmFunctional;

/// <summary>How a value can come to the end of its space.</summary>
internal enum EdgeKind
{
    /// <summary>It cannot, or only by running to infinity.</summary>
    None,

    /// <summary>A variance or a rate ends at zero.</summary>
    Positive,

    /// <summary>
    /// So does a plain number that behaves as one. It is never set to zero, where that could not be seen.
    /// </summary>
    Presumed,

    /// <summary>A probability ends at the nearer of zero and one.</summary>
    Probability,

    /// <summary>A variance in a covariance ends where the other rows explain all of it.</summary>
    Covariance,
}

/// <summary>
/// The edges of the parameter space, as one thing: each value that has an edge has a gap to it, which can be measured
/// and set.
/// </summary>
internal sealed class Edges<TParams>
{
    /// <summary>A value that has fallen below this share of its start may have vanished.</summary>
    public const double ShrunkShare = 1e-3;

    private readonly Coordinates<TParams> coordinates;
    private readonly (int Block, int Entry)[] places;

    /// <param name="coordinates">The model's coordinates.</param>
    /// <param name="like">Any parameters of the right shape.</param>
    /// <param name="movable">For each value, whether it is not held.</param>
    public Edges(Coordinates<TParams> coordinates, TParams like, bool[] movable)
    {
        this.coordinates = coordinates;
        var blocks = coordinates.Blocks(like);
        places = [.. blocks.SelectMany((block, b) => block.Values.Select((_, entry) => (b, entry)))];
        Movable = movable;
        Kinds = [.. blocks.WithPlaces().SelectMany(part => KindsIn(part.Block, movable[part.Place]))];
        Reached = new bool[movable.Length];
    }

    public bool[] Movable { get; }

    /// <summary>The kind of each value's edge. What the coordinates do not declare may be filled in.</summary>
    public EdgeKind[] Kinds { get; }

    /// <summary>For each value, whether it has been found to lie on its edge.</summary>
    public bool[] Reached { get; }

    /// <summary>
    /// The values, and every other variance of their covariances, since any of those may be the one explained.
    /// </summary>
    public IEnumerable<int> WithWholeCovariances(int[] indices)
    {
        var whole = indices
            .Where(index => Kinds[index] == EdgeKind.Covariance)
            .Select(index => places[index].Block)
            .ToHashSet();
        return indices.Union(
            Movable
                .IndicesOfTrue()
                .Where(index => Kinds[index] == EdgeKind.Covariance && whole.Contains(places[index].Block))
        );
    }

    /// <summary>Whether a value is at its edge so plainly that no pass need show it.</summary>
    public bool IsPlainlyReached(TParams parameters, int index, double gap) =>
        Kinds[index] switch
        {
            EdgeKind.Covariance => Gap(parameters, index) == 0,
            EdgeKind.Probability => gap < Block.Saturation,
            _ => gap == 0,
        };

    public int BlockOf(int index) => places[index].Block;

    public int RowsOfCovariance(int index) =>
        LowerTriangle.RowOf(places.Count(place => place.Block == places[index].Block) - 1) + 1;

    /// <summary>Every gap, or for a value with no edge the value itself. Rows are given those before them.</summary>
    public double[] Gaps(TParams parameters)
    {
        var blocks = coordinates.Blocks(parameters);
        return [.. places.Select((place, index) => GapIn(blocks[place.Block], index))];
    }

    /// <summary>The gap of one value. A row of a covariance is given all the rows that are not on their edge.</summary>
    public double Gap(TParams parameters, int index)
    {
        var block = coordinates.Blocks(parameters)[places[index].Block];
        return Kinds[index] == EdgeKind.Covariance ? Math.Pow(OwnPart(block, index).Deviation, 2) : GapIn(block, index);
    }

    /// <summary>The parameters with the gaps of some values changed. A row of a covariance must come alone.</summary>
    public Either<EmError, TParams> WithGaps(TParams parameters, int[] indices, Func<double, double> change)
    {
        Block[] blocks = [.. coordinates.Blocks(parameters)];
        if (Kinds[indices[0]] == EdgeKind.Covariance)
        {
            var b = places[indices[0]].Block;
            blocks[b] = WithOwnPart(blocks[b], indices[0], change);
            return coordinates.TryFromBlocks(parameters, blocks);
        }

        var values = blocks.Values().ToArray();
        var imposed = Array.ConvertAll(Movable, isFree => !isFree);
        foreach (var index in indices)
        {
            var gap = change(GapIn(blocks[places[index].Block], index));
            values[index] = Kinds[index] == EdgeKind.Probability && values[index] > 0.5 ? 1 - gap : gap;
            imposed[index] = true;
        }
        return Holds.Overwrite(coordinates, parameters, values, imposed);
    }

    private static IEnumerable<EdgeKind> KindsIn(Block block, bool[] movable)
    {
        if (block.Source is Covariance sigma)
        {
            // With some entries held, only a variance itself can vanish.
            var onDiagonal = movable.Contains(false) ? EdgeKind.Positive : EdgeKind.Covariance;
            return LowerTriangle
                .Entries(sigma.Dimension)
                .Select(at => at.Row == at.Column ? onDiagonal : EdgeKind.None);
        }

        // A share near one is there only because the others are near zero.
        return block.Values.Select(value =>
            block.Constraint switch
            {
                Constraint.Positive => EdgeKind.Positive,
                Constraint.Probability => EdgeKind.Probability,
                Constraint.Simplex when value < 0.5 => EdgeKind.Probability,
                _ => EdgeKind.None,
            }
        );
    }

    private double GapIn(Block block, int index)
    {
        var value = block.Values[places[index].Entry];
        return Kinds[index] switch
        {
            EdgeKind.Probability => Math.Min(value, 1 - value),
            EdgeKind.Covariance => Math.Pow(block.As<Covariance>().Cholesky[RowOf(index), RowOf(index)], 2),
            _ => value,
        };
    }

    private int RowOf(int index) => LowerTriangle.RowOf(places[index].Entry);

    private (RealMatrix Root, double Deviation) OwnPart(Block block, int index)
    {
        var first = index - places[index].Entry;
        var place = first..(first + block.Values.Count);
        var row = RowOf(index);
        var explained = Face<TParams>.ExplainedRows(block, Movable[place], Reached[place]);
        var root = Face<TParams>.Root(block.As<Covariance>(), [row, .. explained.Except([row])]);
        return (root, root[row, row]);
    }

    private Block WithOwnPart(Block block, int index, Func<double, double> change)
    {
        var (root, deviation) = OwnPart(block, index);
        var wanted = Math.Sqrt(change(deviation * deviation));
        var row = RowOf(index);
        double Entry(int i, int j) =>
            j != row ? root[i, j]
            : deviation > 0 ? root[i, j] * wanted / deviation
            : i == row ? wanted
            : 0;
        return block.With(Covariance.FromFactor(RealMatrix.Generate(root.RowCount, root.RowCount, Entry)));
    }
}
