using MathNet.Numerics;

namespace EmFunctional;

/// <summary>
/// Σ ~ InverseWishart(ν, Ψ) and μ | Σ ~ N(μ₀, Σ/κ), on blocks named "mean" and "cov". Several means may each have their own
/// covariance or share one. Where the model has a block "variance" in place of "cov", each variance is InverseGamma(ν/2, Ψⱼⱼ/2),
/// or a single one InverseGamma(ν/2, tr Ψ/2d), as in Fraley and Raftery (2007).
/// </summary>
public sealed record NormalInverseWishartPrior : Prior
{
    /// <summary>Creates the prior.</summary>
    /// <param name="mean">μ₀.</param>
    /// <param name="shrinkage">κ, the number of rows that μ₀ is worth.</param>
    /// <param name="degreesOfFreedom">ν, above the dimension less one.</param>
    /// <param name="scale">Ψ.</param>
    public NormalInverseWishartPrior(RealVector mean, double shrinkage, double degreesOfFreedom, Covariance scale)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(mean.Count, scale.Dimension, nameof(mean));
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(degreesOfFreedom, scale.Dimension - 1);
        (Mean, Shrinkage, DegreesOfFreedom, Scale) = (
            mean,
            Positive(shrinkage, nameof(shrinkage)),
            degreesOfFreedom,
            scale
        );
    }

    /// <summary>μ₀.</summary>
    public RealVector Mean { get; }

    /// <summary>κ.</summary>
    public double Shrinkage { get; }

    /// <summary>ν.</summary>
    public double DegreesOfFreedom { get; }

    /// <summary>Ψ.</summary>
    public Covariance Scale { get; }

    internal override ValueList<string> Parameters => ["mean", "cov", "variance"];

    /// <summary>The moments of some rows together with κ rows at μ₀. Their mean is the posterior mode of μ, and their scatter adds to Ψ.</summary>
    public Moments Shrink(Moments moments) => moments.Merge(Moments.Of(Mean).Scale(Shrinkage));

    /// <inheritdoc/>
    public override string ToString() =>
        $"mean, cov ~ NormalInverseWishart({Mean}, {Text.Number(Shrinkage)}, {Text.Number(DegreesOfFreedom)}, {Scale})";

    internal override double LogDensity(object parameters, IReadOnlyList<Block> blocks)
    {
        var spreads = Spreads(blocks).ToArray();
        return spreads.Sum(OfSpread)
            + Select(blocks, "mean")
                .Select((mean, k) => OfMean(mean.Values - Mean, spreads[spreads.Length == 1 ? 0 : k]))
                .Sum();
    }

    internal override EmError? Mismatch(IReadOnlyList<Block> blocks) =>
        Require(blocks, "mean", $"a vector of {Mean.Count}", block => block.Values.Count == Mean.Count)
        ?? (
            Select(blocks, "variance").Any()
                ? Require(blocks, "variance", "positive", block => block.Constraint == Constraint.Positive)
                : Require(blocks, "cov", $"a covariance of {Mean.Count} columns", block =>
                    (block.Source as Covariance)?.Dimension == Mean.Count
                )
        );

    private static IEnumerable<Block> Spreads(IReadOnlyList<Block> blocks) =>
        Select(blocks, "cov").Concat(Select(blocks, "variance"));

    private double OfMean(RealVector offset, Block spread) =>
        0.5 * Mean.Count * Math.Log(Shrinkage)
        + (
            spread.Source is Covariance covariance
                ? covariance.LogDensity(Math.Sqrt(Shrinkage) * offset)
                : offset
                    .Select(
                        (x, j) =>
                            spread.Values[spread.Values.Count == 1 ? 0 : j] is var v
                                ? -0.5 * (Math.Log(2 * Math.PI * v) + Shrinkage * x * x / v)
                                : 0
                    )
                    .Sum()
        );

    private double OfSpread(Block spread)
    {
        var (d, nu) = (Mean.Count, DegreesOfFreedom);
        if (spread.Source is Covariance covariance)
        {
            var constant =
                nu * d / 2 * Math.Log(2)
                + d * (d - 1) / 4.0 * Math.Log(Math.PI)
                + Enumerable.Range(0, d).Sum(j => SpecialFunctions.GammaLn((nu - j) / 2));
            return 0.5
                    * (
                        nu * Scale.LogDeterminant
                        - (nu + d + 1) * covariance.LogDeterminant
                        - Scale.Matrix.Dot(covariance.Precision)
                    )
                - constant;
        }

        double Half(int j) =>
            (spread.Values.Count == d ? Scale[j, j] : Enumerable.Range(0, d).Average(i => Scale[i, i])) / 2;
        return spread
            .Values.Select(
                (v, j) =>
                    nu / 2 * Math.Log(Half(j))
                    - SpecialFunctions.GammaLn(nu / 2)
                    - (nu / 2 + 1) * Math.Log(v)
                    - Half(j) / v
            )
            .Sum();
    }
}
