namespace EmFunctional;

// How two routes to the same step are compared.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>
    /// Two routes to the same parameters may differ in the later half of their digits, which allows for any
    /// conditioning up to 1e8.
    /// </summary>
    private const double ParameterTolerance = 1e-7;

    /// <summary>
    /// This share of a value is added to its scale, since a mean far from zero is rounded in proportion to itself and
    /// not to the spread around it.
    /// </summary>
    private const double ShareOfValueInScale = 1e-6;

    /// <summary>Compares the log-likelihoods, and then the statistics by what the M-step makes of them.</summary>
    private Finding CompareRoutes(
        string subject,
        Route expected,
        Route actual,
        TParams start,
        string cause,
        params ModelPart[] suspects
    )
    {
        if (expected.Expectation.LogLikelihood is { } wanted && actual.Expectation.LogLikelihood is { } got)
        {
            var reportedRounding = expected.Expectation.Rounding + actual.Expectation.Rounding;
            var agree = Math.Abs(wanted - got) <= Rounding.ErrorBound(wanted, reportedRounding);
            if (!agree)
            {
                var what = $"{subject} give the log-likelihood {Number(got)}, not {Number(wanted)}.";
                return new Finding.Broken(what, start, cause, ModelPart.LogLikelihood, ModelPart.Estep);
            }
        }

        if (FirstDifference(actual.Mstep(start), expected.Mstep(start), start) is { } difference)
            return new Finding.Broken($"{subject} lead M elsewhere: {difference}.", start, cause, suspects);
        return Finding.Fine;
    }

    /// <summary>
    /// Describes the first value in which two sets of parameters differ by more than rounding; null if there is none.
    /// The start helps to set each value's scale, because the value itself may have come out near zero.
    /// </summary>
    private string? FirstDifference(TParams actual, TParams expected, TParams start)
    {
        var actualValues = ValuesOf(actual);
        var expectedValues = ValuesOf(expected);
        var actualSizes = MagnitudesOf(actual);
        var startSizes = MagnitudesOf(start);

        for (var i = 0; i < actualValues.Count; i++)
        {
            var scale = Math.Max(actualSizes[i], startSizes[i]) + ShareOfValueInScale * Math.Abs(actualValues[i]);
            var agree = Math.Abs(actualValues[i] - expectedValues[i]) <= ParameterTolerance * scale;
            if (!agree)
                return $"{NameOf(actual, i)} is {Number(actualValues[i])} against {Number(expectedValues[i])}";
        }
        return null;
    }

    private RealVector ValuesOf(TParams parameters) =>
        model.Has(Piece.Coordinates) ? model.Coordinates.Values(parameters) : Snapshot.Numbers(parameters);

    private double[] MagnitudesOf(TParams parameters) =>
        model.Has(Piece.Coordinates)
            ? model.Coordinates.Blocks(parameters).Magnitudes()
            : [.. Snapshot.Numbers(parameters).Select(Math.Abs)];

    private string NameOf(TParams parameters, int index) =>
        model.Has(Piece.Coordinates) ? model.Coordinates.Names(parameters)[index] : $"number {index + 1}";

    /// <summary>The result of an E-step, and the model whose M-step is to follow it.</summary>
    private sealed record Route(Model<TParams, TStats> Model, Expectation<TStats> Expectation)
    {
        public static Route Of(Model<TParams, TStats> model, TParams start) => new(model, model.Estep(start).OrThrow());

        /// <summary>The parameters that the M-step makes of it.</summary>
        public TParams Mstep(TParams start) => Model.Mstep(Expectation.Statistics, start).OrThrow();
    }
}
