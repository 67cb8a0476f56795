using EmFunctional.Properties.Planted;

namespace EmFunctional.Properties;

public class OwnAcceleratorLaws
{
    [Fact]
    public void A_reckless_accelerator_is_safe_under_the_guard_but_of_no_use()
    {
        var counts = Generators.Create(random => RealVector.Generate(4, _ => random.Next(1, 200)));
        var cases = Cases
            .Create(counts, y => GeneCounting.Abo(y).OrThrow(), Generators.Simplex(3))
            .WithSchedule(steps => (steps.E >> steps.M).Accelerate("reckless", memory: 1.0, Overshoot));

        var report = Laws.Check(cases, count: 10 * Effort.Factor);

        Assert.Equal(
            [Law.Acceleration],
            report.Results.Where(result => result.Verdict == Verdict.Broken).Select(result => result.Law)
        );
        Assert.Equal(Verdict.Held, report[Law.Ascent].Verdict);
        Assert.Equal(Verdict.Held, report[Law.FixedPoint].Verdict);
    }

    [Theory]
    [InlineData("squarem(E-M)")]
    [InlineData("anderson(E-M)")]
    [InlineData("quasinewton(E-M)")]
    public void The_librarys_accelerators_and_rule_obey_their_laws(string schedule)
    {
        var slow = Cases.Create(Counts.Samples, y => new Counts(y, Counts.Slip.None).Basic(), Counts.Starts);
        var cases = slow.WithSchedule(steps => steps.Parse(schedule).OrThrow()).WithStop(Stop.Default);

        var report = Laws.Check(cases, count: 10 * Effort.Factor, laws: [Law.Acceleration, Law.Stopping]);

        Assert.All(report.Results, result => Assert.True(result.Verdict == Verdict.Held, result.ToString()));
    }

    /// <summary>Goes twice as far in each iteration, and never looks at the objective.</summary>
    private static (RealVector, double) Overshoot(FixedPointMap run, RealVector theta, double stretch) =>
        (theta + stretch * (run.Map(theta) - theta), 2 * stretch);
}
