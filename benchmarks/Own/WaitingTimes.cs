using MathNet.Numerics.Distributions;
using Sums = (double Fast, double FastTime, double Slow, double SlowTime);

namespace EmFunctional.Benchmarks;

/// <summary>A mixture of two exponentials, whose statistics are a tuple of doubles.</summary>
public sealed class WaitingTimes
{
    private readonly double[] times;

    public WaitingTimes(int rows)
    {
        var random = new Seed(1).CreateRandom();
        times = [.. Enumerable.Range(0, rows).Select(row => Exponential.Sample(random, row % 3 == 0 ? 5 : 1))];
    }

    public sealed record Parameters(double FastShare, double FastRate, double SlowRate);

    public static Parameters Start { get; } = new(0.5, 3, 0.5);

    public Model<Parameters, Sums> Model() =>
        EmFunctional.Model.FromRows<double, Parameters, Sums>(times, EstepOfRow, Mstep, threads: 1);

    public Expectation<Sums> EstepByHand(Parameters p)
    {
        Sums sums = default;
        var logLikelihood = 0.0;
        foreach (var time in times)
        {
            var fast = p.FastShare * p.FastRate * Math.Exp(-p.FastRate * time);
            var slow = (1 - p.FastShare) * p.SlowRate * Math.Exp(-p.SlowRate * time);
            var r = fast / (fast + slow);

            sums.Fast += r;
            sums.FastTime += r * time;
            sums.Slow += 1 - r;
            sums.SlowTime += (1 - r) * time;
            logLikelihood += Math.Log(fast + slow);
        }
        return Expectation.Of(sums, logLikelihood);
    }

    private static Expectation<Sums> EstepOfRow(double time, Parameters p)
    {
        var fast = p.FastShare * p.FastRate * Math.Exp(-p.FastRate * time);
        var slow = (1 - p.FastShare) * p.SlowRate * Math.Exp(-p.SlowRate * time);
        var r = fast / (fast + slow);
        return Expectation.Of((r, r * time, 1 - r, (1 - r) * time), Math.Log(fast + slow));
    }

    private static Parameters Mstep(Sums s, Parameters current) =>
        new(s.Fast / (s.Fast + s.Slow), s.Fast / s.FastTime, s.Slow / s.SlowTime);
}
