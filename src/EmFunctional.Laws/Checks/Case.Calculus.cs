using MathNet.Numerics.Statistics;

namespace EmFunctional;

// The laws on derivatives and expectations.
internal sealed partial class Case<TData, TParams, TStats>
{
    private const string EstepIsWrong =
        "The E-step is not the conditional expectation under this likelihood: look for a missing conditional variance, prior weight or normalisation, or a term missing from Q.";

    private const int Draws = 300;

    public Finding Fisher()
    {
        var start = Start;
        var (expectation, chart) = (model.Estep(start).OrThrow(), Chart(start));
        Func<TParams, double> objective = p => model.ObjectiveAt(p).IfLeft(double.NaN);
        Func<TParams, double> q = p => model.Q(expectation.Statistics, p);
        var height = objective(start);
        var steps = Differences.StepSizes(
            x => (model.Has(Piece.Q) ? q : objective).ValueAt(chart.Move(x)),
            (model.Has(Piece.Q) ? q : objective)(start),
            1e-4,
            [.. chart.Axes.Select(axis => axis.LongestStep / 10)]
        );
        var score = model.Pieces.Score?.Invoke(expectation.Statistics, start);

        IEnumerable<Finding> Along(int a)
        {
            double Slope(Func<TParams, double> f) =>
                Differences.Gradient(
                    x => f.ValueAt(chart.Move(Differences.AxisStep(steps.Length, a, x[0]))),
                    [steps[a]]
                )[0];
            var (truth, rate) = (
                Slope(objective),
                chart
                    .Axes[a]
                    .Change.First(change => change.Index + chart.Axes[a].Offset == chart.Axes[a].ValueIndex)
                    .Rate
            );
            if (!double.IsFinite(truth))
                yield return new Finding.Discarded("The objective is not finite around the start.");
            // Rounding in the values, and what the extrapolation leaves of the fifth derivative.
            var slack =
                (
                    Rounding.ErrorBound(
                        Math.Abs(height) + (model.Has(Piece.Q) ? Math.Abs(q(start)) : 0),
                        expectation.Rounding
                    ) + 1e-8
                ) / steps[a]
                + 1e-6 * Math.Abs(truth);
            Finding Compare(double slope, string whose, string cause) =>
                Math.Abs(slope - truth) <= slack
                    ? Finding.Fine
                    : new Finding.Broken(
                        $"In {chart.Axes[a].Name}, {whose} has slope {Number(slope / rate)} but the {Objective} has {Number(truth / rate)}.",
                        start,
                        cause
                    );
            if (model.Has(Piece.Q))
                yield return Compare(Slope(q), "Q", EstepIsWrong);
            if (score is not null)
                yield return Compare(
                    score.Dot(chart.Tangent(Differences.AxisStep(steps.Length, a, 1))) + Slope(model.LogPrior),
                    "the supplied score",
                    "The score is wrong in that parameter."
                );
        }

        return Finding.First(Enumerable.Range(0, steps.Length).SelectMany(Along));
    }

    /// <summary>A run stops with about 1e-10 left to gain, so a slope that offers 1e-6 is no rounding.</summary>
    public Finding FixedPoint()
    {
        const string Cause =
            "The steps settle somewhere other than a maximum, so one of them, or the log-likelihood, is of another model.";
        var fit = Settle();
        if (fit.Failure is EmError.Decreased fall)
            return new Finding.Broken(
                $"On the way to a fixed point, the {Objective} fell from {Number(fall.Before)} to {Number(fall.After)}.",
                fit.Parameters,
                Cause
            );
        var top = fit.RequireConverged().OrThrow().Parameters;
        Func<TParams, double> objective = p => model.ObjectiveAt(p).IfLeft(double.NaN);
        var (name, gain) = Steepest(new(model.Coordinates, model.Movable(top, []), objective, _ => objective), top);
        var first = model.Coordinates.Values(Start);
        var vanished = model
            .Coordinates.Blocks(top)
            .SelectMany(block =>
                block.Values.Select(value => block.Constraint == Constraint.Positive ? value : double.NaN)
            )
            .Where((value, i) => value < 1e-4 * first[i])
            .Any();
        return gain <= 1e-6 + Rounding.ErrorBound(objective(top), fit.Last.RoundingError) ? Finding.Fine
            : vanished && gain < 1e-3
                ? new Finding.Discarded(
                    "A variance has all but vanished, and there even right steps stop just short of the maximum."
                )
            : new Finding.Broken(
                $"At the fixed point the {Objective} is {Number(objective(top))}; moving {name} raises it to {Number(objective(top) + gain)}.",
                top,
                Cause
            );
    }

