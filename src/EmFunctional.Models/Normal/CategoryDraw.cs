using MathNet.Numerics.Distributions;

namespace EmFunctional.Models;

/// <summary>
/// Draws a category by linear discriminant analysis. The normal model's regression of the known values x on a
/// category's code c is kept, but c's own normal distribution f(c) gives way to the categories' shares π:
/// <code>
/// P(c | x) ∝ π(c) f(x | c) ∝ π(c) f(c | x) / f(c)
/// </code>
/// Rounding a normal draw, in contrast, would bias the share of a rare category.
/// </summary>
internal sealed class CategoryDraw
{
    /// <summary>A drawn mean can imply a negative share. Each category was seen, so it keeps half a row.</summary>
    private const double FewestRows = 0.5;

    private readonly RealVector[] codes;

    /// <summary>log π(c) − log f(c), for each category.</summary>
    private readonly RealVector logFactors;

    /// <param name="variable">The categories.</param>
    /// <param name="p">The parameters of all the columns.</param>
    /// <param name="rows">The total weight of the rows.</param>
    public CategoryDraw(CodedCategories variable, NormalParameters p, double rows)
    {
        var columns = variable.Columns;
        codes = variable.Codes;

        var mean = RealVector.Generate(columns.Length, a => p.Mean[columns[a]]);
        var block = RealMatrix.Generate(columns.Length, columns.Length, (a, b) => p.Covariance[columns[a], columns[b]]);
        var covariance = Covariance.FromMatrix(block).OrThrow();

        // A column's mean lies between its low and high values, in proportion to its category's share.
        var laterShares = RealVector.Generate(columns.Length, a =>
            (mean[a] - codes[0][a]) / (codes[a + 1][a] - codes[0][a])
        );
        double[] shares = [1 - laterShares.Sum(), .. laterShares];

        logFactors = RealVector.Generate(codes.Length, k =>
            Math.Log(Math.Max(shares[k], FewestRows / rows)) - covariance.LogDensity(codes[k] - mean)
        );
    }

    /// <summary>The code of a category, from the mean and covariance of f(c | x).</summary>
    public RealVector Draw(RealVector mean, Covariance covariance, Random random)
    {
        var logOdds = RealVector.Generate(codes.Length, k => logFactors[k] + covariance.LogDensity(codes[k] - mean));
        var largest = logOdds.Max();

        double[] odds = [.. logOdds.Select(own => Math.Exp(own - largest))];
        return codes[Categorical.Sample(random, odds)];
    }
}
