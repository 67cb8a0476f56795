namespace EmFunctional.Examples;

/// <summary>
/// Factor analysis: y = μ + Λz + noise, where the standard normal factors z are the missing data. For p tests and k
/// factors, the loadings Λ are p × k, and the noise has a diagonal covariance Ψ.
/// </summary>
public static class FactorAnalysis
{
    private const int Tests = 6;
    private const int Factors = 2;

    private static readonly Parameters Truth = new(
        Loadings: new[,]
        {
            { 0.9, 0 },
            { 0.8, 0.2 },
            { 0.7, 0.3 },
            { 0.2, 0.8 },
            { 0.1, 0.7 },
            { 0.3, 0.9 },
        },
        Noise: [0.3, 0.4, 0.5, 0.3, 0.4, 0.5]
    );

    /// <summary>Λ, and the diagonal of Ψ.</summary>
    public sealed record Parameters(RealMatrix Loadings, [Positive] RealVector Noise);

    /// <summary>The number of rows, and the expected sums over them: of y² (p), yzᵀ (p × k) and zzᵀ (k × k).</summary>
    public sealed record Sums(double N, RealVector Yy, RealMatrix Yz, RealMatrix Zz);

    public static void Run()
    {
        // μ is the sample mean throughout, so the scatter about it is all that the steps need.
        var data = Simulate(rows: 500);
        var model = Model
            .Create(estep: (Parameters p) => Estep(data, p), mstep: Mstep, logLikelihood: p => LogLikelihood(data, p))
            .WithQ(Q);
        var start = Start(data);

        // ECME: the loadings on Q, and the noise on the likelihood itself.
        var steps = model.Steps;
        var loadings = steps.Update("Loadings", UpdateLoadings, ["loadings"]);
        var cycle = steps.E >> loadings >> steps.MaximizeLikelihood("noise");
        var freeFit = model.Fit(start, cycle.Anderson()).OrThrow();
        var freeErrors = model.StandardErrors(freeFit).OrThrow();

        var isUnidentified = freeErrors.Warnings is [{ Kind: WarningKind.Unidentified }];
        var hasNoError = freeErrors["loadings[1,1]"].StandardError is null;
        Claim.That(isUnidentified && hasNoError, "any rotation of the loadings fits as well");

        // One zero settles the rotation.
        var pinned = model.Holding("loadings[1,2]", 0);
        var fit = pinned.Fit(start).OrThrow();
        var errors = pinned.StandardErrors(fit).OrThrow();
        Console.WriteLine(errors);

        var misses = (fit.Parameters.Loadings - Truth.Loadings).AsSpan().ToArray();
        Claim.That(fit.Converged && misses.Max(Abs) < 0.2, "the loadings are recovered");

        var ratio = errors["noise[1]"].StandardError / freeErrors["noise[1]"].StandardError;
        Claim.That(ratio is not null && Abs(ratio.Value - 1) < 1e-3, "the noise does not depend on the rotation");

        var report = Laws.Check(Cases.FromModel(model, start), count: 5);
        Claim.That(report.Passed, $"the laws hold\n{report}");
    }

    /// <summary>
    /// With B = ΛᵀΣ⁻¹ (k × p), E(z | y) = By and Var(z | y) = I − BΛ. For the scatter S of n rows, the sum of yzᵀ is
    /// then SBᵀ, and that of zzᵀ is BSBᵀ + n(I − BΛ).
    /// </summary>
    private static Sums Estep(Moments data, Parameters p)
    {
        var n = data.Weight;
        var b = p.Loadings.Transpose() * Sigma(p).Precision;
        var conditionalVariance = RealMatrix.Identity(Factors) - b * p.Loadings;

        var yy = data.Scatter.Diagonal();
        var yz = data.Scatter * b.Transpose();
        var zz = b * data.Scatter * b.Transpose() + n * conditionalVariance;
        return new Sums(n, yy, yz, zz);
    }

    /// <summary>The regression of y on z: its coefficients, and then its residual variances.</summary>
    private static Parameters Mstep(Sums s, Parameters p) => UpdateNoise(s, UpdateLoadings(s, p));

    /// <summary>Λ = Yz Zz⁻¹.</summary>
    private static Parameters UpdateLoadings(Sums s, Parameters p) => p with { Loadings = s.Yz * s.Zz.Inverse() };

    /// <summary>Ψⱼ = RSSⱼ / n.</summary>
    private static Parameters UpdateNoise(Sums s, Parameters p) => p with { Noise = ResidualSquares(s, p) / s.N };

    /// <summary>Q = −½ Σⱼ (n log Ψⱼ + RSSⱼ / Ψⱼ).</summary>
    private static double Q(Sums s, Parameters p)
    {
        var terms = ResidualSquares(s, p).Select((squares, j) => s.N * Log(p.Noise[j]) + squares / p.Noise[j]);
        return -terms.Sum() / 2;
    }

    /// <summary>n log N(0; 0, Σ) − ½ tr(Σ⁻¹S).</summary>
    private static double LogLikelihood(Moments data, Parameters p)
    {
        var sigma = Sigma(p);
        return data.Weight * sigma.LogDensity(new double[Tests]) - sigma.Precision.Dot(data.Scatter) / 2;
    }

    /// <summary>RSS, the expected sum of (y − Λz)² for each test: Yy + diag((Λ Zz − 2 Yz) Λᵀ).</summary>
    private static RealVector ResidualSquares(Sums s, Parameters p) =>
        s.Yy + ((p.Loadings * s.Zz - 2 * s.Yz) * p.Loadings.Transpose()).Diagonal();

    /// <summary>The covariance of y: Σ = ΛΛᵀ + Ψ.</summary>
    private static Covariance Sigma(Parameters p) =>
        Covariance.FromMatrix(p.Loadings * p.Loadings.Transpose() + RealMatrix.FromDiagonal(p.Noise)).OrThrow();

    /// <summary>Each factor loads on its own run of tests, and the noise has all the variance.</summary>
    private static Parameters Start(Moments data)
    {
        static int FactorOf(int test) => test * Factors / Tests;

        var loadings = RealMatrix.Generate(Tests, Factors, (test, factor) => FactorOf(test) == factor ? 0.5 : 0);
        return new Parameters(loadings, data.Scatter.Diagonal() / data.Weight);
    }

    private static Moments Simulate(int rows)
    {
        var random = new Seed(1).CreateRandom();
        var sigma = Sigma(Truth);
        return Moments.FromRows(Enumerable.Range(0, rows).Select(_ => Draw.Normal(random, new double[Tests], sigma)));
    }
}
