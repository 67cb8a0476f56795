namespace EmFunctional.Examples;

/// <summary>
/// Poisson regression, except for a share of the counts that can only be zero. The missing data say which zeros are of
/// that kind. There are no sufficient statistics and no closed form for the coefficients, so the rows are kept and Q is
/// maximised numerically.
/// </summary>
public static class ZeroInflated
{
    private const double TrueShare = 0.3;
    private const double TrueIntercept = 0.8;
    private const double TrueSlope = 0.5;

    public sealed record Parameters([Probability] double Share, RealVector Beta);

    public sealed record Row(RealVector X, int Y);

    public static void Run()
    {
        var random = new Seed(1).CreateRandom();
        var rows = Enumerable.Range(0, 400).Select(_ => Simulate(random)).ToArray();

        // snippet: own-unreduced
        // The statistics are the expected number of rows that can only be zero,
        // and every row, weighted by the probability that it is a Poisson count.
        static Expectation<(double Zeros, WeightedList<Row> Counts)> Estep(Row row, Parameters p)
        {
            var logJointZero = Log(row.Y == 0 ? p.Share : 0);
            var (z, logLikelihood) = Simplex.FromLogs([logJointZero, LogJointCount(row, p)]);
            return Expectation.Of((Zeros: z[0], Counts: WeightedList.Of(row, z[1])), logLikelihood);
        }

        var model = Model
            .FromRows(rows, estep: (Row row, Parameters p) => Estep(row, p))
            .WithQ((s, p) => s.Zeros * Log(p.Share) + s.Counts.Sum(row => LogJointCount(row, p)));

        var steps = model.Steps;
        var share = steps.Update(
            "Share",
            (s, p) => p with { Share = s.Zeros / (s.Zeros + s.Counts.Weight) },
            updates: ["share"]
        );
        var cycle = steps.E >> share >> steps.E >> steps.EmGradient("beta");
        var fit = model.Fit(new Parameters(Share: 0.5, Beta: [0, 0]), cycle.Squarem()).OrThrow();
        // end
        Console.WriteLine(model.StandardErrors(fit).OrThrow());

        var shareIsNear = Abs(fit.Parameters.Share - TrueShare) < 0.08;
        var slopeIsNear = Abs(fit.Parameters.Beta[1] - TrueSlope) < 0.1;
        Claim.That(fit.Converged && shareIsNear && slopeIsNear, "the share and the slope are recovered");

        var cases = Cases.FromModel(model, fit.Parameters).WithSchedule(_ => cycle);
        var report = Laws.Check(cases, count: 5);
        Claim.That(report.Passed, $"the laws hold\n{report}");
    }

    /// <summary>The log joint density of a row and of its being a Poisson count.</summary>
    private static double LogJointCount(Row row, Parameters p)
    {
        var mean = Exp(row.X.Dot(p.Beta));
        return Log(1 - p.Share) + Poisson.PMFLn(mean, row.Y);
    }

    private static Row Simulate(Random random)
    {
        var x = Normal.Sample(random, 0, 1);
        var canOnlyBeZero = random.NextDouble() < TrueShare;
        var y = canOnlyBeZero ? 0 : Poisson.Sample(random, Exp(TrueIntercept + TrueSlope * x));
        return new Row([1, x], y);
    }
}
