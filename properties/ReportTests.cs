namespace EmFunctional.Properties;

/// <summary>What the laws say of models that are right but unusual, and how they say it of wrong ones.</summary>
public class ReportTests
{
    private static readonly Arbitrary<double[]> Values = Generators.Rows(10, 20, r =>
        r.Next(4) == 0 ? double.NaN : r.NextDouble()
    );

    [Fact]
    public void Statistics_with_an_entry_for_each_row_need_not_merge()
    {
        var report = Laws.Check(Cases.FromRows(Values, Filled, Generators.Between(0, 1)), 10);
        Assert.True(report.Passed, report.ToString());
        Assert.Equal((Verdict.Skipped, Verdict.Held), (report[Law.Merge].Verdict, report[Law.RowOrder].Verdict));
    }

    [Fact]
    public void An_exception_is_reported_under_its_law()
    {
        var readsPastTheEnd = Filled([1, 2]).WithQ((filled, mean) => filled[2] * mean);

        var result = Laws.Check(Cases.FromModel(readsPastTheEnd, 0.5), 3)[Law.RaisesQ];
        Assert.Equal(Verdict.Broken, result.Verdict);
        Assert.Matches("(?s)IndexOutOfRangeException.*threw, at .*ReportTests", result.Detail);
    }

    [Fact]
    public void An_exception_of_any_kind_is_a_finding()
    {
        var noWeights = new Dictionary<string, double>();
        var missesAKey = Filled([1, 2]).WithQ((_, mean) => noWeights["east"] * mean);

        var result = Laws.Check(Cases.FromModel(missesAKey, 0.5), 3)[Law.RaisesQ];

        Assert.Equal(Verdict.Broken, result.Verdict);
        Assert.Matches("(?s)KeyNotFoundException.*threw, at .*ReportTests", result.Detail);
    }

    [Fact]
    public void A_law_can_be_left_out()
    {
        var cases = Cases.FromModel(Filled([1, 2, double.NaN]).WithScore((_, _) => [1]), 0.5);
        Assert.False(Laws.Check(cases, 3).Passed);
        Assert.True(Laws.Check(cases.Without(Law.Fisher, Law.StandardErrors, Law.FixedPoint), 3).Passed);
    }

    [Fact]
    public void A_step_may_change_only_what_it_names()
    {
        var model = Model.Create((RealVector x) => x, (x, _) => x / 2, x => -x.Dot(x));
        var steps = model.Steps;
        var halveBoth = steps.Update("Half", (x, _) => x / 2, ["theta[1]"], StepKind.Raise);
        var cycle = steps.E >> halveBoth >> steps.E >> steps.M;
        var cases = Cases.FromModel(model, RealVector.Of(1, 2)).WithSchedule(_ => cycle);
        Assert.Contains("Half changed theta[2]", Laws.Check(cases, 3)[Law.Validity].Detail);
    }

    [Fact]
    public void A_model_that_nothing_can_check_does_not_pass()
    {
        var bare = Model.Create((double x) => x, (x, _) => x / 2);
        Assert.Equal(Verdict.Starved, Laws.Check(Cases.FromModel(bare, 0.5), 3)[Law.Ascent].Verdict);

        var sampled = Model.FromSampler((double x, Seed _) => x, (x, _) => x).WithQ((s, x) => -Pow(s - x, 2));
        Assert.Contains("exact E-step", PropertyAssert.Fails(Laws.All(Cases.FromModel(sampled, 0.5))));
    }

    [Fact]
    public void A_label_order_must_keep_the_likelihood()
    {
        var model = Filled([1, 2]).WithLabelOrder(mean => -mean);
        Assert.Contains("label order", Laws.Check(Cases.FromModel(model, 0.5), 3)[Law.RoundTrip].Detail);
    }

    [Theory]
    [InlineData("normal", Slip.NoConditionalVariance, Law.Fisher)]
    [InlineData("mixture", Slip.NoMixingWeights, Law.Fisher)]
    [InlineData("t", Slip.OnePlusNTimesNu, Law.MaximizesQ)]
    [InlineData("arrays", Slip.MutatesItsInput, Law.Purity)]
    public void A_report_opens_with_the_cause_and_explains_only_that(string model, Slip slip, Law law)
    {
        var report = Laws.Check(WrongModels.Of(model, slip), 10).ToString();
        Assert.StartsWith($"broken  {law}:", report);
        Assert.Single(report.Split('\n'), line => line.Contains("likely cause"));
    }

    /// <summary>A mean with values missing, whose statistics are the filled values.</summary>
    private static Model<double, RealVector> Filled(double[] y) =>
        Model.Create(
            estep: (double mean) => y.Select(value => double.IsNaN(value) ? mean : value).ToRealVector(),
            mstep: (filled, _) => filled.Average(),
            logLikelihood: mean => -y.Where(value => !double.IsNaN(value)).Sum(value => Pow(value - mean, 2)) / 2
        );
}
