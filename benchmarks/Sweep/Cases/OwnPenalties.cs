using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Benchmarks;

/// <summary>
/// A regression with unit noise and missing responses, under a penalty λ Σ ‖Aⱼβ‖ that a user has written as a prior.
/// The objective is concave, and the reference maximises it by iteratively reweighted ridge regression.
/// </summary>
internal static class OwnPenalties
{
    /// <summary>The reference rounds off each kink over this width, which costs it less than λ times that.</summary>
    private const double Rounding = 1e-9;

    private const int ReferenceIterations = 5000;

    public static Verdict Lasso(Random random) => Judge(random, (unit, _) => [.. unit.Select(row => new[] { row })]);

    public static Verdict GroupLasso(Random random) => Judge(random, (unit, _) => [.. unit.Chunk(2)]);

    public static Verdict FusedLasso(Random random) =>
        Judge(random, (unit, p) => [.. Enumerable.Range(1, p - 1).Select(j => new[] { unit[j] - unit[j - 1] })]);

    /// <param name="random">The source of the data.</param>
    /// <param name="terms">The unit vectors, and their number → the rows of each Aⱼ.</param>
    private static Verdict Judge(Random random, Func<Vector<double>[], int, Vector<double>[][]> terms)
    {
        var (n, p) = (random.OneOf(30, 100), random.OneOf(2, 4, 8));
        var common = Awkward.Many(n, _ => random.Gauss());
        var shared = random.OneOf(0, 1, 3);
        var x = Matrix<double>.Build.Dense(n, p, (i, _) => shared * common[i] + random.Gauss());
        var truth = Vector<double>.Build.Dense(p, _ => random.OneOf(0, 0, 0.3, -1));
        var y = (x * truth).Map(mean => random.NextDouble() < 0.2 ? double.NaN : mean + random.Gauss(), Zeros.Include);
        var strength = random.OneOf(0.05, 0.3, 1) * n;

        var unit = Matrix<double>.Build.DenseIdentity(p).EnumerateRows().ToArray();
        Matrix<double>[] penalised = [.. terms(unit, p).Select(Matrix<double>.Build.DenseOfRowVectors)];
        double LogPrior(Vector<double> beta) => -strength * penalised.Sum(a => (a * beta).L2Norm());
        double LogLikelihood(Vector<double> beta) => -(y - x * beta).Where(double.IsFinite).Sum(e => e * e) / 2;

        var products = x.TransposeThisAndMultiply(x);
        Vector<double> Completed(Vector<double> beta) =>
            y.Map2((seen, mean) => double.IsNaN(seen) ? mean : seen, x * beta, Zeros.Include) * x;
        var model = Model
            .Create<RealVector, RealVector>(
                beta => Completed(beta.ToMathNet()),
                (cross, _) => products.Solve(cross.ToMathNet()),
                beta => LogLikelihood(beta.ToMathNet())
            )
            .WithQ((cross, beta) => beta.Dot(cross - (RealMatrix)products * beta / 2))
            .WithPrior(Prior.Create<RealVector>("penalty", beta => LogPrior(beta.ToMathNet())));
        RealVector start = Awkward.Many(p, _ => random.OneOf(0.0, 0, 1));
        var fit = model.Fit(start).OrThrow();

        var best = products.Solve(Completed(0 * truth));
        for (var iteration = 0; iteration < ReferenceIterations; iteration++)
        {
            var ridges = penalised.Select(a =>
                strength / ((a * best).L2Norm() + Rounding) * a.TransposeThisAndMultiply(a)
            );
            best = ridges.Aggregate(products, (sum, ridge) => sum + ridge).Cholesky().Solve(Completed(best));
        }
        return Verdict.OfHeight(fit, LogLikelihood(best) + LogPrior(best) - fit.Objective!.Value, tolerance: 1e-5);
    }
}
