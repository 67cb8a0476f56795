namespace EmFunctional.Examples;

/// <summary>Lifetimes from a mixture of two exponentials, written from nothing.</summary>
public static class OwnModel
{
    // snippet: own-record
    public sealed record Lifetimes([Probability] double Early, [Positive] double Fast, [Positive] double Slow);

    // end

    // snippet: own-rows
    // The expected number of early and of late failures, and the total lifetime of each kind.
    public sealed record Sums(double Early, double EarlyTime, double Late, double LateTime);

    public static Expectation<Sums> Estep(double time, Lifetimes p)
    {
        var early = p.Early * Exponential.PDF(p.Fast, time);
        var late = (1 - p.Early) * Exponential.PDF(p.Slow, time);
        var z = early / (early + late); // The probability that this failure is an early one.

        var sums = new Sums(Early: z, EarlyTime: z * time, Late: 1 - z, LateTime: (1 - z) * time);
        return Expectation.Of(sums, logLikelihood: Log(early + late));
    }

    public static Lifetimes Mstep(Sums s, Lifetimes current) =>
        new(Early: s.Early / (s.Early + s.Late), Fast: s.Early / s.EarlyTime, Slow: s.Late / s.LateTime);

    public static double Q(Sums s, Lifetimes p) =>
        s.Early * Log(p.Early * p.Fast)
        - p.Fast * s.EarlyTime
        + s.Late * Log((1 - p.Early) * p.Slow)
        - p.Slow * s.LateTime;

    // end

    public static void Run()
    {
        var times = Simulate(count: 1000);

        // snippet: own-fit
        var model = Model.FromRows<double, Lifetimes, Sums>(times, Estep, Mstep).WithQ(Q);

        var fit = model.Fit(new Lifetimes(Early: 0.5, Fast: 2, Slow: 1)).OrThrow();
        Console.WriteLine(model.StandardErrors(fit).OrThrow());
        // end

        // snippet: own-holding
        var restricted = model.Holding("early", 0.25).Fit(fit.Parameters).OrThrow();

        var prior = new GammaPrior("fast", 10, 2) & new BetaPrior("early", 2, 2);
        var mode = model.WithPrior(prior).Fit(fit.Parameters).OrThrow();
        // end
        Claim.That(
            restricted.Converged && mode.Converged && restricted.LogLikelihood < fit.LogLikelihood,
            "a restricted fit converges below the free one"
        );
    }

    /// <summary>Every fourth failure is an early one.</summary>
    private static double[] Simulate(int count)
    {
        var random = new Seed(1).CreateRandom();
        return [.. Enumerable.Range(0, count).Select(i => Exponential.Sample(random, rate: i % 4 == 0 ? 5 : 0.2))];
    }
}
