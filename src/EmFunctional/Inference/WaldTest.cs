using MathNet.Numerics;

namespace EmFunctional;

/// <summary>Wald's test that several functions of the parameters are all zero.</summary>
public sealed record WaldTest
{
    /// <summary>A combination of the standardised functions with less variance than this repeats the others.</summary>
    private const double NoVariance = 1e-8;

    private WaldTest(double statistic, int degreesOfFreedom)
    {
        Statistic = statistic;
        DegreesOfFreedom = degreesOfFreedom;
    }

    /// <summary>fᵀ V⁻¹ f, for the functions' estimates f and their covariance V.</summary>
    public double Statistic { get; }

    /// <summary>The number of functions, less those that follow from the others.</summary>
    public int DegreesOfFreedom { get; }

    /// <summary>The χ² tail beyond the statistic, which takes the sample to be large.</summary>
    public double PValue => SpecialFunctions.GammaUpperRegularized(DegreesOfFreedom / 2.0, Statistic / 2);

    /// <inheritdoc/>
    public override string ToString() => Invariant($"χ² = {Statistic:G5} on {DegreesOfFreedom}, p = {PValue:G3}");

    internal static Either<EmError, WaldTest> Of(RealVector estimates, RealMatrix covariance)
    {
        RealVector errors = [.. covariance.Diagonal().Select(Math.Sqrt)];
        foreach (var (index, _) in errors.Index().Where(one => !(one.Item > 0)))
        {
            var message =
                $"Function {index + 1} has no standard error: it rests on values that are held, on a boundary or not identified.";
            return new EmError.InvalidParameters(message);
        }

        var z = RealVector.Generate(errors.Count, i => estimates[i] / errors[i]);
        var (variances, axes) = RealMatrix
            .Generate(z.Count, z.Count, (i, j) => covariance[i, j] / errors[i] / errors[j])
            .SymmetricEigen();
        int[] independent = [.. Enumerable.Range(0, z.Count).Where(axis => variances[axis] > NoVariance)];
        return new WaldTest(
            independent.Sum(axis => Math.Pow(axes.Column(axis).Dot(z), 2) / variances[axis]),
            independent.Length
        );
    }
}
