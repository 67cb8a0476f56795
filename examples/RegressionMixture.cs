namespace EmFunctional.Examples;

/// <summary>A mixture of any number of linear regressions. A row is its predictors and then its response, and the missing data say which line it is from.</summary>
public static class RegressionMixture
{
    private const int Lines = 2,
        Predictors = 2;

    public sealed record Line(double Intercept, RealVector Slopes, [Positive] double Variance);

    public sealed record Parameters(Simplex Weights, ValueList<Line> Lines);

    public static void Run()
    {
        var world = new Seed(1).CreateRandom();
        Line[] truth = [new(-2, [1, 0.5], 0.5), new(2, [-1, 0], 1)];
        var rows = Enumerable.Range(0, 300).Select(i => Simulate(world, truth[i % 5 < 2 ? 0 : 1]));

        var basic = Model
            .FromRows(
                rows,
                estep: (RealVector row, Parameters p) =>
                {
                    var (z, logLikelihood) = Simplex.FromLogs(
                        p.Lines.Select(
                            (line, k) =>
                                Log(p.Weights[k]) + Normal.PDFLn(Mean(line, row[..^1]), Sqrt(line.Variance), row[^1])
                        )
                    );
                    return Expectation.Of(z.Select(Moments.Of(row).Scale).ToValueList(), logLikelihood);
                },
                mstep: (s, p) => Spread(s, Through(s, p))
            )
            .WithQ(
                (s, p) =>
                    p
                        .Lines.Select(
                            (line, k) =>
                                s[k].Weight * Log(p.Weights[k] / Sqrt(line.Variance))
                                - Squares(s[k], line) / (2 * line.Variance)
                        )
                        .Sum()
            );

        // snippet: own-pieces
        var model = basic
            .WithSteps(steps =>
                [
                    steps.Update("Lines", Through, ["lines.intercept", "lines.slopes"]),
                    steps.Update("Spread", Spread, ["weights", "lines.variance"]),
                ]
            )
            .WithSchedule(steps => steps.E >> steps["Lines"] >> steps.E >> steps["Spread"])
            .WithStarts((index, seed) => Guess(seed.CreateRandom()), count: 10)
            .WithLabelOrder(p => Reorder(p, Enumerable.Range(0, Lines).OrderBy(k => p.Lines[k].Intercept)));

        var fit = model.Fit(model.Schedule.Anderson()).OrThrow();
        var report = Laws.Check(Cases.FromModel(model), count: 5);
        // end
        Console.WriteLine(model.StandardErrors(fit, ErrorMethod.Sem).OrThrow());
        Claim.That(
            fit.Converged
                && truth.Select((line, k) => Abs(fit.Parameters.Lines[k].Slopes[0] - line.Slopes[0])).Max() < 0.2,
            "the slopes are recovered"
        );
        Claim.That(report.Passed, $"the laws hold\n{report}");
    }

    private static Parameters Through(ValueList<Moments> s, Parameters p) =>
        p with
        {
            Lines = [.. p.Lines.Select((line, k) => LeastSquares(s[k], line))],
        };

    private static Parameters Spread(ValueList<Moments> s, Parameters p) =>
        new(
            Simplex.FromCounts([.. s.Select(own => own.Weight)]).OrThrow(),
            [.. p.Lines.Select((line, k) => line with { Variance = Squares(s[k], line) / s[k].Weight })]
        );

    private static Line LeastSquares(Moments s, Line line)
    {
        var slopes = s.Scatter[..^1, ..^1].Solve(s.Scatter.Column(Predictors)[..^1]);
        return line with { Intercept = s.Mean[^1] - slopes.Dot(s.Mean[..^1]), Slopes = slopes };
    }

    private static double Squares(Moments s, Line line) =>
        s.Transform(RealMatrix.Of(1, Predictors + 1, [.. -line.Slopes, 1])).ScatterAbout([line.Intercept])[0, 0];

    private static double Mean(Line line, RealVector x) => line.Intercept + line.Slopes.Dot(x);

    private static Parameters Reorder(Parameters p, IEnumerable<int> order) =>
        new([.. order.Select(k => p.Weights[k])], [.. order.Select(k => p.Lines[k])]);

    private static Parameters Guess(Random random) =>
        new(
            Simplex.Uniform(Lines),
            [.. Enumerable.Range(0, Lines).Select(_ => new Line(Normal.Sample(random, 0, 2), Noise(random), 4))]
        );

    private static RealVector Noise(Random random) => RealVector.Generate(Predictors, _ => Normal.Sample(random, 0, 1));

    private static RealVector Simulate(Random random, Line line) =>
        Noise(random) is var x ? [.. x, Normal.Sample(random, Mean(line, x), Sqrt(line.Variance))] : [];
}
