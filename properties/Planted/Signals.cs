using MathNet.Numerics.Distributions;

namespace EmFunctional.Properties.Planted;

/// <summary>
/// Variational EM. Each observation is two hidden parts plus noise of variance one, and the parts are N(mean, 1) and
/// N(0, variance). The approximation takes them as independent normals, and its state is their means.
/// </summary>
public sealed class Signals(double[] y, Signals.Slip slip)
{
    public enum Slip
    {
        None,
        UpdateIgnoresTheOtherPart,
        BoundLacksTheEntropy,
        StatisticsLackTheVariance,
        MstepTakesTheDeviation,
    }

    public sealed record Parameters(double Mean, [Positive] double Variance);

    /// <summary>The expected sum of the first parts, and the expected sum of squares of the second.</summary>
    public sealed record Sums(double N, double First, double SecondSquares);

    public static Cases Variational(Slip slip)
    {
        var rows = Generators.Rows(10, 20, random => Normal.Sample(random, 1, 3));
        var starts = Generators.Create(random => new Parameters(random.NextDouble(), 1 + 3 * random.NextDouble()));
        return Cases.Create(rows, y => new Signals(y, slip).ToModel(), starts);
    }

    private static double Q(Sums s, Parameters p) =>
        p.Mean * s.First - (s.N * p.Mean * p.Mean + s.N * Log(p.Variance) + s.SecondSquares / p.Variance) / 2;

    private Model<Parameters, Sums> ToModel() =>
        Model.FromLowerBound<Parameters, Sums, double[]>((_, _) => new double[y.Length], Improve, Mstep).WithQ(Q);

    /// <summary>Updates the first part given the second, and then the second given the first.</summary>
    private (Sums, double, double[]) Improve(Parameters p, double[] old)
    {
        const double FirstVariance = 0.5;
        var secondVariance = p.Variance / (p.Variance + 1);

        double[] first = [.. y.Select((observed, i) => (p.Mean + observed - old[i]) / 2)];
        var second = old;
        for (var i = 0; i < y.Length; i++)
            second[i] = secondVariance * (y[i] - (slip == Slip.UpdateIgnoresTheOtherPart ? 0 : first[i]));

        double BoundOfRow(int i)
        {
            var ofNoise = Pow(y[i] - first[i] - second[i], 2) + FirstVariance + secondVariance;
            var ofFirst = Pow(first[i] - p.Mean, 2) + FirstVariance;
            var ofSecond = Log(p.Variance) + (second[i] * second[i] + secondVariance) / p.Variance;
            var entropy = slip == Slip.BoundLacksTheEntropy ? 0 : Log(FirstVariance * secondVariance);
            return (entropy - ofNoise - ofFirst - ofSecond) / 2;
        }

        var spread = slip == Slip.StatisticsLackTheVariance ? 0 : secondVariance;
        var sums = new Sums(y.Length, first.Sum(), second.Sum(mean => mean * mean + spread));
        return (sums, Enumerable.Range(0, y.Length).Sum(BoundOfRow), second);
    }

    private Parameters Mstep(Sums s, Parameters current)
    {
        var variance = s.SecondSquares / s.N;
        return new(s.First / s.N, slip == Slip.MstepTakesTheDeviation ? Sqrt(variance) : variance);
    }
}
