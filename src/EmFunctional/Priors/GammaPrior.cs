using MathNet.Numerics;

namespace EmFunctional;

/// <summary>
/// Gamma(shape, rate) on each positive value that a name selects. It is conjugate to a likelihood λ^events · exp(−λ ·
/// exposure).
/// </summary>
public sealed record GammaPrior : Prior
{
    /// <summary>Creates the prior from a positive shape and rate.</summary>
    public GammaPrior(string parameter, double shape, double rate)
    {
        Parameter = parameter;
        Shape = Positive(shape, nameof(shape));
        Rate = Positive(rate, nameof(rate));
    }

    /// <summary>The name of the value.</summary>
    public string Parameter { get; }

    /// <summary>The shape.</summary>
    public double Shape { get; }

    /// <summary>The rate.</summary>
    public double Rate { get; }

    internal override ValueList<string> Parameters => [Parameter];

    /// <summary>
    /// The posterior mode (events + shape − 1) / (exposure + rate). Fails where the posterior is unbounded.
    /// </summary>
    public Either<EmError, double> Mode(double events, double exposure)
    {
        var excess = events + (Shape - 1);
        if (excess >= 0)
            return excess / (exposure + Rate);
        return new EmError.Degenerate($"Under {this}, {Text.Number(events)} events give no posterior mode.");
    }

    /// <summary>A draw from the posterior Gamma(shape + events, rate + exposure), never zero.</summary>
    public double Sample(Random random, double events, double exposure) =>
        Draw.Gamma(random, Shape + events, Rate + exposure);

    /// <inheritdoc/>
    public override string ToString() => $"{Parameter} ~ Gamma({Text.Number(Shape)}, {Text.Number(Rate)})";

    internal override double LogDensity(object parameters, IReadOnlyList<Block> blocks) =>
        BlocksNamed(blocks, Parameter).SelectMany(block => block.Values).Sum(LogDensityAt);

    internal override EmError? Mismatch(IReadOnlyList<Block> blocks) =>
        Require(blocks, Parameter, "positive", block => block.Constraint == Constraint.Positive);

    private double LogDensityAt(double x) =>
        Shape * Math.Log(Rate) - SpecialFunctions.GammaLn(Shape) + LogOfPower(x, Shape - 1) - Rate * x;
}
