using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>
/// Newton's method with step halving, in free coordinates. The EM gradient step is one such step, and the numerical M-step repeats it.
/// MathNet's minimisers stop on changes in the value, which leaves half the digits; SEM differentiates this map and needs them all.
/// </summary>
internal static class DampedNewton
{
    /// <summary>The most that a log or a logit changes in one step.</summary>
    private const double LongestStep = 3;

    public static TParams Maximize<TParams>(ObjectiveFunction<TParams> landscape, TParams start)
    {
        var (at, arrived) = (start, false);
        for (var round = 0; round < 100 && !arrived; round++)
            (at, arrived) = Step(landscape, at, NewtonDirection);
        return at;
    }

    /// <summary>The Newton direction, with each curvature taken by its size so that it leads uphill from anywhere.</summary>
    public static Vector<double> NewtonDirection<TParams>(LocalGradient<TParams> survey) =>
        Solve(-Differences.RoughHessian(survey.ValueAt, survey.Value, survey.StepSizes), survey);

    public static Vector<double> Solve<TParams>(Matrix<double> curvature, LocalGradient<TParams> survey)
    {
        var scale = Vector<double>.Build.Dense(survey.StepSizes.Length, i =>
            Math.Abs(curvature[i, i]) is > 0 and < double.PositiveInfinity and var own
                ? 1 / Math.Sqrt(own)
                : survey.StepSizes[i]
        );
        var scaled = curvature.MapIndexed(
            (i, j, value) =>
                double.IsFinite(value) ? value * scale[i] * scale[j]
                : i == j ? 1
                : 0
        );
        var eigen = scaled.Evd(Symmetricity.Symmetric);
        var along = eigen.EigenVectors.TransposeThisAndMultiply(survey.Gradient.PointwiseMultiply(scale));
        return (
            eigen.EigenVectors * along.MapIndexed((i, value) => value / Math.Max(Math.Abs(eigen.D[i, i]), 1e-9))
        ).PointwiseMultiply(scale);
    }

    /// <summary>One step along a direction, halved until it ascends. It has arrived when nothing is left that rounding would not hide.</summary>
    public static (TParams Parameters, bool Arrived) Step<TParams>(
        ObjectiveFunction<TParams> landscape,
        TParams start,
        Func<LocalGradient<TParams>, Vector<double>> direction
    )
    {
        var survey = new LocalGradient<TParams>(landscape, start);
        if (survey.StepSizes.Length == 0)
            return (start, true);
        if (!double.IsFinite(survey.Value) || !survey.Gradient.All(double.IsFinite))
            throw new EmException(
                new EmError.NonFinite(
                    Invariant($"The function to maximise, or its gradient, is not finite at {start}.")
                )
            );
        var noise = Rounding.TypicalError(survey.Value);
        // A slope within the error of its own differences is none, so that an exact answer is left exact.
        if (survey.Gradient.Select((slope, i) => Math.Abs(slope) * survey.StepSizes[i]).Max() <= 4 * noise + 1e-11)
            return (start, true);

        var step = direction(survey);
        step *= Math.Min(
            1,
            LongestStep / step.Select((length, i) => survey.Axes[i].Bounded ? Math.Abs(length) : 0).Max()
        );
        for (var halvings = 0; halvings < 50; halvings++, step /= 2)
        {
            // The gradient is known far better than a gain this small, so such a step is taken on trust.
            var slight = survey.Gradient * step <= 16 * noise;
            var trial = survey.Move([.. step]);
            if (landscape.Value.ValueAt(trial) > survey.Value - (slight ? 16 * noise : 0))
                return (trial.OrThrow(), slight);
            if (slight)
                break;
        }
        return (start, true);
    }
}
