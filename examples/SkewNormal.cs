using MathNet.Numerics;

namespace EmFunctional.Examples;

/// <summary>A family from outside the library: Azzalini's skew-normal, in a mixture and in a chain.</summary>
public static class SkewNormal
{
    public sealed record Skew(double Location, [Positive] double Scale, double Shape);

    public static Family<Skew> Create() => Family.FromDensity<Skew>("skew-normal", LogDensity, sample: Sample);

    // The density is 2 φ(z) Φ(shape z) / scale.
    private static double LogDensity(RealVector row, Skew p)
    {
        var z = (row[0] - p.Location) / p.Scale;
        return Log(2 / p.Scale) + Normal.PDFLn(0, 1, z) + LogPhi(p.Shape * z);
    }

    // Φ underflows near -38, so the far tail takes its asymptotic series.
    private static double LogPhi(double t) =>
        t > -35
            ? Log(SpecialFunctions.Erfc(-t / Sqrt(2)) / 2)
            : Normal.PDFLn(0, 1, t) - Log(-t) + Log(1 - Pow(t, -2) + 3 * Pow(t, -4) - 15 * Pow(t, -6));

    private static RealVector Sample(RealVector _, Skew p, Random random)
    {
        var (u, v) = (Normal.Sample(random, 0, 1), Normal.Sample(random, 0, 1));
        return [p.Location + p.Scale * (p.Shape * Abs(u) + v) / Sqrt(1 + p.Shape * p.Shape)];
    }

    public static void Run()
    {
        var family = Create();

        var eruptions = Samples.Table("faithful", "eruptions");
        var mixture = Mixture.Create(eruptions, family, components: 2).OrThrow();
        var fit = mixture.Fit().OrThrow();
        Console.WriteLine($"Eruptions: {fit.Status}, log-likelihood {fit.LogLikelihood:F6}");
        Console.WriteLine(mixture.StandardErrors(fit).OrThrow());

        // The reference is the best of 20 runs of R's optim on the likelihood, with the density of the package sn.
        const double Reference = -257.565976;
        Claim.That(fit.LogLikelihood - Reference is > -1e-5 and < 1e-5, "the mixture reaches the maximum that R finds");

        var waits = Samples.Table("geyser", "waiting");
        var chain = HiddenMarkov.Of(family, states: 2);
        var regimes = chain.Bind(waits).OrThrow().Fit().OrThrow();
        Console.WriteLine($"Waits: {regimes.Status}, log-likelihood {regimes.LogLikelihood:F6}");
        foreach (var state in regimes.Parameters.States)
            Console.WriteLine($"location {state.Location:F2}, scale {state.Scale:F2}, shape {state.Shape:F2}");

        var ahead = chain.Forecast(regimes.Parameters, waits, ahead: 5).OrThrow();
        Console.WriteLine($"The next five waits: {ahead.Select("expected[waiting]").Column(0)}");
    }
}
