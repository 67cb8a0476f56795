namespace EmFunctional.Examples;

/// <summary>Counts that are Poisson, except for a share that can only be zero. The missing data say which zeros are of that kind.</summary>
public static class ZeroInflated
{
    public sealed record Parameters([Probability] double Share, [Positive] double Rate);

    public static Model<Parameters, (double Never, double Others, double Total)> Create(int[] counts) => Model.FromRows(
            counts,
            expect: (int y, Parameters p) =>
            {
                var (never, other) = (y == 0 ? p.Share : 0, (1 - p.Share) * Poisson.PMF(p.Rate, y));
                return Expectation.Of((Never: never / (never + other), Others: other / (never + other), Total: (double)y), Log(never + other));
            },
            estimate: (s, _) => new Parameters(s.Never / (s.Never + s.Others), s.Total / s.Others))
        .OrThrow()
        .WithQ((s, p) => s.Never * Log(p.Share) + s.Others * (Log(1 - p.Share) - p.Rate) + s.Total * Log(p.Rate));

    public static void Run()
    {
        static int Draw(Random random) => random.NextDouble() < 0.4 ? 0 : Poisson.Sample(random, 2.5);
        var world = new Seed(1).CreateRandom();
        int[] counts = [.. Enumerable.Range(0, 1000).Select(_ => Draw(world))];
        var model = Create(counts);

        var steps = model.Steps;
        var share = steps.Update("Share", (s, p) => p with { Share = s.Never / (s.Never + s.Others) }, updates: ["share"]);
        var rate = steps.Update("Rate", (s, p) => p with { Rate = s.Total / s.Others }, updates: ["rate"]);
        var fit = model.Fit(new Parameters(0.5, 1), (steps.E >> share >> steps.E >> rate).Squarem()).OrThrow();
        Console.WriteLine(model.StandardErrors(fit).OrThrow());

        var zeros = fit.Parameters.Share + (1 - fit.Parameters.Share) * Exp(-fit.Parameters.Rate);
        Claim.That(fit.Converged && Abs(zeros - counts.Average(y => y == 0 ? 1.0 : 0)) < 1e-6, "the maximum reproduces the share of zeros");

        var report = Laws.Check(Cases.FromRows(Generators.Rows(40, 60, Draw), Create, Generators.From(random => new Parameters(0.2 + 0.6 * random.NextDouble(), 1 + random.NextDouble()))), count: 10);
        Claim.That(report.Passed, $"the laws hold\n{report}");
    }
}
