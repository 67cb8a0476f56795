namespace EmFunctional.Models;

/// <summary>A component from which to fit a family of which only the log-density is known.</summary>
internal static class FirstGuess
{
    /// <summary>It is valid as a real number, a positive one and a probability.</summary>
    private const double AnyValue = 0.5;

    /// <summary>A location can only be judged once the scale is about right, so each value is tried twice.</summary>
    private const int Rounds = 2;

    /// <summary>An instance of a record whose members are all doubles.</summary>
    public static T OfDoubles<T>()
    {
        var constructor = Array.Find(typeof(T).GetConstructors(), own =>
            own.GetParameters() is [_, ..] all && all.All(one => one.ParameterType == typeof(double))
        );
        return constructor is null
            ? throw new ArgumentException($"{typeof(T).Name} is not a record of doubles, so pass one as like.")
            : (T)constructor.Invoke([.. constructor.GetParameters().Select(_ => (object)AnyValue)]);
    }

    /// <summary>Gives each value in turn whichever of the data's own sizes fits best.</summary>
    public static T Near<T>(T like, Coordinates<T> coordinates, Dataset data, Func<T, double> logLikelihood)
    {
        IEnumerable<double> SizesOf(int j)
        {
            var (mean, variance) = (data.Summary().Means[j], data.Summary().Variances[j]);
            var deviation = Math.Sqrt(variance);
            var (least, most) = (data.DistinctValues(j).FirstOrDefault(), data.DistinctValues(j).LastOrDefault());
            return
            [
                mean,
                deviation,
                variance,
                1 / mean,
                1 / deviation,
                Math.Log(mean),
                Math.Log(deviation),
                least - deviation,
                most + deviation,
            ];
        }

        double[] sizes = [0, 1, .. Enumerable.Range(0, data.ColumnCount).SelectMany(SizesOf).Where(double.IsFinite)];
        var best = like;
        for (var turn = 0; turn < Rounds * coordinates.Values(like).Count; turn++)
        {
            var values = coordinates.Values(best);
            var changed = turn % values.Count;
            var trials = sizes.Select(size =>
                coordinates.FromValues(best, RealVector.Generate(values.Count, i => i == changed ? size : values[i]))
            );
            best = trials.Successes().Where(trial => IsInside(coordinates, trial)).Prepend(best).MaxBy(logLikelihood)!;
        }
        return best;
    }

    /// <summary>
    /// A guess, and the same with each real value that has no unit at 1 and at −1. Such a value is often a shape, whose
    /// likelihood is level at zero and may have a maximum on each side.
    /// </summary>
    public static T[] OnBothSides<T>(T guess, Coordinates<T> coordinates)
    {
        var values = coordinates.Values(guess);
        Constraint[] constraints =
        [
            .. coordinates.Blocks(guess).SelectMany(block => block.Values.Select(_ => block.Constraint)),
        ];
        var others =
            from changed in Enumerable.Range(0, values.Count)
            where
                constraints[changed] is not (Constraint.Positive or Constraint.Probability)
                && values[changed] is 0 or 1 or AnyValue
            from side in (double[])[1, -1]
            select coordinates.FromValues(
                guess,
                RealVector.Generate(values.Count, i => i == changed ? side : values[i])
            );
        return [guess, .. others.Successes()];
    }

    /// <summary>Newton's method could not leave a boundary.</summary>
    private static bool IsInside<T>(Coordinates<T> coordinates, T component) =>
        coordinates
            .Blocks(component)
            .All(block =>
                block.Constraint switch
                {
                    Constraint.Positive => block.Values.All(value => value > 0),
                    Constraint.Probability => block.Values.All(value => value is > 0 and < 1),
                    _ => true,
                }
            );
}
