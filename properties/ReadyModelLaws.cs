namespace EmFunctional.Properties;

public class ReadyModelLaws
{
    public static TheoryData<string> Names => [.. ReadyModels.All.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_law_that_applies_holds(string model)
    {
        var report = Laws.Check(ReadyModels.All[model], count: 6 * Effort.Factor);

        Assert.True(report.Passed, report.ToString());
        List<Law> mayNotApply = [Law.Merge, Law.RowOrder, Law.Weights, Law.Equivariance];
        if (model == "raking")
            mayNotApply.AddRange([Law.Sampler, Law.StandardErrors]);

        var mustHold = report.Results.Where(result => !mayNotApply.Contains(result.Law));
        Assert.All(mustHold, result => Assert.Equal(Verdict.Held, result.Verdict));
    }
}

public class ReadyModelAscent
{
    [Seeded(15)]
    public Property Every_model_ascends() =>
        ReadyModels.All.Values.Select(Laws.Ascent).Aggregate((all, next) => all.And(next));

    [Seeded(10)]
    public Property One_property_covers_every_law() => Laws.All(ReadyModels.All["abo"]);
}
