using MathNet.Numerics;

namespace EmFunctional.Examples;

/// <summary>
/// EM, Fisher scoring and gradient ascent with a fixed step, on thirty values from p N(μ, 1) + (1 − p) N(0, 1).
/// </summary>
public static class Scoring
{
    /// <summary>The integrands vanish this many standard deviations beyond the two means.</summary>
    private const double Reach = 8;

    public sealed record Shifted(double P, double Mu);

    public static void Run()
    {
        var values = Samples.Table("thirty-values").Column(0);
        var model = Model
            .FromRows(
                values,
                estep: (double y, Shifted at) => Estep(y, at),
                mstep: (sums, _) => new Shifted(sums.Count / values.Count, sums.Total / sums.Count)
            )
            .WithExpectedInformation(at => values.Count * InformationOfOneValue(at));

        var steps = model.Steps;
        Console.WriteLine($"{"schedule", -22}{"first p", 9}{"first μ", 9}{"iterations", 12}");
        foreach (var schedule in new[] { steps.E >> steps.M, steps.FisherScoring(), steps.FixedGradient(0.005) })
        {
            var states = model.Iterate(new Shifted(0.6, 3.5), schedule).Until(Stop.Default).ToArray();
            var first = states[1].Parameters;
            var last = states[^1].Parameters;
            Console.WriteLine($"{schedule, -22}{first.P, 9:F4}{first.Mu, 9:F4}{states[^1].Iteration, 12}");

            var distance = Abs(last.P - 0.672793) + Abs(last.Mu - 4.131643);
            Claim.That(distance < 1e-4, $"{schedule} reaches the maximum that R finds");
        }
    }

    private static Expectation<(double Count, double Total)> Estep(double y, Shifted at)
    {
        var membership = at.P * Normal.PDF(at.Mu, 1, y) / Density(y, at);
        return Expectation.Of((membership, membership * y), Log(Density(y, at)));
    }

    private static double Density(double y, Shifted at) =>
        at.P * Normal.PDF(at.Mu, 1, y) + (1 - at.P) * Normal.PDF(0, 1, y);

    /// <summary>∫ ∇f ∇fᵀ / f dy for the density f. It has no closed form, so it is found by quadrature.</summary>
    private static RealMatrix InformationOfOneValue(Shifted at)
    {
        RealVector Slopes(double y) =>
            [Normal.PDF(at.Mu, 1, y) - Normal.PDF(0, 1, y), at.P * (y - at.Mu) * Normal.PDF(at.Mu, 1, y)];

        double Entry(int i, int j)
        {
            double Integrand(double y) => Slopes(y)[i] * Slopes(y)[j] / Density(y, at);
            return Integrate.GaussLegendre(Integrand, Min(0, at.Mu) - Reach, Max(0, at.Mu) + Reach, order: 128);
        }

        return RealMatrix.Generate(2, 2, Entry);
    }
}
