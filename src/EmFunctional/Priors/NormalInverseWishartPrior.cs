using MathNet.Numerics;

namespace EmFunctional;

/// <summary>
/// Σ ~ InverseWishart(ν, Ψ) and μ | Σ ~ N(μ₀, Σ/κ), on blocks named "mean" and "cov". Several means may each have their
/// own covariance or share one. Where the model has a block "variance" in place of "cov", each variance is
/// InverseGamma(ν/2, Ψⱼⱼ/2), or a single one InverseGamma(ν/2, tr Ψ/2d), as in Fraley and Raftery (2007).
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

        Mean = mean;
        Shrinkage = Positive(shrinkage, nameof(shrinkage));
        DegreesOfFreedom = degreesOfFreedom;
        Scale = scale;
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

    /// <summary>
    /// The moments of some rows together with κ rows at μ₀. Their mean is the posterior mode of μ, and their scatter
    /// adds to Ψ.
    /// </summary>
    public Moments Shrink(Moments moments) => moments.Merge(Moments.Of(Mean).Scale(Shrinkage));

    /// <inheritdoc/>
    public override string ToString() =>
        $"mean, cov ~ NormalInverseWishart({Mean}, {Text.Number(Shrinkage)}, "
        + $"{Text.Number(DegreesOfFreedom)}, {Scale})";

    internal override double LogDensity(object parameters, IReadOnlyList<Block> blocks)
    {
        Block[] spreads = [.. BlocksNamed(blocks, "cov"), .. BlocksNamed(blocks, "variance")];
        Block SpreadOf(int mean) => spreads.Length == 1 ? spreads[0] : spreads[mean];

        var ofMeans = BlocksNamed(blocks, "mean").Select((mean, k) => LogDensityOfMean(mean.Values, SpreadOf(k)));
        return spreads.Sum(LogDensityOfSpread) + ofMeans.Sum();
    }

    internal override EmError? Mismatch(IReadOnlyList<Block> blocks)
    {
        var d = Mean.Count;
        if (Require(blocks, "mean", $"a vector of {d}", block => block.Values.Count == d) is { } wrongMean)
            return wrongMean;
        if (BlocksNamed(blocks, "variance").Any())
            return Require(blocks, "variance", "positive", block => block.Constraint == Constraint.Positive);

        bool IsCovariance(Block block) => block.Source is Covariance covariance && covariance.Dimension == d;
        return Require(blocks, "cov", $"a covariance of {d} columns", IsCovariance);
    }

    /// <summary>log N(μ; μ₀, Σ/κ), where the spread holds Σ, its diagonal, or one variance for all columns.</summary>
    private double LogDensityOfMean(RealVector mean, Block spread)
    {
        var offset = mean - Mean;
        var logJacobian = 0.5 * Mean.Count * Math.Log(Shrinkage);
        if (spread.Source is Covariance covariance)
            return logJacobian + covariance.LogDensity(Math.Sqrt(Shrinkage) * offset);

        double OfColumn(double x, int j)
        {
            var variance = spread.Values.Count == 1 ? spread.Values[0] : spread.Values[j];
            return -0.5 * (Math.Log(2 * Math.PI * variance) + Shrinkage * x * x / variance);
        }
        return logJacobian + offset.Select(OfColumn).Sum();
    }

    private double LogDensityOfSpread(Block spread) =>
        spread.Source is Covariance covariance ? LogInverseWishart(covariance) : LogInverseGammas(spread.Values);

    /// <summary>½ (ν log|Ψ| − (ν + d + 1) log|Σ| − tr ΨΣ⁻¹) − log(2^(νd/2) Γ_d(ν/2)).</summary>
    private double LogInverseWishart(Covariance sigma)
    {
        var d = Mean.Count;
        var nu = DegreesOfFreedom;
        var logGammas = Enumerable.Range(0, d).Sum(j => SpecialFunctions.GammaLn((nu - j) / 2));
        var logConstant = nu * d / 2 * Math.Log(2) + d * (d - 1) / 4.0 * Math.Log(Math.PI) + logGammas;
        var trace = Scale.Matrix.Dot(sigma.Precision);
        return 0.5 * (nu * Scale.LogDeterminant - (nu + d + 1) * sigma.LogDeterminant - trace) - logConstant;
    }

    /// <summary>Σ (a log b − log Γ(a) − (a + 1) log v − b/v), with a = ν/2 and b half of Ψ's entry.</summary>
    private double LogInverseGammas(RealVector variances)
    {
        var a = DegreesOfFreedom / 2;
        var isOneForEachColumn = variances.Count == Mean.Count;

        double OfVariance(double v, int j)
        {
            var b = (isOneForEachColumn ? Scale[j, j] : Scale.Matrix.Diagonal().Average()) / 2;
            return a * Math.Log(b) - SpecialFunctions.GammaLn(a) - (a + 1) * Math.Log(v) - b / v;
        }
        return variances.Select(OfVariance).Sum();
    }
}
