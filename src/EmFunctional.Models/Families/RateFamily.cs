using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>The Poisson and the exponential, whose likelihoods are both λ^events · exp(−λ · exposure).</summary>
internal sealed class RateFamily(bool poisson)
    : ScalarFamily(poisson ? "poisson" : "exponential", "rate", Constraint.Positive)
{
    internal override Either<EmError, Dataset> Encode(Dataset data) =>
        Columns(data, 1, "one column")
            .Bind(_ =>
                poisson
                    ? data.Require(IsCount, "a whole number, not negative")
                        .Map(x => Table(x, i => -SpecialFunctions.GammaLn(x[i, 0] + 1), i => x[i, 0], _ => 1))
                    : data.Require(x => x >= 0, "zero or more").Map(x => Table(x, _ => 0, _ => 1, i => x[i, 0]))
            );

    internal override Either<EmError, ValueList<double>> Estimate(
        ValueList<Moments> moments,
        ValueList<string> columns,
        Prior? prior,
        Random? random = null
    ) => Each(moments, own =>
        {
            var (events, exposure) = (Totals(own)[0], Totals(own)[1]);
            if (prior is GammaPrior gamma)
                return random is null ? gamma.Mode(events, exposure) : gamma.Sample(random, events, exposure);
            return events / exposure < 1e290
                ? events / exposure
                : new EmError.Degenerate(
                    poisson ? "It has no observed counts." : "It has only zeros, so its rate is infinite."
                );
        });

    internal override RealVector Draw(double component, RealVector like, Random random) =>
        [
            poisson
                ? Counts.Poisson(random, component)
                : MathNet.Numerics.Distributions.Exponential.Sample(random, component),
        ];

    internal override bool Accepts(Prior prior) => prior is GammaPrior { Parameter: "rate" };

    /// <summary>Its mode is the rate of all the data, and it is worth a tenth of a row.</summary>
    internal override Prior DefaultPrior(Dataset data, int components) =>
        data.Summary().Means[0] is var mean && poisson
            ? new GammaPrior("rate", 1 + 0.1 * mean, 0.1)
            : new GammaPrior("rate", 1.1, 0.1 * Math.Max(mean, double.Epsilon * 1e30));

    protected override RealVector Eta(double component) => [BlockPass.Log(component), -component];
}
