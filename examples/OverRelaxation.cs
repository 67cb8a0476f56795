namespace EmFunctional.Examples;

/// <summary>Adaptive over-relaxation: go further than EM does, and further still for as long as that ascends.</summary>
public static class OverRelaxation
{
    // snippet: over-relaxation
    /// <summary>Slow growth, so that many steps succeed before one overshoots and wastes a pass.</summary>
    private const double Growth = 1.1;

    public static EmSchedule<TParams, TStats> Around<TParams, TStats>(EmSchedule<TParams, TStats> inner)
    {
        static (RealVector Next, double Rate) Propose(FixedPointMap run, RealVector theta, double rate)
        {
            var plain = run.Map(theta);
            var bold = theta + rate * (plain - theta);
            return run.Objective(bold) >= run.Objective(theta) ? (bold, Growth * rate) : (plain, 1.0);
        }

        return inner.Accelerate("over-relaxed", memory: 1.0, Propose);
    }

    // end

    public static void Run()
    {
        // snippet: over-relaxation-use
        var model = Samples.DeathNotices;
        var start = model.Start().OrThrow();
        var plain = model.Fit(start, model.Schedule).OrThrow();
        var relaxed = model.Fit(start, Around(model.Schedule)).OrThrow();
        // end

        SlowMixture.Report(model.Schedule, plain);
        SlowMixture.Report(Around(model.Schedule), relaxed);
        Claim.That(relaxed.ESteps < plain.ESteps / 2, "over-relaxation saves half of the passes");

        // snippet: over-relaxation-laws
        var cases = Cases.FromModel(model).WithSchedule(steps => Around(steps.E >> steps.M));
        var report = Laws.Check(cases, laws: [Law.Purity, Law.Validity, Law.Ascent, Law.Acceleration]);
        // end
        Claim.That(report.Results.All(law => law.Verdict == Verdict.Held), $"the laws hold: {report}");
    }
}
