namespace EmFunctional.Toolkit;

/// <summary>
/// A model's coordinates may put a point that is out of bounds back on the bound, as under a variance floor. A line
/// that crosses such a bound has a kink, and differences along it are no derivatives.
/// </summary>
public static class Kink
{
    /// <summary>A move that misses by less than this share of a value's size has arrived, but for rounding.</summary>
    private const double RoundingShare = 1e-9;

    /// <summary>Whether there is one between the origin and a change in its values, on either side.</summary>
    public static bool IsWithin<TParams>(RealVector change, Coordinates<TParams> coordinates, TParams origin)
    {
        var blocks = coordinates.Blocks(origin);
        var values = blocks.Values();
        RealVector? Miss(RealVector wanted) =>
            coordinates.FromValues(origin, blocks, wanted.AsSpan()).TryGet(out var moved, out _)
                ? coordinates.Values(moved) - wanted
                : null;

        // A bound on which the line would have a kink makes one side or the other miss.
        if (Miss(values + change) is not { } up || Miss(values - change) is not { } down || up == down)
            return false;

        // Smooth coordinates, such as those that normalise, miss on both sides. A bound stops only one.
        bool IsOneSided(double size, int i)
        {
            var rounding = RoundingShare * (size + Math.Abs(change[i]));
            var missesUp = Math.Abs(up[i]) > rounding;
            var missesDown = Math.Abs(down[i]) > rounding;
            return missesUp != missesDown;
        }
        return blocks.Magnitudes().Select(IsOneSided).Contains(true);
    }
}
