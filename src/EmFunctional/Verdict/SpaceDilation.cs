namespace EmFunctional;

/// <summary>
/// Shor's r-algorithm (Shor and Zhurbenko 1971), which climbs a function with kinks. It follows the gradient across a
/// crest, and then shrinks space along the jump in the gradient, so that later steps run along the crest.
/// </summary>
internal static class SpaceDilation
{
    /// <summary>The factor by which space shrinks. From 2 to 4 all work well.</summary>
    private const double Dilation = 3;

    /// <summary>
    /// A difference step so short that it seldom meets a kink, in standard errors. It is also the precision.
    /// </summary>
    private const double ShortStep = 1e-8;

    /// <summary>Each axis needs about twenty dilations to shrink from a standard error to that.</summary>
    private const int MostGradientsPerAxis = 200;

    /// <summary>The highest spot that it finds, where coefficients that are as good as zero are zero.</summary>
    public static Spot<TParams> Climb<TParams, TStats>(
        Terrain<TParams, TStats> terrain,
        FreeCoordinates<TParams> free,
        Spot<TParams> from
    )
    {
        var d = free.Dimension;
        var units = StandardErrors(terrain, free);
        Either<EmError, TParams> PointAt(RealVector x) =>
            free.Move([.. x.Select((entry, axis) => entry * units[axis])]);

        var x = RealVector.Generate(d, _ => 0);
        var best = (Spot: from, X: x);
        RealVector? GradientAt(RealVector at)
        {
            var (spot, estep) = terrain.Visit(PointAt(at));
            best = spot.Height > best.Spot.Height ? (spot, at) : best;

            var function = terrain.CheapestAround(spot.Parameters, estep);
            double Shifted(int axis, double step) =>
                function.ValueAt(PointAt(at + (RealVector)Differences.AxisStep(d, axis, step)));
            var slopes = estep is null
                ? null
                : RealVector.Generate(d, axis =>
                    (Shifted(axis, ShortStep) - Shifted(axis, -ShortStep)) / (2 * ShortStep)
                );
            return slopes is not null && double.IsFinite(slopes.Sum()) ? slopes : null;
        }

        var space = RealMatrix.Identity(d);
        var length = 1.0;
        var gradient = GradientAt(x);
        for (var count = 0; gradient is not null && count < MostGradientsPerAxis * d; count++)
        {
            var step = length * (space * Unit(space.Transpose() * gradient));
            if (!(step.Dot(step) > ShortStep * ShortStep))
                break;

            // Outside the space the step is cut. Inside, it is repeated and grows until it has crossed a crest.
            if (GradientAt(x + step) is not { } next)
            {
                length /= 2;
                continue;
            }

            x += step;
            if (next.Dot(step) > 0)
            {
                length *= 1.2;
                continue;
            }

            var jump = Unit(space.Transpose() * (next - gradient));
            space += (1 / Dilation - 1) * RealMatrix.Outer(space * jump, jump);
            gradient = next;
        }
        return WithExactZeros(terrain, free, units, best.Spot);
    }

    private static RealVector Unit(RealVector vector) => vector / Math.Sqrt(vector.Dot(vector));

    /// <summary>Roughly the standard error along each axis, from the likelihood alone.</summary>
    private static double[] StandardErrors<TParams, TStats>(
        Terrain<TParams, TStats> terrain,
        FreeCoordinates<TParams> free
    )
    {
        var withPrior = terrain.CheapestAround(free.Origin);
        Func<TParams, double> function = parameters => withPrior(parameters) - terrain.Model.LogPrior(parameters);
        double[] limits = [.. free.Axes.Select(axis => axis.Bounded ? 1 : double.PositiveInfinity)];
        return Differences.StepSizes(x => function.ValueAt(free.Move(x)), function(free.Origin), drop: 1, limits);
    }

    private static Spot<TParams> WithExactZeros<TParams, TStats>(
        Terrain<TParams, TStats> terrain,
        FreeCoordinates<TParams> free,
        double[] units,
        Spot<TParams> best
    )
    {
        var values = free.Coordinates.Values(best.Parameters).ToArray();
        foreach (var (a, axis) in free.Axes.Index().Where(one => one.Item.Block.Constraint == Constraint.Real))
        {
            if (Math.Abs(values[axis.ValueIndex]) < Math.Sqrt(ShortStep) * units[a] * axis.LeadingRate)
                values[axis.ValueIndex] = 0;
        }

        var zeroed = terrain.At(free.Coordinates.FromValues(best.Parameters, values));
        return zeroed.Height > best.Height - Gains.Negligible ? zeroed : best;
    }
}
