namespace EmFunctional.Examples;

/// <summary>
/// A mixture of any number of linear regressions. A row is its predictors x and then its response y, and the missing
/// data say which line it is from. The statistics are the weighted moments of the rows, one set for each line.
/// </summary>
public static class RegressionMixture
{
    private const int LineCount = 2;
    private const int Predictors = 2;

    private static readonly Line[] Truth =
    [
        new(Intercept: -2, Slopes: [1, 0.5], Variance: 0.5),
        new(Intercept: 2, Slopes: [-1, 0], Variance: 1),
    ];

    public sealed record Line(double Intercept, RealVector Slopes, [Positive] double Variance);

    public sealed record Parameters(Simplex Weights, ValueList<Line> Lines);

    public static void Run()
    {
        var rows = Simulate(count: 300);
        var basic = Model.FromRows<RealVector, Parameters, ValueList<Moments>>(rows, Estep, Mstep).WithQ(Q);

        // snippet: own-pieces
        var lines = basic.Steps.Update("Lines", UpdateLines, ["lines.intercept", "lines.slopes"]);
        var spread = basic.Steps.Update("Spread", UpdateSpread, ["weights", "lines.variance"]);
        var model = basic
            .WithSteps(_ => [lines, spread])
            .WithSchedule(steps => steps.E >> steps["Lines"] >> steps.E >> steps["Spread"])
            .WithStarts((index, seed) => RandomStart(seed), count: 10)
            .WithLabelOrder(OrderByIntercept);

        var fit = model.Fit(model.Schedule.Anderson()).OrThrow();
        var report = Laws.Check(Cases.FromModel(model), count: 5);
        // end
        Console.WriteLine(model.StandardErrors(fit, ErrorMethod.Sem).OrThrow());

        var misses = Truth.Select((line, k) => Abs(fit.Parameters.Lines[k].Slopes[0] - line.Slopes[0]));
        Claim.That(fit.Converged && misses.Max() < 0.2, "the slopes are recovered");
        Claim.That(report.Passed, $"the laws hold\n{report}");
    }

    /// <summary>
    /// The row belongs to line k with probability zₖ ∝ πₖ N(y; aₖ + bₖ·x, σₖ²), and enters that line's moments with
    /// weight zₖ.
    /// </summary>
    private static Expectation<ValueList<Moments>> Estep(RealVector row, Parameters p)
    {
        var x = row[..^1];
        var y = row[^1];
        double LogJoint(Line line, int k) => Log(p.Weights[k]) + Normal.PDFLn(Mean(line, x), Sqrt(line.Variance), y);

        var (memberships, logLikelihood) = Simplex.FromLogs(p.Lines.Select(LogJoint));
        var moments = Moments.Of(row);
        var statistics = memberships.Select(z => moments.Scale(z)).ToValueList();
        return Expectation.Of(statistics, logLikelihood);
    }

    /// <summary>The lines, and then the spread about the new lines.</summary>
    private static Parameters Mstep(ValueList<Moments> s, Parameters p) => UpdateSpread(s, UpdateLines(s, p));

    /// <summary>Weighted least squares for each line.</summary>
    private static Parameters UpdateLines(ValueList<Moments> s, Parameters p)
    {
        var lines = p.Lines.Select((line, k) => LeastSquares(s[k], line));
        return p with { Lines = [.. lines] };
    }

    /// <summary>πₖ = nₖ / n and σₖ² = RSSₖ / nₖ, where nₖ is the weight of line k's rows.</summary>
    private static Parameters UpdateSpread(ValueList<Moments> s, Parameters p)
    {
        var weights = Simplex.FromCounts([.. s.Select(moments => moments.Weight)]).OrThrow();
        var lines = p.Lines.Select((line, k) => line with { Variance = ResidualSquares(s[k], line) / s[k].Weight });
        return new Parameters(weights, [.. lines]);
    }

    /// <summary>Q = Σₖ nₖ log(πₖ / σₖ) − RSSₖ / 2σₖ².</summary>
    private static double Q(ValueList<Moments> s, Parameters p)
    {
        double Term(Line line, int k) =>
            s[k].Weight * Log(p.Weights[k] / Sqrt(line.Variance)) - ResidualSquares(s[k], line) / (2 * line.Variance);

        return p.Lines.Select(Term).Sum();
    }

    /// <summary>b = Sxx⁻¹ Sxy and a = ȳ − b·x̄.</summary>
    private static Line LeastSquares(Moments s, Line line)
    {
        var sxx = s.Scatter[..^1, ..^1];
        var sxy = s.Scatter.Column(Predictors)[..^1];
        var slopes = sxx.Solve(sxy);
        var intercept = s.Mean[^1] - slopes.Dot(s.Mean[..^1]);
        return line with { Intercept = intercept, Slopes = slopes };
    }

    /// <summary>RSS, the weighted sum of (y − b·x − a)².</summary>
    private static double ResidualSquares(Moments s, Line line)
    {
        var subtractSlopes = RealMatrix.Of(1, Predictors + 1, [.. -line.Slopes, 1]);
        return s.Transform(subtractSlopes).ScatterAbout([line.Intercept])[0, 0];
    }

    private static double Mean(Line line, RealVector x) => line.Intercept + line.Slopes.Dot(x);

    private static Parameters OrderByIntercept(Parameters p)
    {
        var order = Enumerable.Range(0, LineCount).OrderBy(k => p.Lines[k].Intercept).ToArray();
        return new Parameters([.. order.Select(k => p.Weights[k])], [.. order.Select(k => p.Lines[k])]);
    }

    private static Parameters RandomStart(Seed seed)
    {
        var random = seed.CreateRandom();
        Line RandomLine() => new(Intercept: Normal.Sample(random, 0, 2), Slopes: StandardNormals(random), Variance: 4);

        var lines = Enumerable.Range(0, LineCount).Select(_ => RandomLine());
        return new Parameters(Simplex.Uniform(LineCount), [.. lines]);
    }

    /// <summary>Two rows in every five are from the first line.</summary>
    private static RealVector[] Simulate(int count)
    {
        var random = new Seed(1).CreateRandom();
        var rows = new RealVector[count];
        for (var i = 0; i < count; i++)
        {
            var line = i % 5 < 2 ? Truth[0] : Truth[1];
            var x = StandardNormals(random);
            var y = Normal.Sample(random, Mean(line, x), Sqrt(line.Variance));
            rows[i] = [.. x, y];
        }
        return rows;
    }

    private static RealVector StandardNormals(Random random) =>
        RealVector.Generate(Predictors, _ => Normal.Sample(random, 0, 1));
}
