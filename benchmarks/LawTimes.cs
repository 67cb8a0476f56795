using System.Diagnostics;
using MathNet.Numerics.Distributions;

namespace EmFunctional.Benchmarks;

/// <summary>
/// Times the default check of the laws on two mixtures of about fifty parameters and 300 rows: a ready one with every
/// optional piece, and a user's own, written row by row with no thought for speed.
/// </summary>
public static class LawTimes
{
    private const int Components = 5;
    private const int Columns = 5;
    private const int Rows = 300;

    public sealed record Parameters(Simplex Weights, RealMatrix Means, [Positive] RealMatrix Variances);

    public sealed record Sums(RealVector Counts, RealMatrix Totals, RealMatrix Squares);

    public static void Print()
    {
        var random = new Seed(1).CreateRandom();
        double[] Row(int i) =>
            [.. Enumerable.Range(0, Columns).Select(j => Normal.Sample(random, Centre(i % Components, j), 1))];
        double[][] rows = [.. Enumerable.Range(0, Rows).Select(Row)];

        var ready = Mixture.Create(rows, Family.Normal(CovarianceStructure.Diagonal), Components).OrThrow();
        Time("ready mixture", Cases.FromModel(ready));

        var start = new Parameters(Simplex.Uniform(Components), ByComponent(Centre), ByComponent((_, _) => 1));
        var own = Model.FromRows<double[], Parameters, Sums>(rows, Estep, Mstep).WithQ(Q);
        Time("a user's mixture", Cases.FromModel(own, start));
    }

    private static void Time(string name, Cases cases)
    {
        var clock = Stopwatch.StartNew();
        var report = Laws.Check(cases);
        var held = report.Results.Count(result => result.Verdict == EmFunctional.Verdict.Held);
        Console.WriteLine(
            $"{name, -20}{clock.Elapsed.TotalSeconds, 6:F1} s   {held} laws held, passed: {report.Passed}"
        );
    }

    private static double Centre(int component, int column) => component == column ? 4 : 1;

    private static RealMatrix ByComponent(Func<int, int, double> entry) =>
        RealMatrix.Generate(Components, Columns, entry);

    private static Expectation<Sums> Estep(double[] x, Parameters p)
    {
        double LogJoint(int k) =>
            Math.Log(p.Weights[k])
            + x.Select((value, j) => Normal.PDFLn(p.Means[k, j], Math.Sqrt(p.Variances[k, j]), value)).Sum();

        var (r, logDensity) = Simplex.FromLogs(Enumerable.Range(0, Components).Select(LogJoint));
        var sums = new Sums(
            r.Probabilities,
            ByComponent((k, j) => r[k] * x[j]),
            ByComponent((k, j) => r[k] * x[j] * x[j])
        );
        return Expectation.Of(sums, logDensity);
    }

    private static Parameters Mstep(Sums s, Parameters current)
    {
        var means = ByComponent((k, j) => s.Totals[k, j] / s.Counts[k]);
        var variances = ByComponent((k, j) => s.Squares[k, j] / s.Counts[k] - means[k, j] * means[k, j]);
        return new(Simplex.FromCounts(s.Counts).OrThrow(), means, variances);
    }

    private static double Q(Sums s, Parameters p)
    {
        double Term(int k, int j)
        {
            var mean = p.Means[k, j];
            var squares = s.Squares[k, j] - 2 * mean * s.Totals[k, j] + s.Counts[k] * mean * mean;
            return -(s.Counts[k] * Math.Log(p.Variances[k, j]) + squares / p.Variances[k, j]) / 2;
        }

        return p.Weights.LogLikelihood(s.Counts) + ByComponent(Term).AsSpan().ToArray().Sum();
    }
}
