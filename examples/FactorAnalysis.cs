namespace EmFunctional.Examples;

/// <summary>Factor analysis: y = μ + Λz + noise, where the standard normal factors z are the missing data.</summary>
public static class FactorAnalysis
{
    private const int Tests = 6,
        Factors = 2;

    public sealed record Parameters(RealMatrix Loadings, [Positive] RealVector Noise);

    public sealed record Sums(double N, RealVector Yy, RealMatrix Yz, RealMatrix Zz);

    public static void Run()
    {
        var truth = new Parameters(
            new[,]
            {
                { 0.9, 0 },
                { 0.8, 0.2 },
                { 0.7, 0.3 },
                { 0.2, 0.8 },
                { 0.1, 0.7 },
                { 0.3, 0.9 },
            },
            [0.3, 0.4, 0.5, 0.3, 0.4, 0.5]
        );
        var random = new Seed(1).CreateRandom();
        var data = Moments.FromRows(
            Enumerable.Range(0, 500).Select(_ => Draw.Normal(random, new double[Tests], Sigma(truth)))
        );
        var (n, scatter) = (data.Weight, data.Scatter);

        // μ is the sample mean throughout, so the scatter is all that the steps need.
        var model = Model
            .Create(
                estep: (Parameters p) =>
                {
                    var b = p.Loadings.Transpose() * Sigma(p).Precision;
                    var zz = b * scatter * b.Transpose() + n * (RealMatrix.Identity(Factors) - b * p.Loadings);
                    return new Sums(n, scatter.Diagonal(), scatter * b.Transpose(), zz);
                },
                mstep: (s, p) => Noise(s, Loadings(s, p)),
                logLikelihood: p => n * Sigma(p).LogDensity(new double[Tests]) - Sigma(p).Precision.Dot(scatter) / 2
            )
            .WithQ(
                (s, p) => -Squares(s, p).Select((squares, j) => s.N * Log(p.Noise[j]) + squares / p.Noise[j]).Sum() / 2
            );

        // ECME: the loadings on Q, and the noise on the likelihood itself.
        var cycle =
            model.Steps.E
            >> model.Steps.Update("Loadings", Loadings, ["loadings"])
            >> model.Steps.MaximizeLikelihood("noise");
        var start = new Parameters(
            RealMatrix.Generate(Tests, Factors, (j, k) => j * Factors / Tests == k ? 0.5 : 0),
            scatter.Diagonal() / n
        );
        var free = model.Fit(start, cycle.Anderson()).OrThrow();
        var rotating = model.StandardErrors(free).OrThrow();
        Claim.That(
            rotating.Warnings is [{ Kind: WarningKind.Unidentified }]
                && rotating["loadings[1,1]"].StandardError is null,
            "any rotation of the loadings fits as well"
        );

        // One zero settles the rotation.
        var pinned = model.Holding("loadings[1,2]", 0);
        var fit = pinned.Fit(start).OrThrow();
        var errors = pinned.StandardErrors(fit).OrThrow();
        Console.WriteLine(errors);
        Claim.That(
            fit.Converged && (fit.Parameters.Loadings - truth.Loadings).AsSpan().ToArray().Max(Abs) < 0.2,
            "the loadings are recovered"
        );
        Claim.That(
            Abs(errors["noise[1]"].StandardError / rotating["noise[1]"].StandardError - 1 ?? 1) < 1e-3,
            "the noise does not depend on the rotation"
        );

        var report = Laws.Check(Cases.FromModel(model, start), count: 5);
        Claim.That(report.Passed, $"the laws hold\n{report}");
    }

    private static Covariance Sigma(Parameters p) =>
        Covariance.FromMatrix(p.Loadings * p.Loadings.Transpose() + RealMatrix.FromDiagonal(p.Noise)).OrThrow();

    private static Parameters Loadings(Sums s, Parameters p) => p with { Loadings = s.Yz * s.Zz.Inverse() };

    private static Parameters Noise(Sums s, Parameters p) => p with { Noise = Squares(s, p) / s.N };

    private static RealVector Squares(Sums s, Parameters p) =>
        s.Yy + ((p.Loadings * s.Zz - 2 * s.Yz) * p.Loadings.Transpose()).Diagonal();
}
