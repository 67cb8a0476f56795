namespace EmFunctional.Examples;

/// <summary>A mixture of two regressions with one variance. The missing data say which line each point is from.</summary>
public static class TwoLines
{
    public sealed record Line(double Intercept, double Slope);

    public sealed record Parameters([Probability] double Share, Line First, Line Second, [Positive] double Variance);

    public static Model<Parameters, (Moments First, Moments Second)> Create((double X, double Y)[] points) => Model.FromRows(
            points,
            expect: ((double X, double Y) point, Parameters p) =>
            {
                double Density(Line line) => Normal.PDF(line.Intercept + line.Slope * point.X, Sqrt(p.Variance), point.Y);
                var (a, b, row) = (p.Share * Density(p.First), (1 - p.Share) * Density(p.Second), Moments.Of([point.X, point.Y]));
                return Expectation.Of((First: row.Scale(a / (a + b)), Second: row.Scale(b / (a + b))), Log(a + b));
            },
            estimate: (s, p) => Rest(s, Lines(s, p)))
        .OrThrow()
        .WithQ((s, p) => s.First.Weight * Log(p.Share / Sqrt(p.Variance)) + s.Second.Weight * Log((1 - p.Share) / Sqrt(p.Variance))
            - (Squares(s.First, p.First) + Squares(s.Second, p.Second)) / (2 * p.Variance));

    public static void Run()
    {
        static (double X, double Y) Draw(Random random)
        {
            var x = 4 * random.NextDouble();
            return (x, Normal.Sample(random, random.NextDouble() < 0.4 ? 1 + 2 * x : -x, 1));
        }
        static Parameters Start(Random random) => new(0.5, new(random.NextDouble(), 1.5), new(random.NextDouble(), -0.5), 3);
        var world = new Seed(1).CreateRandom();
        var model = Create([.. Enumerable.Range(0, 400).Select(_ => Draw(world))]);

        var steps = model.Steps;
        var lines = steps.Update("Lines", (s, p) => Lines(s, p));
        var rest = steps.Update("Rest", (s, p) => Rest(s, p));
        var fit = model.Fit(Start(world), (steps.E >> lines >> steps.E >> rest).Anderson()).OrThrow();
        Console.WriteLine(model.StandardErrors(fit).OrThrow());
        Claim.That(fit.Converged && Abs(fit.Parameters.First.Slope - 2) < 0.3 && Abs(fit.Parameters.Second.Slope + 1) < 0.3, "the slopes are recovered");

        var report = Laws.Check(Cases.FromRows(Generators.Rows(40, 60, Draw), Create, Generators.From(Start)), count: 10);
        Claim.That(report.Passed, $"the laws hold\n{report}");
    }

    private static Parameters Lines((Moments First, Moments Second) s, Parameters p) => p with { First = Through(s.First), Second = Through(s.Second) };

    private static Parameters Rest((Moments First, Moments Second) s, Parameters p)
    {
        var n = s.First.Weight + s.Second.Weight;
        return p with { Share = s.First.Weight / n, Variance = (Squares(s.First, p.First) + Squares(s.Second, p.Second)) / n };
    }

    private static Line Through(Moments s)
    {
        var slope = s.Scatter[1, 0] / s.Scatter[0, 0];
        return new(s.Mean[1] - slope * s.Mean[0], slope);
    }

    private static double Squares(Moments s, Line line) => s.ScatterAbout([0, line.Intercept]).Dot(RealMatrix.Outer([-line.Slope, 1], [-line.Slope, 1]));
}
