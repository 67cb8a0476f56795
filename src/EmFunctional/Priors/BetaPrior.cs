using MathNet.Numerics;

namespace EmFunctional;

/// <summary>Beta(α, β) on each probability that a name selects.</summary>
public sealed record BetaPrior : Prior
{
    /// <summary>Creates the prior from positive shapes.</summary>
    public BetaPrior(string parameter, double alpha, double beta)
    {
        Parameter = parameter;
        Alpha = Positive(alpha, nameof(alpha));
        Beta = Positive(beta, nameof(beta));
    }

    /// <summary>The name of the probability.</summary>
    public string Parameter { get; }

    /// <summary>α.</summary>
    public double Alpha { get; }

    /// <summary>β.</summary>
    public double Beta { get; }

    internal override ValueList<string> Parameters => [Parameter];

    /// <summary>
    /// The posterior mode (s + α − 1) / (s + f + α + β − 2). Fails where the posterior is unbounded or flat.
    /// </summary>
    public Either<EmError, double> Mode(double successes, double failures) =>
        new DirichletPrior(Parameter, Alpha, Beta).Mode([successes, failures]).Map(mode => mode[0]);

    /// <summary>A draw from the posterior Beta(α + s, β + f), strictly between zero and one.</summary>
    public double Sample(Random random, double successes, double failures) =>
        Draw.Beta(random, Alpha + successes, Beta + failures);

    /// <inheritdoc/>
    public override string ToString() => Invariant($"{Parameter} ~ Beta({Alpha}, {Beta})");

    internal override double LogDensity(object parameters, IReadOnlyList<Block> blocks) =>
        BlocksNamed(blocks, Parameter).SelectMany(block => block.Values).Sum(LogDensityAt);

    internal override EmError? Mismatch(IReadOnlyList<Block> blocks) =>
        Require(blocks, Parameter, "a probability", block => block.Constraint == Constraint.Probability);

    private double LogDensityAt(double p) =>
        LogOfPower(p, Alpha - 1) + LogOfPower(1 - p, Beta - 1) - SpecialFunctions.BetaLn(Alpha, Beta);
}
