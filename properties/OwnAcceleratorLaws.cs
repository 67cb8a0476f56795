namespace EmFunctional.Properties;

public class OwnAcceleratorLaws
{
    [Fact]
    public void A_reckless_accelerator_obeys_every_law_under_the_guard()
    {
        var counts = Generators.Create(random => RealVector.Generate(4, _ => random.Next(1, 200)));
        var cases = Cases
            .Create(counts, y => GeneCounting.Abo(y).OrThrow(), Generators.Simplex(3))
            .WithSchedule(steps => (steps.E >> steps.M).Accelerate("reckless", memory: 1.0, Overshoot));

        var report = Laws.Check(cases, count: 10 * Effort.Factor);

        Assert.True(report.Passed, report.ToString());
        Assert.Equal(Verdict.Held, report[Law.Ascent].Verdict);
        Assert.Equal(Verdict.Held, report[Law.FixedPoint].Verdict);
    }

    /// <summary>Goes twice as far in each iteration, and never looks at the objective.</summary>
    private static (RealVector, double) Overshoot(FixedPointMap run, RealVector theta, double stretch) =>
        (theta + stretch * (run.Map(theta) - theta), 2 * stretch);
}
