namespace EmFunctional.Examples;

/// <summary>EM beside the methods that it is compared with, on a simulated t with μ = 27, σ² = 13 and ν = 5.</summary>
public static class Optimisers
{
    public static void Run()
    {
        var random = new Seed(1).CreateRandom();
        var values = StudentT.Samples(random, location: 27, scale: Sqrt(13), freedom: 5).Take(10_000).ToArray();
        var model = MultivariateStudent.Create(values, degreesOfFreedom: 5).OrThrow();
        var best = model.Fit().OrThrow();

        var start = new StudentParameters(20, 5, 5);
        var steps = model.Steps;
        var schedules = new[]
        {
            steps.E >> steps.M,
            steps.E >> steps.Expanded,
            steps.E >> steps.EmGradient(),
            steps.Newton(),
            steps.FisherScoring(),
            steps.GradientAscent(),
            steps.CoordinateAscent(),
        };

        Console.WriteLine($"{"schedule", -18}{"iterations", 11}{"passes", 8}{"rate", 7}");
        foreach (var schedule in schedules)
        {
            var states = model.Iterate(start, schedule).Until(Stop.Default).ToArray();
            var fit = states.ToFit();
            var rate = Convergence.FromStates(states).OrThrow().LogLinear;
            Console.WriteLine($"{schedule, -18}{fit.Iterations, 11}{fit.ESteps, 8}{rate, 7:F2}");

            var shortfall = best.LogLikelihood - fit.LogLikelihood;
            Claim.That(fit.Converged && shortfall < 1e-8, $"{schedule} reaches the maximum");
        }
    }
}
