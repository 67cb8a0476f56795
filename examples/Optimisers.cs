namespace EmFunctional.Examples;

/// <summary>EM beside the methods that it is compared with, on a simulated t with μ = 27, σ² = 13 and ν = 5.</summary>
public static class Optimisers
{
    public static void Run()
    {
        var model = MultivariateStudent
            .Create(
                StudentT.Samples(new Seed(1).CreateRandom(), 27, Sqrt(13), 5).Take(10_000).ToArray(),
                degreesOfFreedom: 5
            )
            .OrThrow();
        var (steps, start, best) = (model.Steps, new StudentParameters(20, 5, 5), model.Fit().OrThrow());

        Console.WriteLine($"{"schedule", -18}{"iterations", 11}{"passes", 8}{"rate", 7}");
        foreach (
            var schedule in new[]
            {
                steps.E >> steps.M,
                steps.E >> steps.Expanded,
                steps.E >> steps.EmGradient(),
                steps.Newton(),
                steps.FisherScoring(),
                steps.GradientAscent(),
                steps.CoordinateAscent(),
            }
        )
        {
            var states = model.Iterate(start, schedule).Until(Stop.Default).ToArray();
            var fit = states.ToFit();
            Console.WriteLine(
                $"{schedule, -18}{fit.Iterations, 11}{fit.ESteps, 8}{Convergence.FromStates(states).OrThrow().LogLinear, 7:F2}"
            );
            Claim.That(
                fit.Converged && best.LogLikelihood - fit.LogLikelihood < 1e-8,
                $"{schedule} reaches the maximum"
            );
        }
    }
}
