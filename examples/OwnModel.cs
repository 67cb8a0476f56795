namespace EmFunctional.Examples;

/// <summary>Lifetimes from a mixture of two exponentials, written from nothing.</summary>
public static class OwnModel
{
    // snippet: own-record
    public sealed record Lifetimes([Probability] double Early, [Positive] double Fast, [Positive] double Slow);

    // end

    public static void Run()
    {
        var random = new Seed(1).CreateRandom();
        double[] times = [.. Enumerable.Range(0, 1000).Select(i => Exponential.Sample(random, i % 4 == 0 ? 5 : 0.2))];

        // snippet: own-rows
        var model = Model
            .FromRows(
                times,
                estep: (double t, Lifetimes p) =>
                {
                    var (early, late) = (
                        p.Early * Exponential.PDF(p.Fast, t),
                        (1 - p.Early) * Exponential.PDF(p.Slow, t)
                    );
                    var z = early / (early + late);
                    return Expectation.Of(
                        (Early: z, EarlyTime: z * t, Late: 1 - z, LateTime: (1 - z) * t),
                        Log(early + late)
                    );
                },
                mstep: (s, _) => new Lifetimes(s.Early / (s.Early + s.Late), s.Early / s.EarlyTime, s.Late / s.LateTime)
            )
            .WithQ(
                (s, p) =>
                    s.Early * Log(p.Early * p.Fast)
                    - p.Fast * s.EarlyTime
                    + s.Late * Log((1 - p.Early) * p.Slow)
                    - p.Slow * s.LateTime
            );

        var fit = model.Fit(new Lifetimes(0.5, 2, 1)).OrThrow();
        Console.WriteLine(model.StandardErrors(fit).OrThrow());
        // end

        // snippet: own-holding
        var restricted = model.Holding("early", 0.25).Fit(fit.Parameters).OrThrow();
        var mode = model
            .WithPrior(new GammaPrior("fast", 10, 2) & new BetaPrior("early", 2, 2))
            .Fit(fit.Parameters)
            .OrThrow();
        // end
        Claim.That(
            restricted.Converged && mode.Converged && restricted.LogLikelihood < fit.LogLikelihood,
            "a restricted fit converges below the free one"
        );
    }
}
