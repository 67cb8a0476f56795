namespace EmFunctional;

/// <summary>
/// The part of the parameter space in which some values stay on their boundary, and the rest are free. A singular
/// covariance keeps only its rank: it is written as F Fᵀ, and the entries of F move it along the boundary.
/// </summary>
internal sealed class Face<TParams>
{
    private readonly Coordinates<TParams> own;

    /// <summary>For each block, the rows of a covariance that the others explain.</summary>
    private readonly int[][] explainedRows;

    /// <param name="coordinates">The model's coordinates.</param>
    /// <param name="like">Parameters on the face.</param>
    /// <param name="movable">For each value, whether it is free but for the boundary.</param>
    /// <param name="onBoundary">For each value, whether it is on its boundary.</param>
    public Face(Coordinates<TParams> coordinates, TParams like, bool[] movable, bool[] onBoundary)
    {
        own = coordinates;
        var parts = coordinates.Blocks(like).WithPlaces().ToArray();
        explainedRows =
        [
            .. parts.Select(part => ExplainedRows(part.Block, movable[part.Place], onBoundary[part.Place])),
        ];

        HasFactors = explainedRows.Any(rows => rows.Length > 0);
        Coordinates = HasFactors ? new(Split, Join) : coordinates;

        bool IsFree(int index) => movable[index] && !onBoundary[index];
        IEnumerable<bool> FreeIn(Block block, int b) =>
            block.Values.Select((_, i) => explainedRows[b].Length > 0 || IsFree(parts[b].Place.Start.Value + i));
        Movable = [.. Coordinates.Blocks(like).SelectMany(FreeIn)];
    }

    /// <summary>Whether some covariance is singular, so that the coordinates are not the model's own.</summary>
    public bool HasFactors { get; }

    public Coordinates<TParams> Coordinates { get; }

    /// <summary>For each value of those coordinates, whether it is free.</summary>
    public bool[] Movable { get; }

    /// <summary>The rows that are marked on the diagonal. A covariance of which part is held has no factor.</summary>
    public static int[] ExplainedRows(Block block, bool[] movable, bool[] onBoundary) =>
        block.Source is Covariance sigma && !movable.Contains(false)
            ? [.. Enumerable.Range(0, sigma.Dimension).Where(row => onBoundary[LowerTriangle.Index(row, row)])]
            : [];

    /// <summary>A root of Σ in which each of the last rows has a column for what it adds to those before it.</summary>
    public static RealMatrix Root(Covariance sigma, int[] lastRows) =>
        Roots.Triangular(sigma.Cholesky, Enumerable.Range(0, sigma.Dimension).Except(lastRows).Concat(lastRows));

    public FreeCoordinates<TParams> Around(TParams origin) => new(Coordinates, origin, Movable);

    /// <summary>The entries of F. The zeros of the triangle are left out, which fixes its rotation.</summary>
    private static (int Row, int Column)[] Entries(int dimension, int[] explained) =>
        [
            .. from column in Enumerable.Range(0, dimension).Except(explained)
            from row in Enumerable.Range(0, dimension)
            where row >= column || explained.Contains(row)
            select (row, column),
        ];

    private IReadOnlyList<Block> Split(TParams parameters) =>
        [
            .. own.Blocks(parameters)
                .Zip(explainedRows, (block, explained) => explained.Length == 0 ? block : AsFactor(block, explained)),
        ];

    private static Block AsFactor(Block block, int[] explained)
    {
        var root = Root(block.As<Covariance>(), explained);
        return Block.Of(
            block.Name,
            Entries(root.RowCount, explained).Select(at => root[at.Row, at.Column]).ToRealVector()
        );
    }

    private TParams Join(TParams like, IReadOnlyList<Block> blocks)
    {
        Block Restored(Block block, int b)
        {
            if (explainedRows[b].Length == 0)
                return blocks[b];

            // What little the explained rows still add stays as it is, for a model that needs Σ to have an inverse.
            var root = Root(block.As<Covariance>(), explainedRows[b]).ToArray();
            foreach (var (i, (row, column)) in Entries(root.GetLength(0), explainedRows[b]).Index())
                root[row, column] = blocks[b].Values[i];
            return block.With(Covariance.FromFactor(root));
        }
        return own.FromBlocks(like, [.. own.Blocks(like).Select(Restored)]);
    }
}
