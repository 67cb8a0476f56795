namespace EmFunctional.Examples;

/// <summary>Three ECM schedules on the growth curves, compared by the E-steps that they spend.</summary>
public static class Schedules
{
    public static void Run()
    {
        var (responses, designs) = Samples.Growth;
        FitInOneQuery(responses, designs);

        var growth = NormalRegression.Create(responses, designs).OrThrow();
        CompareCosts(growth);
        TraceOwnStep(growth);
    }

    private static void FitInOneQuery(double[][] responses, RealMatrix[] designs)
    {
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
    }

    private static void CompareCosts(NormalRegression growth)
    {
        const double Maximum = -196.64392;
        string[] schedules = ["E-M1-M2", "E-M1-E-M2", "E-M1-M2-M1-M2", "anderson(E-M1-M2)"];

        Console.WriteLine($"{"schedule", -20}{"iterations", 11}{"E-steps", 9}{"M-steps", 9}{"log-likelihood", 16}");
        foreach (var text in schedules)
        {
            var schedule = growth.Steps.Parse(text).OrThrow();
            var fit = growth.Fit(schedule).OrThrow();
            var logLikelihood = fit.LogLikelihood.GetValueOrDefault();

            Console.WriteLine($"{text, -20}{fit.Iterations, 11}{fit.ESteps, 9}{fit.MSteps, 9}{logLikelihood, 16:F5}");
            Claim.That(Abs(logLikelihood - Maximum) < 1e-5, $"{text} reaches the maximum");
        }
    }

    private static void TraceOwnStep(NormalRegression growth)
    {
        // snippet: schedule-own-step
        Either<EmError, RegressionParameters> MoveHalfway(Moments statistics, RegressionParameters p) =>
            growth.Mstep(statistics, p).Map(best => p with { Coefficients = (p.Coefficients + best.Coefficients) / 2 });

        var steps = growth.Steps;
        var halfway = steps.Update("Halfway", MoveHalfway, updates: ["beta"], kind: StepKind.Raise);
        var cycle = steps.E >> halfway >> steps.EmGradient("cov");
        var subSteps = growth.Trace(growth.Start().OrThrow(), cycle).Take(6);
        // end
        var ascends = subSteps.Last().Objective > subSteps.First().Objective;
        Claim.That(ascends, "a schedule with a step of one's own ascends");
    }
}
