using System.Diagnostics;
using System.Globalization;
using static System.FormattableString;

namespace EmFunctional.Benchmarks;

/// <summary>Our side of benchmarks/peers/drafts.R. Each job is timed once, with its compilation.</summary>
internal static class DraftTimes
{
    /// <summary>Prints the seconds and the log-likelihood of a logistic random intercept, from its density.</summary>
    /// <param name="file">Lines of group, x and y.</param>
    /// <param name="nodes">The nodes of the quadrature.</param>
    public static void RandomIntercept(string file, int nodes)
    {
        var groups = File.ReadLines(file)
            .Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)))
            .GroupBy(row => row[0], row => (X: row[1], Y: row[2]))
            .Select(rows => rows.ToArray())
            .ToArray();

        var clock = Stopwatch.StartNew();
        var model = Model.FromJoint<(double X, double Y)[], RealVector, Logistic>(
            groups,
            Latent.Normal(nodes: nodes),
            LogJoint
        );
        var fit = model.Fit(new Logistic(0, 0, 1)).OrThrow().RequireConverged().OrThrow();
        var toFit = clock.Elapsed.TotalSeconds;
        model.StandardErrors(fit).OrThrow();
        Console.WriteLine(Invariant($"{toFit:F2} {clock.Elapsed.TotalSeconds:F2} {fit.LogLikelihood:F4}"));
    }

    /// <summary>Prints the seconds of a default fit of 40 items on 5,000 rows, and of its E-steps.</summary>
    public static void Items()
    {
        var test = new ItemTest(items: 40, rows: 5000);
        var clock = Stopwatch.StartNew();
        test.Model().Fit(test.Start).OrThrow().RequireConverged().OrThrow();
        Console.WriteLine(Invariant($"{clock.Elapsed.TotalSeconds:F2} {test.InEsteps.Elapsed.TotalSeconds:F2}"));
    }

    private static double LogJoint((double X, double Y)[] group, RealVector u, Logistic p)
    {
        var log = -(u[0] * u[0] + Math.Log(Math.Tau)) / 2;
        foreach (var (x, y) in group)
        {
            var logit = p.Intercept + p.Slope * x + p.Deviation * u[0];
            log += y * logit - Math.Log(1 + Math.Exp(logit));
        }
        return log;
    }

    public sealed record Logistic(double Intercept, double Slope, [Positive] double Deviation);
}
