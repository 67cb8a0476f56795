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

    private static readonly ModelPart[] EstepOrLikelihood = [ModelPart.Estep, ModelPart.LogLikelihood, ModelPart.Q];

    private string EstepIsWrong =>
        $"The E-step, Q and the {ObjectiveName} are not of one model, and any may be wrong. In the E-step, look for a "
        + "total that is not multiplied by its probability, or a missing conditional variance or normalisation; "
        + $"in the {ObjectiveName} or Q, for a missing term.";

    /// <summary>
    /// ∇Q(θ | θ₀) = ∇ℓ(θ) at θ = θ₀, where ℓ is the objective. A score that the model supplies, plus the gradient of
    /// the log-prior, equals it too.
    /// </summary>
    private Finding Fisher(bool everyAxis)
    {
        var start = NewStart();
        var exact = IsVariational ? WithBestApproximationAt(start, estepState: null) : model;
        return Finding.First(CompareSlopesAt(start, exact, everyAxis));
    }

    private IEnumerable<Finding> CompareSlopesAt(TParams start, Model<TParams, TStats> exact, bool everyAxis)
    {
        var expectation = exact.Estep(start).OrThrow();
        double Q(TParams parameters) => model.Q(expectation.Statistics, parameters);
        double Objective(TParams parameters) => exact.ObjectiveAt(parameters).IfLeft(double.NaN);

        var hasQ = model.Has(Piece.Q);
        var hasObjective = model.Has(Piece.LogLikelihood);
        Func<TParams, double> cheapest = hasQ ? Q : Objective;
        var cheapestValue = cheapest(start);
        var score = model.Pieces.Score?.Invoke(expectation.Statistics, start);

        var size =
            Math.Abs(expectation.LogLikelihood.GetValueOrDefault() + exact.LogPrior(start))
            + (hasQ ? Math.Abs(cheapestValue) : 0);
        var errorInValues =
            Rounding.ErrorBound(size, expectation.Rounding + expectation.Approximation) + TruncationError;

        var free = FreeCoordinatesAround(start);
        Finding CompareAlong(int axis, double step, double noise)
        {
            double SlopeOf(Func<TParams, double> function) => Slope(function, free, axis, step);

            var tangent = free.Tangent(Differences.AxisStep(free.Dimension, axis, 1));
            var slopes = new Slopes(
                OfObjective: hasObjective ? SlopeOf(Objective) : null,
                OfQ: hasQ ? SlopeOf(Q) : null,
                OfScore: score is null ? null : score.Dot(tangent) + SlopeOf(model.LogPrior)
            );
            return CompareSlopes(slopes, (errorInValues + noise) / step, free.Axes[axis], start);
        }

        foreach (var axis in AxesToMove(free, everyAxis))
        {
            var step = DifferenceStep(cheapest, cheapestValue, free, axis);
            var finding = CompareAlong(axis, step, noise: 0);
            var isFlat = hasQ && hasObjective && Slope(Q, free, axis, step) == 0;
            if (finding is not Finding.Broken && !isFlat)
            {
                yield return finding;
                continue;
            }

            // A step that suits Q may be too long for the objective, above all where Q is flat. And rounding may be
            // more than the model reports.
            if (hasObjective)
                step = Math.Min(step, DifferenceStep(Objective, Objective(start), free, axis));
            yield return CompareAlong(axis, step, MeasuredNoise(start, expectation.Statistics, exact));
        }
    }

    /// <summary>Where there are three slopes, two that agree show that the third is the wrong one.</summary>
    private Finding CompareSlopes(Slopes slopes, double errorInSlopes, Axis axis, TParams start)
    {
        var expected = (slopes.OfObjective ?? slopes.OfQ)!.Value;
        if (!double.IsFinite(expected))
            return new Finding.Discarded("The objective is not finite around the start.");

        var tolerance = errorInSlopes + RelativeSlopeError * Math.Abs(expected);
        bool Agrees(double? slope) => slope is { } known && Math.Abs(known - expected) <= tolerance;

        if (slopes.OfQ is { } ofQ && !Agrees(ofQ))
        {
            var what = DescribeSlopes(axis, "Q", ofQ, expected);
            if (!Agrees(slopes.OfScore))
                return new Finding.Broken(what, start, EstepIsWrong, EstepOrLikelihood);

            var cause = $"The score agrees with the {ObjectiveName}, so the E-step or Q is wrong in that parameter.";
            return new Finding.Broken(what, start, cause, ModelPart.Estep, ModelPart.Q);
        }

        if (slopes.OfScore is not { } ofScore || Agrees(ofScore))
            return Finding.Fine;

        var aboutScore = DescribeSlopes(axis, "the supplied score", ofScore, expected);
        if (slopes is { OfObjective: not null, OfQ: not null })
            return new Finding.Broken(aboutScore, start, "The score is wrong in that parameter.", ModelPart.Score);

        const string EitherIsWrong = "The score, or the function that it is compared with, is wrong in that parameter.";
        return new Finding.Broken(aboutScore, start, EitherIsWrong, [ModelPart.Score, .. EstepOrLikelihood]);
    }

    /// <summary>A supplied gradient has Q's slopes, at other parameters than those of the statistics.</summary>
    private Finding GradientOfQ(bool everyAxis)
    {
        var point = NewStart();
        var statistics = StatisticsAt(EmMap(point));
        var q = QOf(statistics);
        var value = q(point);
        var gradient = model.Pieces.GradientOfQ!(statistics, point);

        var free = FreeCoordinatesAround(point);
        foreach (var axis in AxesToMove(free, everyAxis))
        {
            var step = DifferenceStep(q, value, free, axis);
            var expected = Slope(q, free, axis, step);
            var actual = gradient.Dot(free.Tangent(Differences.AxisStep(free.Dimension, axis, 1)));
            var tolerance =
                (Rounding.ErrorBound(value) + TruncationError) / step + RelativeSlopeError * Math.Abs(expected);
            if (!double.IsFinite(expected) || Math.Abs(actual - expected) <= tolerance)
                continue;

            const string Cause = "The gradient or Q is wrong there. An entry off a covariance's diagonal counts twice.";
            var what =
                $"Along {free.Axes[axis].Name}, the supplied gradient has slope {Number(actual)} "
                + $"but Q has {Number(expected)}.";
            return new Finding.Broken(what, point, Cause, ModelPart.GradientOfQ, ModelPart.Q);
        }
        return Finding.Fine;
    }

    private static double DifferenceStep(
        Func<TParams, double> function,
        double value,
        FreeCoordinates<TParams> free,
        int axis
    )
    {
        double AlongAxis(double[] x) =>
            function.ValueAt(free.MoveLinearly(Differences.AxisStep(free.Dimension, axis, x[0])));

        var reach = free.Axes[axis].LongestStep / DifferenceMargin;
        return Differences.StepSizes(AlongAxis, value, DifferenceDrop, [reach])[0];
    }

    /// <summary>The derivative at the origin along the tangent of one free axis, as a score gives it.</summary>
    private static double Slope(Func<TParams, double> function, FreeCoordinates<TParams> free, int axis, double step)
    {
        double AlongAxis(double[] x) =>
            function.ValueAt(free.MoveLinearly(Differences.AxisStep(free.Dimension, axis, x[0])));

        return Differences.Gradient(AlongAxis, [step])[0];
    }

    /// <summary>Gives the slopes per unit of the parameter itself, and not of its logarithm or logit.</summary>
    private string DescribeSlopes(Axis axis, string whose, double slope, double expected)
    {
        var rate = axis.Change.First(change => change.Index + axis.Offset == axis.ValueIndex).Rate;
        var reference = model.Has(Piece.LogLikelihood) ? $"the {ObjectiveName}" : "Q";
        return $"In {axis.Name}, {whose} has slope {Number(slope / rate)} "
            + $"but {reference} has {Number(expected / rate)}.";
    }

    /// <summary>One derivative by three routes, each null if the model lacks it.</summary>
    private sealed record Slopes(double? OfObjective, double? OfQ, double? OfScore);
}
