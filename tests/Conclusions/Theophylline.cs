using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

/// <summary>
/// One compartment with first-order absorption, as a pharmacologist would write it for SAEM. Each subject's (lKe, lKa,
/// lCl) are normal and independent.
/// </summary>
public static class Theophylline
{
    public static readonly Population Start = new([-2, 0, -3], [1, 1, 1], 1);

    private static readonly (double Dose, double Time, double Level)[][] Subjects =
    [
        .. Numbers("theoph", "Subject")
            .Zip(Numbers("theoph", "Dose").Zip(Numbers("theoph", "Time"), Numbers("theoph", "conc")))
            .GroupBy(row => row.Item1, row => row.Item2)
            .Select(rows => rows.ToArray()),
    ];

    /// <param name="step">The deviation of a Metropolis step, from that of the subjects.</param>
    public static Model<Population, Sums> Chain(Func<double, double> step) =>
        Model.FromChain<Population, Sums, double[][]>(
            (p, _) => [.. Subjects.Select(_ => p.Mean.ToArray())],
            (p, logs, seed) => Sweep(p, logs, step, seed.CreateRandom()),
            Mstep
        );

    /// <summary>The same model with nothing derived. What is hidden is in standard units.</summary>
    public static JointModel<int, RealVector, Population> FromDensity() =>
        Model.FromJoint<int, RealVector, Population>(
            Enumerable.Range(0, Subjects.Length),
            Latent.Normal(3),
            (subject, u, p) =>
            {
                double[] logs = [.. u.Select((z, j) => p.Mean[j] + Sqrt(p.Variance[j]) * z)];
                var ofLevels =
                    Subjects[subject].Length * Log(Tau * p.Residual) + ResidualSquares(subject, logs) / p.Residual;
                return u.Sum(z => Normal.PDFLn(0, 1, z)) - ofLevels / 2;
            }
        );

    /// <summary>It writes to the state that it is given.</summary>
    private static (Sums, double[][]) Sweep(Population p, double[][] logs, Func<double, double> step, Random random)
    {
        var squares = 0.0;
        foreach (var (i, own) in logs.Index())
        {
            var current = ResidualSquares(i, own);
            for (var j = 0; j < own.Length; j++)
            {
                var old = own[j];
                own[j] += step(Sqrt(p.Variance[j])) * Normal.Sample(random, 0, 1);
                var proposed = ResidualSquares(i, own);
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

    private static double ResidualSquares(int subject, double[] logs)
    {
        var (ke, ka, clearance) = (Exp(logs[0]), Exp(logs[1]), Exp(logs[2]));
        var scale = ke * ka / (clearance * (ka - ke));
        var sum = 0.0;
        foreach (var (dose, time, level) in Subjects[subject])
        {
            var residual = level - dose * scale * (Exp(-ke * time) - Exp(-ka * time));
            sum += residual * residual;
        }
        return sum;
    }

    public sealed record Population(RealVector Mean, [Positive] RealVector Variance, [Positive] double Residual);

    public sealed record Sums(Moments Logs, double Squares);
}
