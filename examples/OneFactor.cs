namespace EmFunctional.Examples;

/// <summary>Factor analysis of centred scores: y = loading · z + noise, where the standard normal factor z is the missing data.</summary>
public static class OneFactor
{
    private const int Tests = 4;

    public sealed record Parameters(RealVector Loading, [Positive] RealVector Noise);

    public sealed record Sums(double N, double Zz, RealVector Yz, RealVector Yy);

    public static Model<Parameters, Sums> Create(RealVector[] scores) => Model.FromRows(
            scores,
            expect: (RealVector y, Parameters p) =>
            {
                var (scaled, squares) = (Each(j => p.Loading[j] / p.Noise[j]), Each(j => y[j] * y[j]));
                var precision = 1 + scaled.Dot(p.Loading);
                var z = scaled.Dot(y) / precision;
                var deviance = Each(j => Log(2 * PI * p.Noise[j]) + squares[j] / p.Noise[j]).Sum() + Log(precision) - precision * z * z;
                return Expectation.Of(new Sums(1, z * z + 1 / precision, z * y, squares), -deviance / 2);
            },
            estimate: (s, p) => Noise(s, Loading(s, p)))
        .OrThrow()
        .WithQ((s, p) => -Each(j => s.N * Log(p.Noise[j]) + Squares(s, p, j) / p.Noise[j]).Sum() / 2);

    public static void Run()
    {
        static RealVector Draw(Random random)
        {
            var z = Normal.Sample(random, 0, 1);
            return Each(j => Normal.Sample(random, (1 + 0.2 * j) * z, 1));
        }
        static Parameters Start(Random random) => new(Each(_ => 0.5 + random.NextDouble()), Each(_ => 1 + random.NextDouble()));
        var world = new Seed(1).CreateRandom();
        var model = Create([.. Enumerable.Range(0, 500).Select(_ => Draw(world))]);

        var steps = model.Steps;
        var loading = steps.Update("Loading", (s, p) => Loading(s, p), updates: ["loading"]);
        var noise = steps.Update("Noise", (s, p) => Noise(s, p), updates: ["noise"]);
        var fit = model.Fit(Start(world), (steps.E >> loading >> steps.E >> noise).Squarem()).OrThrow();
        Console.WriteLine(model.StandardErrors(fit).OrThrow());
        Claim.That(fit.Converged && Each(j => Abs(fit.Parameters.Loading[j] - 1 - 0.2 * j)).Max() < 0.25, "the loadings are recovered");

        var report = Laws.Check(Cases.FromRows(Generators.Rows(60, 80, Draw), Create, Generators.From(Start)), count: 10);
        Claim.That(report.Passed, $"the laws hold\n{report}");
    }

    private static Parameters Loading(Sums s, Parameters p) => p with { Loading = s.Yz / s.Zz };

    private static Parameters Noise(Sums s, Parameters p) => p with { Noise = Each(j => Squares(s, p, j) / s.N) };

    private static double Squares(Sums s, Parameters p, int j) => s.Yy[j] - 2 * p.Loading[j] * s.Yz[j] + p.Loading[j] * p.Loading[j] * s.Zz;

    private static RealVector Each(Func<int, double> entry) => RealVector.Generate(Tests, entry);
}
