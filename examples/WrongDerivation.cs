namespace EmFunctional.Examples;

/// <summary>A normal sample with missing values, where the first attempt fills them in with the mean.</summary>
public static class WrongDerivation
{
    // snippet: wrong-model
    public sealed record Gauss(double Mean, [Positive] double Variance);

    public sealed record Sums(double N, double Sum, double Squares);

    public static Model<Gauss, Sums> Incomplete(double[] values, Func<Gauss, double> missingSquare)
    {
        Sums Estep(Gauss p)
        {
            var sum = values.Sum(x => double.IsNaN(x) ? p.Mean : x);
            var squares = values.Sum(x => double.IsNaN(x) ? missingSquare(p) : x * x);
            return new Sums(values.Length, sum, squares);
        }

        static Gauss Mstep(Sums s, Gauss current)
        {
            var mean = s.Sum / s.N;
            return new Gauss(mean, Variance: s.Squares / s.N - Pow(mean, 2));
        }

        double LogLikelihood(Gauss p)
        {
            var observed = values.Where(x => !double.IsNaN(x));
            return observed.Sum(x => -(Log(p.Variance) + Pow(x - p.Mean, 2) / p.Variance) / 2);
        }

        static double Q(Sums s, Gauss p)
        {
            var squaresAboutMean = s.Squares - 2 * p.Mean * s.Sum + s.N * p.Mean * p.Mean;
            return -(s.N * Log(p.Variance) + squaresAboutMean / p.Variance) / 2;
        }

        return Model.Create<Gauss, Sums>(Estep, Mstep, LogLikelihood).WithQ(Q);
    }

    // end

    public static void Run()
    {
        // snippet: wrong-cases
        var rows = Generators.Rows(10, 20, random => random.Next(4) == 0 ? double.NaN : Normal.Sample(random, 1, 2));
        var starts = Generators.Create(random => new Gauss(random.NextDouble(), 1 + random.NextDouble()));
        Cases CasesOf(Func<Gauss, double> missingSquare) =>
            Cases.FromRows(rows, values => Incomplete(values, missingSquare), starts);

        var report = Laws.Check(CasesOf(p => p.Mean * p.Mean));
        Console.WriteLine(report[Law.MaximizesQ]);
        Console.WriteLine(report[Law.Fisher]);
        Console.WriteLine(report.Suspects);
        // end

        // snippet: wrong-fixed
        var mended = Laws.Check(CasesOf(p => p.Mean * p.Mean + p.Variance));
        // end
        var isCaught = report[Law.Fisher].Verdict == Verdict.Broken;
        Claim.That(isCaught && mended.Passed, $"the laws catch the mistake and pass its fix\n{mended}");
    }
}
