namespace EmFunctional.Examples;

/// <summary>A normal sample with missing values, where the first attempt fills them in with the mean.</summary>
public static class WrongDerivation
{
    // snippet: wrong-model
    public sealed record Gauss(double Mean, [Positive] double Variance);

    public static Model<Gauss, (double N, double Sum, double Squares)> Incomplete(
        double[] y,
        Func<Gauss, double> missingSquare
    ) =>
        Model
            .Create(
                estep: (Gauss p) =>
                    (
                        N: (double)y.Length,
                        Sum: y.Sum(x => double.IsNaN(x) ? p.Mean : x),
                        Squares: y.Sum(x => double.IsNaN(x) ? missingSquare(p) : x * x)
                    ),
                mstep: (s, _) => new Gauss(s.Sum / s.N, s.Squares / s.N - Pow(s.Sum / s.N, 2)),
                logLikelihood: p =>
                    y.Where(x => !double.IsNaN(x)).Sum(x => -(Log(p.Variance) + Pow(x - p.Mean, 2) / p.Variance) / 2)
            )
            .WithQ(
                (s, p) =>
                    -(s.N * Log(p.Variance) + (s.Squares - 2 * p.Mean * s.Sum + s.N * p.Mean * p.Mean) / p.Variance) / 2
            );

    // end

    public static void Run()
    {
        // snippet: wrong-cases
        Cases CasesOf(Func<Gauss, double> missingSquare) =>
            Cases.FromRows(
                Generators.Rows(10, 20, random => random.Next(4) == 0 ? double.NaN : Normal.Sample(random, 1, 2)),
                y => Incomplete(y, missingSquare),
                Generators.Create(random => new Gauss(random.NextDouble(), 1 + random.NextDouble()))
            );

        var report = Laws.Check(CasesOf(p => p.Mean * p.Mean));
        Console.WriteLine(report[Law.MaximizesQ]);
        Console.WriteLine(report[Law.Fisher]);
        // end

        // snippet: wrong-fixed
        var mended = Laws.Check(CasesOf(p => p.Mean * p.Mean + p.Variance));
        // end
        Claim.That(
            report[Law.Fisher].Verdict == Verdict.Broken && mended.Passed,
            $"the laws catch the mistake and pass its fix\n{mended}"
        );
    }
}
