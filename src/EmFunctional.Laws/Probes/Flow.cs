namespace EmFunctional;

/// <summary>
/// A way to move any parameters that is undone by moving back, stays inside the constraints, and changes volume by a
/// known factor. That is what a Metropolis proposal needs.
/// </summary>
/// <param name="Name">The value that it stands for.</param>
/// <param name="Index">That value's index among all.</param>
/// <param name="Move">The values and a distance → the moved values, and the logarithm of the Jacobian.</param>
/// <param name="ReferenceSlope">
/// Over a unit of distance, the most that a flat or Jeffreys' prior changes in its logarithm, the Jacobian included.
/// </param>
internal sealed record Flow(string Name, int Index, Func<RealVector, double, Flow.Moved> Move, double ReferenceSlope)
{
    /// <summary>
    /// Priors that are flat in a value, in its logarithm and in its reciprocal have slopes of 1, 0 and −1. Jeffreys'
    /// prior on several parameters adds a half.
    /// </summary>
    public const double SlopeOfFlatPriors = 1.5;

    /// <summary>Whether the value may have bounds that only the model knows.</summary>
    public bool IsUndeclared { get; init; }

    public readonly record struct Moved(RealVector Values, double LogJacobian);

    /// <summary>
    /// A flow for each selected value. A simplex or a covariance has them only if all of it is selected.
    /// </summary>
    public static IEnumerable<Flow> Of(IReadOnlyList<Block> blocks, bool[] selected) =>
        from part in blocks.WithPlaces()
        let isWhole = part.Block.Constraint is Constraint.Simplex or Constraint.Covariance
        where !isWhole || !selected[part.Place].Contains(false)
        from name in part.Block.Names.Index()
        let index = part.Place.Start.Value + name.Index
        where selected[index]
        select new Flow(name.Item, index, InPlace(part.Block, part.Place, name.Index), ReferenceSlopeOf(part.Block))
        {
            IsUndeclared = part.Block.IsUndeclared,
        };

    private static double ReferenceSlopeOf(Block block) =>
        block.Source switch
        {
            Covariance covariance => SlopeOfFlatPriors + covariance.Dimension / 2.0,
            Simplex simplex => simplex.Count,
            _ => block.Constraint is Constraint.Real or Constraint.Angle ? 0 : SlopeOfFlatPriors,
        };

    private static Func<RealVector, double, Moved> InPlace(Block block, Range place, int i) =>
        (values, distance) =>
        {
            var moved = values.ToArray();
            var ofBlock = moved.AsSpan(place);
            var logJacobian = block.Constraint switch
            {
                Constraint.Positive => Stretch(ref ofBlock[i], distance),
                Constraint.Probability => TiltOdds(ref ofBlock[i], distance),
                Constraint.Simplex => Tilt(ofBlock, i, distance),
                Constraint.Covariance => Transform(ofBlock, block.As<Covariance>().Dimension, i, distance),
                _ => Shift(ref ofBlock[i], distance),
            };
            return new(moved, logJacobian);
        };

    private static double Shift(ref double value, double distance)
    {
        value += distance;
        return 0;
    }

    private static double Stretch(ref double value, double distance)
    {
        value *= Math.Exp(distance);
        return distance;
    }

    private static double TiltOdds(ref double probability, double distance)
    {
        Span<double> pair = [probability, 1 - probability];
        var logJacobian = Tilt(pair, 0, distance);
        probability = pair[0];
        return logJacobian;
    }

    /// <summary>
    /// Multiplies one probability by eᵗ and normalises. The Jacobian is the product of the ratios p′ / p.
    /// </summary>
    private static double Tilt(Span<double> probabilities, int i, double distance)
    {
        var total = 1 + probabilities[i] * (Math.Exp(distance) - 1);
        probabilities[i] *= Math.Exp(distance);
        foreach (ref var probability in probabilities)
            probability /= total;
        return distance - probabilities.Length * Math.Log(total);
    }

    /// <summary>
    /// Σ → AΣAᵀ, whose Jacobian is |A|^(d + 1). For an entry on the diagonal, A stretches that variable, and otherwise
    /// it adds a multiple of one variable to the other.
    /// </summary>
    private static double Transform(Span<double> triangle, int d, int entry, double distance)
    {
        var (row, column) = LowerTriangle.Entries(d).ElementAt(entry);
        var changedEntry = row == column ? Math.Exp(distance / 2) : distance;
        double OfIdentity(int i, int j) => i == j ? 1 : 0;
        var a = RealMatrix.Generate(d, d, (i, j) => (i, j) == (row, column) ? changedEntry : OfIdentity(i, j));

        var sigma = LowerTriangle.Unpack(RealVector.Of(triangle), d);
        LowerTriangle.Pack(a * sigma * a.Transpose()).AsSpan().CopyTo(triangle);
        return row == column ? (d + 1) * distance / 2 : 0;
    }
}
