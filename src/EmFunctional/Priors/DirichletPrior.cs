using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace EmFunctional;

/// <summary>Dirichlet(α) on each simplex that a name selects.</summary>
public sealed record DirichletPrior : Prior
{
    /// <summary>Creates the prior from one positive concentration for all the probabilities, or one each.</summary>
    public DirichletPrior(string parameter, params double[] alpha)
    {
        ArgumentOutOfRangeException.ThrowIfZero(alpha.Length, nameof(alpha));
        (Parameter, Alpha) = (parameter, [.. alpha.Select(value => Positive(value, nameof(alpha)))]);
    }

    /// <summary>The name of the simplex.</summary>
    public string Parameter { get; }

    /// <summary>The concentrations.</summary>
    public RealVector Alpha { get; }

    internal override ValueList<string> Parameters => [Parameter];

    /// <summary>The posterior mode, in proportion to cᵢ + αᵢ − 1. Fails where the posterior is unbounded or flat.</summary>
    public Either<EmError, Simplex> Mode(RealVector counts) =>
        Simplex
            .FromCounts(RealVector.Generate(counts.Count, i => counts[i] + (At(i) - 1)))
            .MapLeft(error =>
                error is EmError.Degenerate
                    ? new EmError.Degenerate($"Under {this} the counts {counts} give no posterior mode.")
                    : error
            );

    /// <summary>A draw from the posterior Dirichlet(α + c).</summary>
    public Either<EmError, Simplex> Sample(Random random, RealVector counts) =>
        Simplex.FromCounts(RealVector.Generate(counts.Count, i => Gamma.Sample(random, counts[i] + At(i), 1)));

    /// <inheritdoc/>
    public override string ToString() => $"{Parameter} ~ Dirichlet({string.Join(", ", Alpha.Select(Text.Number))})";

    internal override double LogDensity(object parameters, IReadOnlyList<Block> blocks) =>
        Select(blocks, Parameter)
            .Sum(block =>
                SpecialFunctions.GammaLn(block.Values.Select((_, i) => At(i)).Sum())
                + block.Values.Select((p, i) => Power(At(i) - 1, p) - SpecialFunctions.GammaLn(At(i))).Sum()
            );

    internal override EmError? Mismatch(IReadOnlyList<Block> blocks) =>
        Require(blocks, Parameter, Alpha.Count == 1 ? "a simplex" : $"a simplex of {Alpha.Count}", block =>
            block.Constraint == Constraint.Simplex && (Alpha.Count == 1 || Alpha.Count == block.Values.Count)
        );

    private double At(int i) => Alpha[Alpha.Count == 1 ? 0 : i];
}
