using MathNet.Numerics;

namespace EmFunctional;

/// <summary>Dirichlet(α) on each simplex that a name selects.</summary>
public sealed record DirichletPrior : Prior
{
    /// <summary>Creates the prior from one positive concentration for all the probabilities, or one each.</summary>
    public DirichletPrior(string parameter, params double[] alpha)
    {
        ArgumentOutOfRangeException.ThrowIfZero(alpha.Length, nameof(alpha));

        Parameter = parameter;
        Alpha = [.. alpha.Select(value => Positive(value, nameof(alpha)))];
    }

    /// <summary>The name of the simplex.</summary>
    public string Parameter { get; }

    /// <summary>The concentrations.</summary>
    public RealVector Alpha { get; }

    internal override ValueList<string> Parameters => [Parameter];

    /// <summary>
    /// The posterior mode, in proportion to cᵢ + αᵢ − 1. Fails where the posterior is unbounded or flat.
    /// </summary>
    public Either<EmError, Simplex> Mode(RealVector counts)
    {
        var mode = Simplex.FromCounts(RealVector.Generate(counts.Count, i => counts[i] + (AlphaAt(i) - 1)));
        if (mode.Failure() is EmError.Degenerate)
            return new EmError.Degenerate($"Under {this} the counts {counts} give no posterior mode.");
        return mode;
    }

    /// <summary>A draw from the posterior Dirichlet(α + c), with no probability zero.</summary>
    public Either<EmError, Simplex> Sample(Random random, RealVector counts) =>
        Draw.Dirichlet(random, RealVector.Generate(counts.Count, i => counts[i] + AlphaAt(i)));

    /// <inheritdoc/>
    public override string ToString() => $"{Parameter} ~ Dirichlet({string.Join(", ", Alpha.Select(Text.Number))})";

    internal override double LogDensity(object parameters, IReadOnlyList<Block> blocks) =>
        BlocksNamed(blocks, Parameter).Sum(block => LogDensityAt(block.Values));

    internal override EmError? Mismatch(IReadOnlyList<Block> blocks)
    {
        var isSymmetric = Alpha.Count == 1;
        bool Fits(Block block) =>
            block.Constraint == Constraint.Simplex && (isSymmetric || Alpha.Count == block.Values.Count);
        return Require(blocks, Parameter, isSymmetric ? "a simplex" : $"a simplex of {Alpha.Count}", Fits);
    }

    /// <summary>log Γ(Σαᵢ) + Σ ((αᵢ − 1) log pᵢ − log Γ(αᵢ)).</summary>
    private double LogDensityAt(RealVector probabilities)
    {
        var totalAlpha = Enumerable.Range(0, probabilities.Count).Sum(AlphaAt);
        var terms = probabilities.Select(
            (p, i) => LogOfPower(p, AlphaAt(i) - 1) - SpecialFunctions.GammaLn(AlphaAt(i))
        );
        return SpecialFunctions.GammaLn(totalAlpha) + terms.Sum();
    }

    private double AlphaAt(int i) => Alpha[Alpha.Count == 1 ? 0 : i];
}
