namespace EmFunctional;

/// <summary>
/// Newton's method on the objective itself, along a boundary. As a variance vanishes, the missing data come to fix
/// other parameters exactly, so EM stops moving those too, wherever they are. The objective is still smooth there.
/// </summary>
internal static class Climb
{
    /// <summary>A Newton step along so many lines costs their square in passes.</summary>
    public const int MostLines = 300;

    /// <summary>A climb that has not arrived by then is heading for an edge, which the next round will find.</summary>
    private const int MostSteps = 8;

    /// <summary>
    /// The highest spot that a few steps reach. With more axes than lines, the axes are dealt out among the lines with
    /// random signs, so that a test costs the same however many the parameters.
    /// </summary>
    public static Spot<TParams> Along<TParams, TStats>(
        int lines,
        Terrain<TParams, TStats> terrain,
        Edges<TParams> edges,
        Face<TParams> face,
        Spot<TParams> from,
        Seed seed
    )
    {
        int[] presumed = [.. edges.Movable.IndicesOfTrue().Where(index => edges.Kinds[index] == EdgeKind.Presumed)];
        var latest = from;
        var best = from;
        double Height(Either<EmError, TParams> parameters)
        {
            if (!parameters.TryGet(out var point, out _) || IsOutside(point))
                return double.NegativeInfinity;

            var known = Array.Find([latest, best], spot => Contents<TParams>.AreEqual(spot.Parameters, point));
            var spot = known ?? terrain.At(point);
            latest = double.IsFinite(spot.Height) ? spot : latest;
            best = spot.Height > best.Height ? spot : best;
            return spot.Height;
        }
        bool IsOutside(TParams point) =>
            presumed.Length > 0 && terrain.Coordinates.Values(point) is var values && presumed.Any(i => values[i] < 0);

        var free = face.Around(from.Parameters);
        if (free.Dimension <= lines)
        {
            Ascend(face.Coordinates, face.Movable, point => Height(point), from.Parameters, terrain.FaintGain);
            return best;
        }

        var signs = Nudge.Signs(free.Dimension, seed);
        double HeightOnLines(RealVector steps) =>
            Height(free.Move([.. signs.Select((sign, a) => sign * steps[a % lines])]));

        var ones = RealVector.Generate(lines, _ => 1);
        var ofLines = new Coordinates<RealVector>(
            steps => [Block.Of("step", steps).WithScale(ones)],
            (_, blocks) => blocks[0].Values
        );
        Ascend(ofLines, [.. ones.Select(_ => true)], HeightOnLines, 0 * ones, terrain.FaintGain);
        return best;
    }

    private static void Ascend<T>(
        Coordinates<T> coordinates,
        bool[] movable,
        Func<T, double> height,
        T start,
        double faint
    )
    {
        var function = new ObjectiveFunction<T>(coordinates, movable, height, Surrogate: _ => height);
        var (point, hasArrived) = (start, false);
        for (var step = 0; step < MostSteps && !hasArrived; step++)
        {
            // Where the objective is not defined all around, there is no gradient, and the climb ends.
            var next = EmResult.Try<(T, bool)>(() =>
                DampedNewton.Step(function, point, DampedNewton.NewtonDirection, faint / MostSteps)
            );
            if (next.Failure() is EmError.Cancelled cancelled)
                throw new EmException(cancelled);
            (point, hasArrived) = next.IfLeft((point, true));
        }
    }
}
