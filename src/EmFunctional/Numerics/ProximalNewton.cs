namespace EmFunctional;

/// <summary>
/// Raises a smooth function less some penalties (Lee, Sun and Saunders 2014). The smooth part is replaced by its
/// quadratic, whose penalised maximum proximal steps find at no further evaluation, and the move to that is halved
/// until it ascends.
/// </summary>
internal static class ProximalNewton
{
    /// <summary>A quadratic function needs two rounds, and a likelihood a handful.</summary>
    private const int MostRounds = 50;

    /// <summary>With momentum, the proximal steps need some multiple of the root of the condition number.</summary>
    private const int MostProximalSteps = 20_000;

    /// <summary>They end when no value moves by this many standard errors.</summary>
    private const double ShortStep = 1e-10;

    /// <summary>After this many halvings a move is lost in rounding.</summary>
    private const int MostHalvings = 40;

    /// <summary>The maximum, by turns in the penalised values and in the rest.</summary>
    /// <param name="objective">The function, with the penalties taken off already.</param>
    /// <param name="penalties">Those penalties, of which no two share a value.</param>
    /// <param name="start">Where to begin.</param>
    public static TParams Maximize<TParams>(ObjectiveFunction<TParams> objective, Penalty[] penalties, TParams start)
    {
        var blocks = objective.Coordinates.Blocks(start);
        (Penalty Penalty, int[] Indices)[] terms = [.. penalties.Select(penalty => (penalty, penalty.Indices(blocks)))];
        int[] penalised = [.. terms.SelectMany(term => term.Indices)];
        if (penalised.Distinct().Count() < penalised.Length)
            throw new EmException(
                new EmError.InvalidParameters("Two penalties bear on one value. Write their sum with Penalty.Create.")
            );

        var rest = objective with
        {
            Movable = [.. objective.Movable.Select((isFree, index) => isFree && !penalised.Contains(index))],
        };
        var point = start;
        for (var round = 0; round < MostRounds; round++)
        {
            var before = objective.Value(point);
            point = DampedNewton.Maximize(rest, Step(objective, terms, point));
            if (objective.Value(point) - before <= Rounding.NoiseMargin * Rounding.TypicalError(before))
                break;
        }
        return point;
    }

    private static TParams Step<TParams>(
        ObjectiveFunction<TParams> objective,
        (Penalty Penalty, int[] Indices)[] terms,
        TParams start
    )
    {
        var origin = objective.Coordinates.Values(start);
        int[] free = [.. terms.SelectMany(term => term.Indices).Where(index => objective.Movable[index])];
        if (free.Length == 0)
            return start;

        RealVector Moved(IEnumerable<double> change)
        {
            var values = origin.ToArray();
            foreach (var (a, step) in change.Index())
                values[free[a]] += step;
            return values;
        }
        double Whole(RealVector values) => objective.Value.ValueAt(objective.Coordinates.FromValues(start, values));
        double Smooth(double[] change)
        {
            var values = Moved(change);
            return Whole(values) + terms.Sum(term => term.Penalty.Of([.. term.Indices.Select(index => values[index])]));
        }

        var top = Smooth(new double[free.Length]);
        var steps = Differences.StepSizes(
            Smooth,
            top,
            Differences.TargetDrop(top),
            [.. free.Select(_ => double.PositiveInfinity)]
        );
        RealVector gradient = Differences.Gradient(Smooth, steps);
        RealMatrix curvature = -Differences.RoughHessian(Smooth, top, steps);
        if (!double.IsFinite(gradient.Sum() + curvature.Dot(curvature)))
            throw new EmException(
                new EmError.NonFinite(Invariant($"The function to maximise is not finite around {start}."))
            );

        var target = MaximumOfQuadratic(gradient, curvature, origin, free, terms);
        var least = Whole(origin) - Rounding.NoiseMargin * Rounding.TypicalError(top);
        for (var halvings = 0; halvings < MostHalvings; halvings++)
        {
            if (Whole(target) >= least)
                return objective.Coordinates.FromValues(start, target).OrThrow();
            target = (origin + target) / 2;
        }
        return start;
    }

    /// <summary>FISTA (Beck and Teboulle 2009), whose momentum is dropped whenever it points downhill.</summary>
    private static RealVector MaximumOfQuadratic(
        RealVector gradient,
        RealMatrix curvature,
        RealVector origin,
        int[] free,
        (Penalty Penalty, int[] Indices)[] terms
    )
    {
        // Each eigenvalue is taken by its size, so that the quadratic has a maximum even where the function is not
        // concave.
        var (eigenvalues, axes) = curvature.SymmetricEigen();
        var concave = axes * RealMatrix.FromDiagonal([.. eigenvalues.Select(Math.Abs)]) * axes.Transpose();
        var length = eigenvalues.Max(Math.Abs) is > 0 and var sharpest ? 1 / sharpest : 1;

        RealVector Next(RealVector from)
        {
            var slopes = gradient - concave * RealVector.Generate(free.Length, a => from[free[a]] - origin[free[a]]);
            var values = from.ToArray();
            foreach (var (a, index) in free.Index())
                values[index] += length * slopes[a];

            var next = origin.ToArray();
            foreach (var (penalty, indices) in terms)
            {
                var shrunk = penalty.Proximal([.. indices.Select(index => values[index])], length);
                foreach (var (i, index) in indices.Index().Where(one => free.Contains(one.Item)))
                    next[index] = shrunk[i];
            }
            return next;
        }

        var (current, ahead, streak) = (origin, origin, 0);
        for (var step = 0; step < MostProximalSteps; step++)
        {
            var next = Next(ahead);
            var move = next - current;
            if (move.Dot(move) < ShortStep * ShortStep * length)
                return next;

            streak = (next - ahead).Dot(move) < 0 ? 0 : streak + 1;
            (current, ahead) = (next, next + streak / (streak + 3.0) * move);
        }
        return current;
    }
}
