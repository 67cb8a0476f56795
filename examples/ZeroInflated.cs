namespace EmFunctional.Examples;

/// <summary>
/// Poisson regression, except for a share of the counts that can only be zero. The missing data say which zeros are of that kind.
/// There are no sufficient statistics and no closed form for the coefficients, so the rows are kept and Q is climbed.
/// </summary>
public static class ZeroInflated
{
    public sealed record Parameters([Probability] double Share, RealVector Beta);

    public sealed record Row(RealVector X, int Y);

    public static void Run()
    {
        var random = new Seed(1).CreateRandom();
        var rows = Enumerable.Range(0, 400).Select(_ => Simulate(random)).ToArray();

        // snippet: own-unreduced
        var model = Model
            .FromRows(rows, estep: (Row row, Parameters p) =>
            {
                var (z, logLikelihood) = Simplex.FromLogs([Log(row.Y == 0 ? p.Share : 0), Counted(row, p)]);
                return Expectation.Of((Never: z[0], Others: WeightedList.Of(row, z[1])), logLikelihood);
            })
            .WithQ((s, p) => s.Never * Log(p.Share) + s.Others.Sum(row => Counted(row, p)));

        var steps = model.Steps;
        var share = steps.Update(
            "Share",
            (s, p) => p with { Share = s.Never / (s.Never + s.Others.Weight) },
            ["share"]
        );
        var cycle = steps.E >> share >> steps.E >> steps.EmGradient("beta");
        var fit = model.Fit(new Parameters(0.5, [0, 0]), cycle.Squarem()).OrThrow();
        // end
        Console.WriteLine(model.StandardErrors(fit).OrThrow());
        Claim.That(
            fit.Converged && Abs(fit.Parameters.Share - 0.3) < 0.08 && Abs(fit.Parameters.Beta[1] - 0.5) < 0.1,
            "the share and the slope are recovered"
        );

        var report = Laws.Check(Cases.FromModel(model, fit.Parameters).WithSchedule(_ => cycle), count: 5);
        Claim.That(report.Passed, $"the laws hold\n{report}");
    }

    /// <summary>The log joint density of a row and of its being a Poisson count.</summary>
    private static double Counted(Row row, Parameters p) =>
        Log(1 - p.Share) + Poisson.PMFLn(Exp(row.X.Dot(p.Beta)), row.Y);

    private static Row Simulate(Random random)
    {
        var x = Normal.Sample(random, 0, 1);
        return new([1, x], random.NextDouble() < 0.3 ? 0 : Poisson.Sample(random, Exp(0.8 + 0.5 * x)));
    }
}
