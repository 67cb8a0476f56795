using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Tests;

/// <summary>
/// A random intercept and slope with a correlation of one. The expected errors are from the likelihood written out with
/// G = f fᵀ, and differenced here.
/// </summary>
public class SingularCovarianceTests
{
    private const int Groups = 60;
    private const int Visits = 4;

    [Theory]
    [InlineData(1, false)]
    [InlineData(1, true)]
    [InlineData(42, false)]
    public void Only_the_rank_is_taken_as_known(int predictors, bool bySandwich)
    {
        var random = new Seed(3).CreateRandom();
        var x = Matrix<double>.Build.Dense(Groups * Visits, predictors, (i, j) =>
            j == 0 ? i % Visits : Normal.Sample(random, 0, 1)
        );
        var effects = Enumerable.Range(0, Groups).Select(_ => Normal.Sample(random, 0, 1)).ToArray();

        // Noise that is all curvature leaves no room for a second direction of effects.
        double[] curve = [1, -1, -1, 1];
        var bends = Enumerable.Range(0, Groups).Select(_ => Normal.Sample(random, 0, 1)).ToArray();
        double[] y =
        [
            .. Enumerable
                .Range(0, Groups * Visits)
                .Select(i =>
                    effects[i / Visits] * (1 + 0.5 * x[i, 0])
                    + bends[i / Visits] * curve[i % Visits]
                    + Normal.Sample(random, 0, 0.3)
                ),
        ];
        var model = LinearMixed
            .Create(
                y,
                x.ToRowArrays(),
                x.Column(0).ToArray(),
                [.. Enumerable.Range(0, y.Length).Select(i => i / Visits)]
            )
            .OrThrow();

        var fit = model.Fit().Converged();
        var errors = model.StandardErrors(fit, bySandwich ? ErrorMethod.Sandwich : ErrorMethod.Observed).OrThrow();

        var p = fit.Parameters;
        double[] estimate = [p.ResidualVariance, .. p.Random.Cholesky.Column(0), .. p.Coefficients];
        var expected = CovarianceOf(estimate, at => GroupLogLikelihoods(x, y, at), bySandwich);
        Assert.Equal(1, p.Random.Rank);
        Near(1, errors["residualVariance"].StandardError / Sqrt(expected[0, 0]), 2e-3);
        Near(1, errors.Estimates[1].StandardError / Sqrt(expected[4, 4]), 2e-3);
        Assert.Contains("rank 1 of 2", Assert.Single(errors.Warnings).Message);
    }

    [Fact]
    public void A_singular_covariance_has_a_rank_and_no_inverse()
    {
        var ofFactor = Covariance.FromFactor(
            new double[,]
            {
                { 0 },
                { 3 },
                { 4 },
            }
        );
        var ofMatrix = Covariance.FromSemidefinite(ofFactor.Matrix).OrThrow();

        Assert.Equal([1, 1], [ofFactor.Rank, ofMatrix.Rank]);
        Assert.Equal(ofFactor.Matrix, ofMatrix.Cholesky * ofMatrix.Cholesky.Transpose());
        Assert.Throws<EmException>(() => ofFactor.Precision);
        Assert.True(Covariance.FromMatrix(ofFactor.Matrix).IsLeft);
        Assert.True(
            Covariance
                .FromSemidefinite(
                    new double[,]
                    {
                        { 1, 2 },
                        { 2, 1 },
                    }
                )
                .IsLeft
        );
    }

    /// <summary>
    /// The point is σ², then f, then the coefficients. The inverse of σ²I + u uᵀ is Sherman and Morrison's.
    /// </summary>
    private static Vector<double> GroupLogLikelihoods(Matrix<double> x, double[] y, double[] at)
    {
        var residuals = Vector<double>.Build.DenseOfArray(y) - x * Vector<double>.Build.DenseOfArray(at[4..]) - at[3];
        var u = Vector<double>.Build.Dense(Visits, visit => at[1] + at[2] * visit);
        double OfGroup(Vector<double> e) =>
            -(Visits * Log(at[0]) + Log(1 + u * u / at[0]) + (e * e - Pow(u * e, 2) / (at[0] + u * u)) / at[0]) / 2;
        return Vector<double>.Build.Dense(Groups, group => OfGroup(residuals.SubVector(group * Visits, Visits)));
    }

    private static Matrix<double> CovarianceOf(
        double[] estimate,
        Func<double[], Vector<double>> ofGroups,
        bool bySandwich
    )
    {
        const double H = 1e-4;
        double[] Shifted(double[] point, int axis, double step) =>
            [.. point.Select((value, i) => i == axis ? value + step : value)];
        Vector<double> Slopes(double[] point, int axis) =>
            (ofGroups(Shifted(point, axis, H)) - ofGroups(Shifted(point, axis, -H))) / (2 * H);

        var d = estimate.Length;
        var inverse = Matrix<double>
            .Build.Dense(d, d, (i, j) =>
                (Slopes(Shifted(estimate, i, -H), j) - Slopes(Shifted(estimate, i, H), j)).Sum() / (2 * H)
            )
            .Inverse();
        var scores = Matrix<double>.Build.DenseOfColumnVectors(
            Enumerable.Range(0, d).Select(axis => Slopes(estimate, axis))
        );
        return bySandwich ? inverse * scores.TransposeThisAndMultiply(scores) * inverse : inverse;
    }
}
