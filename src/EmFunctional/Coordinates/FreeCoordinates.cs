namespace EmFunctional;

/// <summary>
/// Unconstrained local coordinates x around some parameters, which sit at x = 0. There is one axis for each degree of
/// freedom among the chosen values; a value that lies exactly on its boundary stays there.
/// </summary>
internal sealed class FreeCoordinates<TParams>
{
    private readonly Coordinates<TParams> coordinates;
    private readonly IReadOnlyList<Block> blocks;
    private readonly BlockTransform[] patches;

    /// <param name="coordinates">The model's coordinates.</param>
    /// <param name="origin">The parameters at x = 0.</param>
    /// <param name="movable">For each value, whether it may change.</param>
    /// <param name="entrywise">Whether a covariance's axes change one entry each, and not one entry of its whitened form.</param>
    public FreeCoordinates(Coordinates<TParams> coordinates, TParams origin, bool[] movable, bool entrywise = false)
    {
        (this.coordinates, Origin, blocks) = (coordinates, origin, coordinates.Blocks(origin));
        Values = blocks.Values();
        patches = new BlockTransform[blocks.Count];
        for (var (b, offset) = (0, 0); b < blocks.Count; offset += blocks[b++].Values.Count)
            patches[b] = BlockTransform.Of(
                blocks[b],
                offset,
                movable[offset..(offset + blocks[b].Values.Count)],
                entrywise
            );
        Axes = [.. patches.SelectMany(patch => patch.Axes)];
    }

    public TParams Origin { get; }

    public RealVector Values { get; }

    public Axis[] Axes { get; }

    public int Dimension => Axes.Length;

    /// <summary>The parameters at x through logs, logits and log-Cholesky factors, so that every x is valid.</summary>
    public Either<EmError, TParams> Move(double[] x)
    {
        var values = Values.ToArray();
        for (var (p, first) = (0, 0); p < patches.Length; first += patches[p++].Axes.Length)
        {
            var part = x[first..(first + patches[p].Axes.Length)];
            if (part.Any(step => step != 0))
                patches[p].Move(part).AsSpan().CopyTo(values.AsSpan(patches[p].Axes[0].Offset));
        }
        return coordinates.FromValues(Origin, blocks, values);
    }

    /// <summary>The parameters at x along straight lines, in which second derivatives are those of the values themselves.</summary>
    public Either<EmError, TParams> MoveLinearly(double[] x) =>
        coordinates.FromValues(Origin, blocks, (Values + Tangent(x)).AsSpan());

    /// <summary>The first-order change in the values.</summary>
    public RealVector Tangent(double[] x)
    {
        var change = new double[Values.Count];
        for (var a = 0; a < x.Length; a++)
            if (x[a] != 0)
                Axes[a].AddTo(change, x[a]);
        return new(change);
    }
}
