using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional;

/// <summary>
/// Newton's method with step halving, in free coordinates. The EM gradient step is one such step, and the numerical M-step repeats it.
/// MathNet's minimisers stop on changes in the value, which leaves half the digits; SEM differentiates this map and needs them all.
/// </summary>
internal static class Climb
{
    /// <summary>The most that a log or a logit changes in one step.</summary>
    private const double LongestStep = 3;

    public static TParams ToTop<TParams>(Landscape<TParams> landscape, TParams start)
    {
        var (at, arrived) = (start, false);
        for (var round = 0; round < 100 && !arrived; round++)
            (at, arrived) = Step(landscape, at, Newton);
        return at;
    }

    /// <summary>The Newton direction, with each curvature taken by its size so that it leads uphill from anywhere.</summary>
    public static Vector<double> Newton<TParams>(Survey<TParams> survey) =>
        Solve(-Differences.RoughHessian(survey.HeightAt, survey.Height, survey.Steps), survey);

    public static Vector<double> Solve<TParams>(Matrix<double> curvature, Survey<TParams> survey)
    {
        var scale = Vector<double>.Build.Dense(survey.Steps.Length, i =>
            Math.Abs(curvature[i, i]) is > 0 and < double.PositiveInfinity and var own
                ? 1 / Math.Sqrt(own)
                : survey.Steps[i]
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
        Landscape<TParams> landscape,
        TParams start,
        Func<Survey<TParams>, Vector<double>> direction
    )
    {
        var survey = new Survey<TParams>(landscape, start);
        if (survey.Steps.Length == 0)
            return (start, true);
        if (!double.IsFinite(survey.Height) || !survey.Gradient.All(double.IsFinite))
            throw new EmException(
                new EmError.NonFinite(
                    Invariant($"The function to maximise, or its gradient, is not finite at {start}.")
                )
            );
        var noise = Rounding.Noise(survey.Height);
        // A slope within the error of its own differences is none, so that an exact answer is left exact.
        if (survey.Gradient.Select((slope, i) => Math.Abs(slope) * survey.Steps[i]).Max() <= 4 * noise + 1e-11)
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
            if (landscape.Height.At(trial) > survey.Height - (slight ? 16 * noise : 0))
                return (trial.OrThrow(), slight);
            if (slight)
                break;
        }
        return (start, true);
    }
}
