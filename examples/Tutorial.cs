namespace EmFunctional.Examples;

/// <summary>The program that docs/tutorial.md builds up. An empty line ends the output of each of its parts.</summary>
public static class Tutorial
{
    // snippet: tutorial-types
    public sealed record Usage([Probability] double Dormant, [Positive] double Rate);

    public sealed record Totals(double Dormant, double Active, double Tickets);

    // end

    public static void Run()
    {
        // snippet: tutorial-likelihood
        // So many accounts filed 0, 1, 2, 3, 4 and 5 tickets.
        int[] tickets = [0, 1, 2, 3, 4, 5];
        double[] accounts = [760, 150, 62, 21, 6, 1];

        // The probability that an account is of each kind and files y tickets.
        static double DormantAnd(int y, Usage p) => y == 0 ? p.Dormant : 0;
        static double ActiveAnd(int y, Usage p) => (1 - p.Dormant) * Poisson.PMF(p.Rate, y);
        // end

        // snippet: tutorial-draft
        var draft = Model.FromJoint<int, int, Usage>(
            tickets,
            Latent.Classes(2),
            (y, kind, p) => Log(kind == 0 ? DormantAnd(y, p) : ActiveAnd(y, p)),
            weights: accounts
        );

        var start = new Usage(Dormant: 0.1, Rate: 1);
        var first = draft.Fit(start).OrThrow();
        Console.WriteLine(
            $"dormant {first.Parameters.Dormant:F4}, rate {first.Parameters.Rate:F4}, log L {first.LogLikelihood:F3}"
        );
        // end
        Console.WriteLine();

        // snippet: tutorial-steps
        static Expectation<Totals> Estep(int y, Usage p)
        {
            var likelihood = DormantAnd(y, p) + ActiveAnd(y, p);
            var z = DormantAnd(y, p) / likelihood;
            return Expectation.Of(new Totals(Dormant: z, Active: 1 - z, Tickets: (1 - z) * y), Log(likelihood));
        }

        static Usage Mstep(Totals s, Usage current) =>
            new(Dormant: s.Dormant / (s.Dormant + s.Active), Rate: s.Tickets / s.Active);

        static double Q(Totals s, Usage p) =>
            s.Dormant * Log(p.Dormant) + s.Active * (Log(1 - p.Dormant) - p.Rate) + s.Tickets * Log(p.Rate);

        var model = Model.FromRows<int, Usage, Totals>(tickets, Estep, Mstep, weights: accounts).WithQ(Q);
        // end

        // snippet: tutorial-states
        foreach (var state in model.Iterate(start).Take(4))
        {
            var (dormant, rate) = state.Parameters;
            Console.WriteLine(
                $"{state.Iteration}: dormant {dormant:F4}, rate {rate:F4}, log L {state.LogLikelihood:F3}"
            );
        }

        var plain = model.Iterate(start).Until(Stop.Default).ToFit();
        Console.WriteLine($"{plain.Status} after {plain.Iterations} iterations, log L {plain.LogLikelihood:F3}");
        // end
        Console.WriteLine();

        // snippet: tutorial-laws
        static Usage Slip(Totals s, Usage current) => Mstep(s, current) with { Rate = s.Tickets / (s.Active + 1) };

        var wrong = Model.FromRows<int, Usage, Totals>(tickets, Estep, Slip, weights: accounts).WithQ(Q);
        var cases = Cases.FromModel(wrong, start);
        var ofWrong = Laws.Check(cases);
        var ofRight = Laws.Check(Cases.FromModel(model, start).Against(draft));

        Console.WriteLine(ofWrong[Law.MaximizesQ]);
        Console.WriteLine($"Suspects: {ofWrong.Suspects}. The right model passes: {ofRight.Passed}.");
        // end
        Console.WriteLine();

        // snippet: tutorial-schedule
        static Usage UpdateShare(Totals s, Usage p) => p with { Dormant = s.Dormant / (s.Dormant + s.Active) };
        static Usage UpdateRate(Totals s, Usage p) => p with { Rate = s.Tickets / s.Active };

        var e = model.Steps.E;
        var m1 = model.Steps.Update("M1", UpdateShare, updates: ["dormant"]);
        var m2 = model.Steps.Update("M2", UpdateRate, updates: ["rate"]);
        var multicycle = e >> m1 >> e >> m2;

        foreach (
            var schedule in new[] { model.Schedule, multicycle, multicycle.Squarem(), model.Schedule.Accelerate() }
        )
        {
            var run = model.Fit(start, schedule).OrThrow();
            Console.WriteLine($"{schedule}: {run.ESteps} passes, log L {run.LogLikelihood:F3}");
        }
        // end
        Console.WriteLine();

        // snippet: tutorial-errors
        var fit = model.Fit(start).OrThrow().RequireConverged().OrThrow();
        var errors = model.StandardErrors(fit, ErrorMethod.Sem).OrThrow();
        Console.WriteLine(errors);
        Console.WriteLine(errors.Derive("tickets per account", p => (1 - p.Dormant) * p.Rate));
        // end

        Claim.That(ofRight.Passed && ofWrong.Suspects.Contains(ModelPart.Mstep), "the laws blame the M-step");
        Claim.That(
            Abs((1 - fit.Parameters.Dormant) * fit.Parameters.Rate - 0.366) < 1e-6,
            "the fit has the data's mean"
        );
    }
}
