namespace EmFunctional.Examples;

/// <summary>
/// AECM for a mixture of factor analysers (McLachlan, Peel and Bean 2003). In class k, y = μₖ + λₖz + noise, with one
/// standard normal factor z. The first cycle hides the class, and the second the factor too.
/// </summary>
public static class FactorAnalysers
{
    public sealed record Analysers(Simplex Share, RealVector[] Mean, RealVector[] Loading, [Positive] RealVector Noise);

    /// <summary>The rows of a class, and the expected sums over them of (y − μ)², (y − μ)z and z².</summary>
    public sealed record Sums(double N, RealVector Yy, RealVector Yz, double Zz);

    private static readonly RealVector[] Flowers =
    [
        .. Samples.Cells("iris").Skip(1).Select(cells => cells.Take(4).Select(Samples.Number).ToRealVector()),
    ];

    /// <summary>The three species, which lead to the maximum that is nearest to them.</summary>
    public static Analysers Start =>
        new(
            Simplex.Uniform(3),
            [.. Flowers.Chunk(50).Select(species => Moments.FromRows(species).Mean)],
            [.. Enumerable.Repeat(RealVector.Of(0.3, 0.1, 0.3, 0.1), 3)],
            [0.05, 0.05, 0.05, 0.05]
        );

    public static Model<Analysers, Moments[]> Classes { get; } =
        Model.FromRows<RealVector, Analysers, Moments[]>(Flowers, (y, p) =>
        {
            var (z, log) = Simplex.FromLogs(
                p.Mean.Select((mean, k) => Log(p.Share[k]) + Sigma(p, k).LogDensity(y - mean))
            );
            return Expectation.Of(z.Select(Moments.Of(y).Scale).ToArray(), log);
        });

    public static Model<Analysers, Moments[]> Alternating(Func<Analysers, Sums[]> ofFactors) =>
        // snippet: aecm
        Classes.WithSchedule(steps =>
            steps.E
            >> steps.Update("Means", UpdateMeans, ["share", "mean"])
            >> steps.Augmented("Factors", ofFactors, UpdateLoadings, QOfFactors, ["loading", "noise"])
        );

    // end

    /// <summary>With b = Σ⁻¹λ, E(z | y) = b·(y − μ) and Var(z | y) = 1 − b·λ.</summary>
    public static Sums[] ExpectFactors(Analysers p) =>
        [
            .. Classes
                .Estep(p)
                .OrThrow()
                .Statistics.Select(
                    (rows, k) =>
                    {
                        var scatter = rows.ScatterAbout(p.Mean[k]);
                        var b = Sigma(p, k).Precision * p.Loading[k];
                        var zz = b.Dot(scatter * b) + rows.Weight * (1 - b.Dot(p.Loading[k]));
                        return new Sums(rows.Weight, scatter.Diagonal(), scatter * b, zz);
                    }
                ),
        ];

    public static void Run() => Console.WriteLine(Alternating(ExpectFactors).Fit(Start).OrThrow().LogLikelihood);

    private static Analysers UpdateMeans(Moments[] classes, Analysers p) =>
        p with
        {
            Share = Simplex.FromCounts([.. classes.Select(rows => rows.Weight)]).OrThrow(),
            Mean = [.. classes.Select(rows => rows.Mean)],
        };

    public static Analysers UpdateLoadings(Sums[] classes, Analysers p)
    {
        var next = p with { Loading = [.. classes.Select(s => s.Yz / s.Zz)] };
        return next with { Noise = RealVector.Generate(4, j => Squares(classes, next, j) / Flowers.Length) };
    }

    public static double QOfFactors(Sums[] classes, Analysers p) =>
        -p.Noise.Select((noise, j) => Flowers.Length * Log(noise) + Squares(classes, p, j) / noise).Sum() / 2;

    private static double Squares(Sums[] classes, Analysers p, int j) =>
        classes
            .Zip(p.Loading, (s, loading) => s.Yy[j] - 2 * loading[j] * s.Yz[j] + loading[j] * loading[j] * s.Zz)
            .Sum();

    private static Covariance Sigma(Analysers p, int k) =>
        Covariance
            .FromMatrix(RealMatrix.Outer(p.Loading[k], p.Loading[k]) + RealMatrix.FromDiagonal(p.Noise))
            .OrThrow();
}
