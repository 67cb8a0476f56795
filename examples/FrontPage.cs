namespace EmFunctional.Examples;

/// <summary>The README's examples. An empty line ends the output of each.</summary>
public static class FrontPage
{
    public static void Run()
    {
        // snippet: front-latencies
        double[] milliseconds = [11, 14, 9, 12, 88, 10, 13, 104, 12, 8, 95, 11, 15, 79, 10, 112];

        var model = Mixture.Create(milliseconds, Family.Normal(), components: 2).OrThrow();
        var best = model.Fit().OrThrow();

        var (shares, kinds) = best.Parameters;
        for (var k = 0; k < kinds.Count; k++)
            Console.WriteLine($"{100 * shares[k]:F0}% take about {kinds[k].Mean[0]:F0} ms");

        var labels = model.Predict(best, milliseconds).OrThrow().Labels;
        Console.WriteLine($"The kind of each: {labels}");
        // end
        Console.WriteLine();

        // snippet: front-schedule
        var steps = model.Steps;
        var multicycle = steps.E >> steps.Weights >> steps.E >> steps.Components;

        var doubled = multicycle.Accelerate("doubled", memory: 0, (run, current, memory) =>
        {
            var plain = run.Map(current);
            var bold = current + 2 * (plain - current);
            return (run.Objective(bold) >= run.Objective(current) ? bold : plain, memory);
        });
        var same = model.Fit(doubled).OrThrow();
        Console.WriteLine($"{doubled}: log L {same.LogLikelihood:F4}, and by default {best.LogLikelihood:F4}");
        // end
        Console.WriteLine();
        Claim.That(Abs(same.LogLikelihood!.Value - best.LogLikelihood!.Value) < 1e-6, "every schedule has one maximum");

        // snippet: front-law
        var mistaken = Model.Create(
            estep: (double lambda) => 125 * lambda / (lambda + 1), // It should be lambda + 2.
            mstep: (x4, _) => (34 + x4) / (72 + x4),
            logLikelihood: lambda => 34 * Log(lambda) + 38 * Log(1 - lambda) + 125 * Log(2 + lambda)
        );
        var cases = Cases.FromModel(mistaken, 0.5);
        var report = Laws.Check(cases);
        Console.WriteLine(report[Law.FixedPoint]);
        // end
        Claim.That(report[Law.FixedPoint].Verdict == Verdict.Broken, $"a law catches the mistake\n{report}");
    }
}
