namespace EmFunctional;

// Fisher's identity, which tests the E-step against the log-likelihood.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>
    /// Each difference step bends the function by about this much: far above rounding, and short enough for the slope
    /// to be local.
    /// </summary>
    private const double DifferenceDrop = 1e-4;

    /// <summary>A difference step is at least this many times shorter than its axis allows.</summary>
    private const double DifferenceMargin = 10;

    /// <summary>Allows for the fifth derivative, which extrapolation leaves in a difference of values.</summary>
    private const double TruncationError = 1e-8;

    /// <summary>Allows for that error where the function is steep, as a share of the slope.</summary>
    private const double RelativeSlopeError = 1e-6;

    /// <summary>
    /// ∇Q(θ | θ₀) = ∇ℓ(θ) at θ = θ₀, where ℓ is the objective. A score that the model supplies, plus the gradient of
    /// the log-prior, equals it too.
    /// </summary>
    private Finding Fisher() => Finding.First(CompareSlopesAt(NewStart()));

    private IEnumerable<Finding> CompareSlopesAt(TParams start)
    {
        var hasQ = model.Has(Piece.Q);
        var expectation = model.Estep(start).OrThrow();
        double Q(TParams parameters) => model.Q(expectation.Statistics, parameters);

        var free = FreeCoordinatesAround(start);
        var objective = ObjectiveOrNaN(start);
        var steps = DifferenceSteps(hasQ ? Q : ObjectiveOrNaN, free);
        var score = model.Pieces.Score?.Invoke(expectation.Statistics, start);

        var size = Math.Abs(objective) + (hasQ ? Math.Abs(Q(start)) : 0);
        var errorInValues = Rounding.ErrorBound(size, expectation.Rounding) + TruncationError;

        foreach (var (index, step) in steps.Index())
        {
            double SlopeOf(Func<TParams, double> function) => Slope(function, free, index, step);

            var expected = SlopeOf(ObjectiveOrNaN);
            if (!double.IsFinite(expected))
                yield return new Finding.Discarded("The objective is not finite around the start.");

            var tolerance = errorInValues / step + RelativeSlopeError * Math.Abs(expected);
            Finding Compare(string whose, double slope, string cause) =>
                Math.Abs(slope - expected) <= tolerance
                    ? Finding.Fine
                    : new Finding.Broken(DescribeSlopes(free.Axes[index], whose, slope, expected), start, cause);

            if (hasQ)
                yield return Compare("Q", SlopeOf(Q), EstepIsWrong);

            if (score is not null)
            {
                var direction = free.Tangent(Differences.AxisStep(free.Dimension, index, 1));
                var slope = score.Dot(direction) + SlopeOf(model.LogPrior);
                yield return Compare("the supplied score", slope, "The score is wrong in that parameter.");
            }
        }
    }

    private static double[] DifferenceSteps(Func<TParams, double> function, FreeCoordinates<TParams> free)
    {
        double[] reach = [.. free.Axes.Select(axis => axis.LongestStep / DifferenceMargin)];
        return Differences.StepSizes(x => function.ValueAt(free.Move(x)), function(free.Origin), DifferenceDrop, reach);
    }

    /// <summary>The derivative at the origin along one free axis.</summary>
    private static double Slope(Func<TParams, double> function, FreeCoordinates<TParams> free, int axis, double step)
    {
        double AlongAxis(double[] x) => function.ValueAt(free.Move(Differences.AxisStep(free.Dimension, axis, x[0])));

        return Differences.Gradient(AlongAxis, [step])[0];
    }

    /// <summary>Gives the slopes per unit of the parameter itself, and not of its logarithm or logit.</summary>
    private string DescribeSlopes(Axis axis, string whose, double slope, double expected)
    {
        var rate = axis.Change.First(change => change.Index + axis.Offset == axis.ValueIndex).Rate;
        return $"In {axis.Name}, {whose} has slope {Number(slope / rate)} "
            + $"but the {ObjectiveName} has {Number(expected / rate)}.";
    }
}
