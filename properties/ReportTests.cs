using EmFunctional.Properties.Planted;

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

    /// <summary>The log-likelihood peaks at 0, and each run starts from a point near 1.</summary>
    [Theory]
    [InlineData(0, "but no step ever changes it")]
    [InlineData(1, "but the next cycle lowers it")]
    public void A_step_that_falls_is_not_reported_as_one_that_stays(double shift, string expected)
    {
        var model = Model.Create(
            estep: (double mean) => mean,
            mstep: (mean, _) => mean + shift,
            logLikelihood: mean => -mean * mean
        );

        var result = Laws.Check(Cases.FromModel(model, 1.0), 3)[Law.FixedPoint];

        Assert.Equal(Verdict.Broken, result.Verdict);
        Assert.Contains(expected, result.Detail);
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
        Assert.StartsWith(
            "Not passed, though no law was broken: Ascent was starved",
            Laws.Check(Cases.FromModel(bare, 0.5), 3).ToString()
        );

        var sampled = Model.FromSampler((double x, Seed _) => x, (x, _) => x);
        Assert.Contains("Add one", PropertyAssert.Fails(Laws.All(Cases.FromModel(sampled, 0.5))));
    }

    [Fact]
    public void A_report_names_the_parts_that_nothing_checked()
    {
        var model = Filled([1, 2]).WithExpectedInformation(_ => RealMatrix.Identity(1));

        var report = Laws.Check(Cases.FromModel(model, 0.5), 3);

        Assert.True(report.Passed, report.ToString());
        Assert.Equal([ModelPart.ExpectedInformation], report.Unchecked);
        Assert.EndsWith("Parts that no law checked: ExpectedInformation.", report.ToString());
    }

    [Fact]
    public void An_exception_from_the_generator_is_a_finding()
    {
        var data = Generators.Create<double[]>(_ => throw new FormatException("No data."));

        var report = Laws.Check(Cases.Create(data, Filled, Generators.Between(0, 1)), 3);

        Assert.StartsWith("FormatException: No data.", report[Law.Purity].Detail);
    }

    [Fact]
    public void Progress_rises_through_every_law()
    {
        var seen = new List<LawProgress>();

        Laws.Check(Lifetimes.Exact(Lifetimes.Slip.None), count: 4, progress: seen.Add);

        Assert.Equal(Enum.GetValues<Law>(), seen.Select(progress => progress.Law).Distinct());
        Assert.Equal(0, seen[0].Share);
        Assert.InRange(seen[^1].Share, 0.9, 1);
        Assert.Equal(seen.Select(progress => progress.Share).Order(), seen.Select(progress => progress.Share));
    }

    [Fact]
    public void A_cancelled_check_stops_at_the_next_call_and_does_not_pass()
    {
        const int CallsBeforeCancelling = 100;
        using var source = new CancellationTokenSource();
        var calls = 0;
        double CountedQ(RealVector filled, double mean)
        {
            if (++calls == CallsBeforeCancelling)
                source.Cancel();
            return -filled.Sum(value => Pow(value - mean, 2)) / 2;
        }

        var report = Laws.Check(Cases.FromModel(Filled([1, 2]).WithQ(CountedQ), 0.5), cancellation: source.Token);

        Assert.Equal(CallsBeforeCancelling, calls);
        Assert.Equal(Verdict.Cancelled, report[Law.Ascent].Verdict);
        Assert.False(report.Passed);
    }

    [Fact]
    public void A_right_score_on_a_simplex_passes()
    {
        RealVector counts = [12, 30, 7];
        var multinomial = Model
            .Create((Simplex _) => counts, (seen, _) => Simplex.FromCounts(seen), p => p.LogLikelihood(counts))
            .WithScore((seen, p) => RealVector.Generate(3, k => seen[k] / p[k]));

        var report = Laws.Check(Cases.FromModel(multinomial, Simplex.Uniform(3)), 5);

        Assert.True(report.Passed, report.ToString());
    }

    [Fact]
    public void A_start_far_from_zero_is_moved_by_the_datas_spread()
    {
        var meansTried = new List<double>();
        var heights = Filled([169, 170, 171, 172]).WithWarnings(Record);
        IEnumerable<Warning> Record(double mean)
        {
            meansTried.Add(mean);
            return [];
        }

        Laws.Check(Cases.FromModel(heights, 170), laws: [Law.Purity]);

        // The mean of four rows of variance one has a standard error of a half.
        Assert.InRange(meansTried.Max(mean => Abs(mean - 170)), 1, 1.5001);
    }

    [Fact]
    public void A_closed_form_may_be_given_as_a_model_under_its_prior()
    {
        var prior = Prior.Create<double>("standard normal", mean => -mean * mean / 2);
        var plain = Filled([1, 2, 6]);
        var model = plain.WithConjugate(given =>
            plain.WithPrior(given, (filled, _) => filled.Sum() / (filled.Count + 1))
        );

        Assert.Equal(9.0 / 4, model.WithPrior(prior).Mstep([1, 2, 6], 0).OrThrow());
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
    [InlineData("arrays", Slip.HiddenState, Law.Purity)]
    public void A_report_opens_with_the_cause_and_explains_only_that(string model, Slip slip, Law law)
    {
        var report = Laws.Check(WrongModels.Of(model, slip), 10).ToString();
        Assert.StartsWith("Failed. Broken: ", report);
        Assert.StartsWith($"broken  {law}:", report.Split('\n')[1]);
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
