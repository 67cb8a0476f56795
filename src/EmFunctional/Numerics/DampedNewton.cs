using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>
/// Newton's method with step halving, in free coordinates. The EM gradient step is one such step, and the numerical
/// M-step repeats it. MathNet's minimisers stop on changes in the value, which leaves half the digits; SEM
/// differentiates this map and needs them all.
/// </summary>
internal static class DampedNewton
{
    /// <summary>
    /// Newton's method needs a handful of steps, unless it is heading for a boundary and never arrives.
    /// </summary>
    private const int MostSteps = 100;

    /// <summary>After this many halvings a step is below the precision of a double.</summary>
    private const int MostHalvings = 50;

    /// <summary>The most that a log or a logit changes in one step.</summary>
    private const double LongestStep = 3;

    /// <summary>
    /// The floor on eigenvalues of a matrix with unit diagonal, so that a flat direction stays finite.
    /// </summary>
    private const double SmallestCurvature = 1e-9;

    /// <summary>The error that the extrapolated differences leave in the rise over one difference step.</summary>
    private const double TruncationError = 1e-11;

    /// <summary>A gain of up to this many rounding errors cannot be checked by comparing two values.</summary>
    private const double UncheckableGain = 16;

    public static TParams Maximize<TParams>(ObjectiveFunction<TParams> objective, TParams start)
    {
        var parameters = start;
        var arrived = false;
        for (var step = 0; step < MostSteps && !arrived; step++)
            (parameters, arrived) = Step(objective, parameters, NewtonDirection);
        return parameters;
    }

    /// <summary>
    /// <see cref="Maximize"/> from a point that is likely to be right in most values, as an M-step's answer is under a
    /// hold. The Hessian costs the square of the values that move, so those with a slope are first maximised alone.
    /// </summary>
    public static TParams Correct<TParams>(ObjectiveFunction<TParams> objective, TParams guess)
    {
        var atGuess = new LocalGradient<TParams>(objective, guess);
        var sloping = SlopingValues(atGuess, objective.Movable);
        var isPartlyRight = sloping.Contains(true) && !sloping.SequenceEqual(objective.Movable);

        var local = atGuess;
        if (isPartlyRight)
            local = new(objective, Maximize(objective with { Movable = sloping }, guess), nearby: atGuess);

        var (parameters, arrived) = StepFrom(local, objective, NewtonDirection);
        return arrived ? parameters : Maximize(objective, parameters);
    }

    /// <summary>(−∇²f)⁻¹ ∇f.</summary>
    public static Vector<double> NewtonDirection<TParams>(LocalGradient<TParams> local) =>
        Solve(local.Curvature(), local);

    /// <summary>
    /// The curvature's inverse times the gradient. Each eigenvalue is taken by its absolute value, so that the result
    /// leads uphill even where the function is not concave.
    /// </summary>
    public static Vector<double> Solve<TParams>(Matrix<double> curvature, LocalGradient<TParams> local)
    {
        double Scale(int i)
        {
            var diagonal = Math.Abs(curvature[i, i]);
            return diagonal is > 0 and < double.PositiveInfinity ? 1 / Math.Sqrt(diagonal) : local.StepSizes[i];
        }
        var scale = Vector<double>.Build.Dense(local.StepSizes.Length, Scale);

        // An entry that could not be differenced is taken from the identity matrix.
        double ScaledEntry(int i, int j, double entry)
        {
            if (double.IsFinite(entry))
                return entry * scale[i] * scale[j];
            return i == j ? 1 : 0;
        }
        var eigen = curvature.MapIndexed(ScaledEntry).SymmetricEigen();

        var slopes = eigen.Vectors.TransposeThisAndMultiply(local.Gradient.PointwiseMultiply(scale));
        var lengths = slopes.MapIndexed((i, slope) => slope / Math.Max(Math.Abs(eigen.Values[i]), SmallestCurvature));
        return (eigen.Vectors * lengths).PointwiseMultiply(scale);
    }

    /// <summary>
    /// One step along a direction, halved until it ascends. It has arrived when rounding would hide any further gain,
    /// or when that is negligible.
    /// </summary>
    public static (TParams Parameters, bool Arrived) Step<TParams>(
        ObjectiveFunction<TParams> objective,
        TParams start,
        Func<LocalGradient<TParams>, Vector<double>> direction,
        double negligibleGain = 0
    ) => StepFrom(new(objective, start), objective, direction, negligibleGain);

    private static (TParams Parameters, bool Arrived) StepFrom<TParams>(
        LocalGradient<TParams> local,
        ObjectiveFunction<TParams> objective,
        Func<LocalGradient<TParams>, Vector<double>> direction,
        double negligibleGain = 0
    )
    {
        var start = local.FreeCoordinates.Origin;
        if (local.Axes.Length == 0)
            return (start, Arrived: true);
        local.RequireFinite();

        var noise = Rounding.TypicalError(local.Value);
        if (!SlopingAxes(local).Any() || GainAlongAxes(local) < negligibleGain)
            return (start, Arrived: true);

        var step = Shortened(direction(local), local.Axes);
        for (var halvings = 0; halvings < MostHalvings; halvings++)
        {
            var trial = local.Move([.. step]);
            var value = objective.Value.ValueAt(trial);

            // The gradient is known far better than a gain this small, so such a step is taken on trust.
            var expectedGain = local.Gradient * step;
            if (expectedGain <= UncheckableGain * noise)
            {
                var isNoWorse = value > local.Value - UncheckableGain * noise;
                return (isNoWorse ? trial.OrThrow() : start, Arrived: true);
            }

            if (value > local.Value)
                return (trial.OrThrow(), Arrived: false);
            step /= 2;
        }
        return (start, Arrived: true);
    }

    /// <summary>A slope within the error of its own differences is none, so an exact answer is left exact.</summary>
    private static IEnumerable<Axis> SlopingAxes<TParams>(LocalGradient<TParams> local)
    {
        var error = Rounding.NoiseMargin * Rounding.TypicalError(local.Value) + TruncationError;
        return local.Axes.Where((_, i) => Math.Abs(local.Gradient[i]) * local.StepSizes[i] > error);
    }

    /// <summary>For each value, whether it has a slope. The entries of a simplex or a covariance go together.</summary>
    private static bool[] SlopingValues<TParams>(LocalGradient<TParams> local, bool[] movable)
    {
        var sloping = new bool[movable.Length];
        foreach (var axis in SlopingAxes(local))
        {
            sloping[axis.ValueIndex] = true;
            if (axis.Block.Constraint is Constraint.Simplex or Constraint.Covariance)
                Array.Copy(movable, axis.Offset, sloping, axis.Offset, axis.Block.Values.Count);
        }
        return sloping;
    }

    /// <summary>
    /// About what a move along each axis alone could gain, in all. On the way to a boundary, where an axis is a log,
    /// that is the slope itself.
    /// </summary>
    private static double GainAlongAxes<TParams>(LocalGradient<TParams> local)
    {
        var drop = Differences.TargetDrop(local.SurrogateValue);
        double Gain(double slope, int i)
        {
            var rise = slope * local.StepSizes[i];
            var isCutShort = local.StepSizes[i] >= local.LongestStep(i);
            return isCutShort ? Math.Abs(slope) : rise * rise / (2 * drop);
        }
        return local.Gradient.Select(Gain).Sum();
    }

    private static Vector<double> Shortened(Vector<double> step, Axis[] axes)
    {
        var longestBounded = step.Select((length, i) => axes[i].Bounded ? Math.Abs(length) : 0).Max();
        return step * Math.Min(1, LongestStep / longestBounded);
    }
}
