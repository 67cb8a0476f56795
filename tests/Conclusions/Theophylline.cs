using MathNet.Numerics.Distributions;
using static EmFunctional.Examples.Pharmacokinetics;

namespace EmFunctional.Tests;

/// <summary>
/// One compartment with first-order absorption, as a pharmacologist would write it for SAEM. Each subject's (lKe, lKa,
/// lCl) are normal and independent.
/// </summary>
public static class Theophylline
{
    private static readonly Sample[][] Subjects = Examples.Pharmacokinetics.Subjects;

    /// <param name="step">The deviation of a Metropolis step, from that of the subjects.</param>
    public static Model<Population, Sums> Chain(Func<double, double> step) =>
        Model.FromChain<Population, Sums, double[][]>(
            (p, _) => [.. Subjects.Select(_ => p.Mean.ToArray())],
            (p, logs, seed) => Sweep(p, logs, step, seed.CreateRandom()),
            Mstep
        );

    /// <summary>It writes to the state that it is given.</summary>
    private static (Sums, double[][]) Sweep(Population p, double[][] logs, Func<double, double> step, Random random)
    {
        var squares = 0.0;
        foreach (var (i, own) in logs.Index())
        {
            var current = ResidualSquares(Subjects[i], own);
            for (var j = 0; j < own.Length; j++)
            {
                var old = own[j];
                own[j] += step(Sqrt(p.Variance[j])) * Normal.Sample(random, 0, 1);
                var proposed = ResidualSquares(Subjects[i], own);
                var ofPrior = (Pow(old - p.Mean[j], 2) - Pow(own[j] - p.Mean[j], 2)) / p.Variance[j];
                if (2 * Log(random.NextDouble()) < (current - proposed) / p.Residual + ofPrior)
                    current = proposed;
                else
                    own[j] = old;
            }
            squares += current;
        }
        return (new(Moments.FromRows(logs.Select(own => RealVector.Of(own))), squares), logs);
    }

    private static Population Mstep(Sums s, Population _) =>
        new(s.Logs.Mean, s.Logs.Scatter.Diagonal() / s.Logs.Weight, s.Squares / Subjects.Sum(rows => rows.Length));

    public sealed record Sums(Moments Logs, double Squares);
}