    /// <summary>The differences are good to about 1e-7 of the complete information, and to that over 1 − rate of the observed.</summary>
    public Finding StandardErrors()
    {
        var fit = Settle().RequireConverged().OrThrow();
        var reference = model.StandardErrors(fit, ErrorMethod.Hessian).OrThrow();
        if (reference.Warnings.FirstOrDefault(warning => warning.Kind == WarningKind.Saddle) is { } unclear)
            return new Finding.Discarded(unclear.Message);
        var diagnostics = model.Diagnose(fit).OrThrow();
        // An unidentified direction has a rate of one, but only the parameters with a standard error are compared.
        var rate = reference.Warnings.All(warning => warning.Kind != WarningKind.Unidentified)
            ? diagnostics.Rate
            : diagnostics
                .FractionMissing.Where((_, i) => reference[diagnostics.Names[i]].StandardError is not null)
                .DefaultIfEmpty(1)
                .Max();
        var slack = 1e-3 + 1e-5 / Math.Max(1 - rate, 0);
        if (slack > 0.02)
            return new Finding.Discarded("Nearly all the information is missing.");
        ErrorMethod[] methods = [ErrorMethod.Score, ErrorMethod.Oakes, ErrorMethod.Sem, ErrorMethod.Louis];
        return Finding.First(
            methods
                .Select(method => (method, result: model.StandardErrors(fit, method)))
                .Where(own => own.result.Failure() is not EmError.MissingPiece)
                .SelectMany(own =>
                    own.result.OrThrow()
                        .Estimates.Select(
                            (estimate, i) =>
                                reference.Estimates[i].StandardError is not { } expected
                                || Math.Abs((estimate.StandardError ?? 0) / expected - 1) <= slack
                                    ? Finding.Fine
                                    : new Finding.Broken(
                                        $"The standard error of {estimate.Name} is {Number(estimate.StandardError ?? 0)} by {own.method} but {Number(expected)} by the Hessian.",
                                        fit.Parameters,
                                        own.method == ErrorMethod.Louis ? "The completions have the wrong spread."
                                            : own.method == ErrorMethod.Sem ? "The M-step does not match Q."
                                            : EstepIsWrong
                                    )
                        )
                )
        );
    }

    /// <summary>
    /// Q is linear in the statistics, so its slope along each axis must average to the exact one: within six Monte Carlo errors, plus an
    /// allowance for outcomes too rare to have been drawn.
    /// </summary>
    public Finding Sampler()
    {
        var at = Next(model, Next(model, Start));
        var exact = model.Estep(at).OrThrow().Statistics;
        var survey = new LocalGradient<TParams>(model.QFunction(exact, at, []), at);
        var draws = Enumerable.Range(0, Draws).Select(i => model.Pieces.Sampler!(at, seed.Split(4).Split(i))).ToArray();
        return Finding.First(
            survey.Axes.Select(
                (axis, a) =>
                {
                    var (up, down) = (
                        survey.Move(Differences.AxisStep(survey.StepSizes.Length, a, survey.StepSizes[a])).OrThrow(),
                        survey.Move(Differences.AxisStep(survey.StepSizes.Length, a, -survey.StepSizes[a])).OrThrow()
                    );
                    double Slope(TStats statistics) => (model.Q(statistics, up) - model.Q(statistics, down)) / 2;
                    var (mean, deviation) = draws.Select(Slope).MeanStandardDeviation();
                    return
                        Math.Abs(mean - Slope(exact))
                        <= 6 * deviation / Math.Sqrt(Draws) + 0.15 * Math.Sqrt(Differences.TargetDrop(survey.Value))
                        ? Finding.Fine
                        : new Finding.Broken(
                            $"In {axis.Name}, Q's slope averages {Number(mean / survey.StepSizes[a])} over {Draws} draws, but is {Number(Slope(exact) / survey.StepSizes[a])} after the exact E-step.",
                            at,
                            "The sampler draws from another distribution than the E-step takes its expectation under."
                        );
                }
            )
        );
    }

    private Fit<TParams> Settle() => model.Fit(Start, Cycle.Accelerate(), Stop.Converged() | Stop.After(500)).OrThrow();
}
