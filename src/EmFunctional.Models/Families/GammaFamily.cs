using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>A gamma distribution, with the mean α/β and the variance α/β².</summary>
/// <param name="Shape">α.</param>
/// <param name="Rate">β.</param>
public sealed record GammaParameters([Positive] double Shape, [Positive] double Rate);

/// <summary>The gamma, with t = (log x, x, 1), η = (α − 1, −β, α log β − log Γ(α)) and h = 0.</summary>
internal sealed record GammaFamily() : LinearFamily<GammaParameters>("gamma")
{
    /// <summary>A gap of log x̄ over the mean of log x that is below this is rounding error.</summary>
    private const double SmallestGap = 1e-13;

    /// <summary>Newton's method doubles the digits at each step, from a guess that has one or two.</summary>
    private const int NewtonSteps = 6;

    internal override RealVector Location(GammaParameters component) => [component.Shape / component.Rate];

    internal override RealVector Draw(GammaParameters component, RealVector like, Random random) =>
        [EmFunctional.Draw.Gamma(random, component.Shape, component.Rate)];

    private protected override Either<EmError, Dataset> Encode(Dataset data) =>
        from column in RequireColumns(data, 1, "one column")
        from positive in column.Require(x => x > 0, "positive")
        select Tabulate(positive, _ => 0, row => Math.Log(data[row, 0]), row => data[row, 0], _ => 1);

    private protected override NormalParameters AsNormal(GammaParameters component) =>
        new(component.Shape / component.Rate, component.Shape / component.Rate / component.Rate);

    /// <summary>α solves log α − ψ(α) = log x̄ − the mean of log x, and β = α/x̄.</summary>
    protected override Either<EmError, ValueList<GammaParameters>> Estimate(StepInputs inputs) =>
        EstimateEach(inputs, moments =>
        {
            var mean = moments.Mean[1] / moments.Mean[2];
            var gap = Math.Log(mean) - moments.Mean[0] / moments.Mean[2];
            if (!(gap > SmallestGap))
                return new EmError.Degenerate("Its rows have one value, so its shape is infinite.");

            // The left side is near 1/2α + 1/12α², and nearly linear in 1/α.
            var shape = (3 + Math.Sqrt(9 + 12 * gap)) / (12 * gap);
            for (var step = 0; step < NewtonSteps; step++)
                shape =
                    1
                    / (
                        1 / shape
                        + (GammaSeries.LogLessDigamma(shape) - gap)
                            / (shape - shape * shape * GammaSeries.Trigamma(shape))
                    );
            return new GammaParameters(shape, shape / mean);
        });

    protected override RealVector NaturalParameters(GammaParameters component)
    {
        var (shape, rate) = (InRange(component.Shape, "shape"), InRange(component.Rate, "rate"));
        return
        [
            shape - 1,
            -rate,
            Math.Max(shape * Math.Log(rate) - SpecialFunctions.GammaLn(shape), BlockPass.Impossible),
        ];
    }

    protected override IEnumerable<double> Slopes(GammaParameters component, RealVector totals)
    {
        var (shape, rate) = component;
        return
        [
            totals[0] + totals[2] * (Math.Log(rate) - SpecialFunctions.DiGamma(shape)),
            totals[2] * shape / rate - totals[1],
        ];
    }
}
