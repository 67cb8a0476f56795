namespace EmFunctional.Examples;

/// <summary>Three ECM schedules on the growth curves, compared by the E-steps that they spend.</summary>
public static class Schedules
{
    public static void Run()
    {
        var (responses, designs) = Samples.Growth;

        // snippet: schedule-pipeline
        var summary =
            from model in NormalRegression.Create(responses, designs) // NaN marks a missing response
            let steps = model.Steps
            let cycle = steps.E >> steps.Coefficients >> steps.E >> steps.Covariance
            from fit in model.Fit(cycle.Squarem())
            from errors in model.StandardErrors(fit, ErrorMethod.Sem)
            select errors.ToString();
        // end
        Claim.That(summary.OrThrow().Contains("16.323", StringComparison.Ordinal), "the intercept is 16.323");

        var growth = NormalRegression.Create(responses, designs).OrThrow();
        Console.WriteLine($"{"schedule", -20}{"iterations", 11}{"E-steps", 9}{"M-steps", 9}{"log-likelihood", 16}");
        foreach (var text in new[] { "E-M1-M2", "E-M1-E-M2", "E-M1-M2-M1-M2", "anderson(E-M1-M2)" })
        {
            var fit = growth.Steps.Parse(text).Bind(schedule => growth.Fit(schedule)).OrThrow();
            Console.WriteLine(
                $"{text, -20}{fit.Iterations, 11}{fit.ESteps, 9}{fit.MSteps, 9}{fit.LogLikelihood, 16:F5}"
            );
            Claim.That(Abs(fit.LogLikelihood.GetValueOrDefault() + 196.64392) < 1e-5, $"{text} reaches the maximum");
        }

        // snippet: schedule-own-step
        var halfway = growth.Steps.Update(
            "Halfway",
            (statistics, p) =>
                growth
                    .Mstep(statistics, p)
                    .Map(best => p with { Coefficients = (p.Coefficients + best.Coefficients) / 2 }),
            updates: ["beta"],
            kind: StepKind.Raise
        );
        var subSteps = growth
            .Trace(growth.Start().OrThrow(), growth.Steps.E >> halfway >> growth.Steps.EmGradient("cov"))
            .Take(6);
        // end
        Claim.That(
            subSteps.Last().Objective > subSteps.First().Objective,
            "a schedule with a step of one's own ascends"
        );
    }
}
