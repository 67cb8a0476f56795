using EmFunctional.Properties.Planted;

namespace EmFunctional.Properties;

/// <summary>With its default settings, a check catches each planted mistake and names the part that it is in.</summary>
public class PlantedMistakeTests
{
    public static IEnumerable<object[]> Names => Mistake.All.Select(mistake => new[] { mistake.Model, mistake.Name });

    [Theory]
    [MemberData(nameof(Names))]
    public void The_mistake_is_caught_and_its_part_is_named(string model, string name)
    {
        var mistake = Mistake.All.Single(one => one.Model == model && one.Name == name);

        var report = Laws.Check(mistake.Wrong());

        Assert.False(report.Passed, report.ToString());
        Assert.True(report.Suspects.ToHashSet().SetEquals(mistake.Suspects), report.ToString());
    }
}

/// <summary>Without its mistakes, each of those models passes. The long mode tries 200 seeds.</summary>
public class FalseAlarmTests
{
    public static TheoryData<string> Models => [.. Mistake.All.Select(mistake => mistake.Model).Distinct()];

    [Theory]
    [MemberData(nameof(Models))]
    public void The_right_model_passes(string model)
    {
        // Case i of a check is made from its seed + i, so seeds this far apart share no case.
        const int SeedSpacing = 1000;
        var cases = Mistake.All.First(mistake => mistake.Model == model).Right();

        for (var seed = 0; seed < 5 * Effort.Factor; seed++)
        {
            var report = Laws.Check(cases, count: 5, seed: SeedSpacing * seed);
            Assert.True(report.Passed, report.ToString());
        }
    }

    /// <summary>A uniqueness ends near 1e-11, where the E-step's rounding is as large as a difference step's gain.</summary>
    [Fact]
    public void Rounding_in_the_estep_is_no_mistake()
    {
        var report = Laws.Check(Factors.Small(Factors.Slip.None), count: 1, seed: 16001, laws: [Law.StandardErrors]);

        Assert.True(report.Passed, report.ToString());
    }
}
