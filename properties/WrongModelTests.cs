using System.Globalization;
using System.Text.RegularExpressions;
using EmFunctional.Properties.Planted;

namespace EmFunctional.Properties;

public partial class WrongModelTests
{
    [Theory]
    [InlineData("normal")]
    [InlineData("t")]
    [InlineData("regression")]
    [InlineData("mixture")]
    [InlineData("linkage")]
    [InlineData("arrays")]
    public void Without_its_mistakes_each_model_passes(string model)
    {
        var report = Laws.Check(WrongModels.Of(model, Slip.None), 15 * Effort.Factor);
        Assert.True(report.Passed, report.ToString());
    }

    [Theory]
    [InlineData("normal", Slip.NoConditionalVariance, Law.Fisher, Law.Jensen, Law.FixedPoint)]
    [InlineData("normal", Slip.DivisorOneLess, Law.MaximizesQ, Law.FixedPoint)]
    [InlineData("normal", Slip.MeanForSum, Law.Merge)]
    [InlineData("normal", Slip.SkipsTheFirstRow, Law.RowOrder)]
    [InlineData("normal", Slip.IgnoresWeights, Law.Weights)]
    [InlineData("normal", Slip.AbsoluteFloor, Law.Equivariance)]
    [InlineData("normal", Slip.MemberLeftOutOfCoordinates, Law.RoundTrip)]
    [InlineData("t", Slip.OnePlusNTimesNu, Law.Ascent, Law.RaisesQ)]
    [InlineData("t", Slip.ScaleAboutOldLocation, Law.MaximizesQ)]
    [InlineData("regression", Slip.TransposedNormalMatrix, Law.Ascent, Law.RaisesQ)]
    [InlineData("mixture", Slip.NoMixingWeights, Law.Fisher, Law.FixedPoint)]
    [InlineData("mixture", Slip.WeightsNotNormalised, Law.Validity)]
    [InlineData("linkage", Slip.PriorLeftOut, Law.MaximizesQ, Law.FixedPoint)]
    [InlineData("linkage", Slip.LikelihoodOfAnotherModel, Law.Fisher, Law.Ascent)]
    [InlineData("linkage", Slip.WrongSampler, Law.Sampler)]
    [InlineData("linkage", Slip.WrongScore, Law.Fisher)]
    [InlineData("linkage", Slip.WrongCompletions, Law.StandardErrors)]
    [InlineData("arrays", Slip.HiddenState, Law.Purity)]
    public void Each_mistake_is_caught_by(string model, Slip slip, params Law[] laws)
    {
        var report = Laws.Check(WrongModels.Of(model, slip), laws: laws);
        Assert.All(report.Results, result => Assert.True(result.Verdict == Verdict.Broken, result.ToString()));
    }

    [Fact]
    public void A_failure_is_shrunk_explained_and_replayable()
    {
        var cases = WrongModels.Of("t", Slip.OnePlusNTimesNu);
        var detail = Laws.Check(cases, seed: 41)[Law.Ascent].Detail;

        var match = Explanation().Match(detail);
        Assert.True(match.Success, detail);
        Assert.InRange(match.Groups["data"].Value.Split(',').Length, 1, 3);
        var seed = long.Parse(match.Groups["seed"].Value, CultureInfo.InvariantCulture);
        var replayed = Laws.Check(cases, count: 1, seed, [Law.Ascent]);
        Assert.Equal(detail, replayed[Law.Ascent].Detail);
    }

    [Fact]
    public void A_property_fails_with_the_same_explanation()
    {
        var cases = WrongModels.Of("t", Slip.OnePlusNTimesNu);
        Assert.Contains("lowered the log-likelihood", PropertyAssert.Fails(Laws.Ascent(cases)));
    }

    [Fact]
    public void A_law_that_does_not_apply_says_why_and_fails_when_asked_for()
    {
        var cases = WrongModels.Of("arrays", Slip.None);
        Assert.Equal(
            "skipped RaisesQ: It needs the expected complete-data log-likelihood: call WithQ.",
            Laws.Check(cases)[Law.RaisesQ].ToString()
        );
        Assert.Contains("WithQ", PropertyAssert.Fails(Laws.All(cases, Law.RaisesQ)));
    }

    [Fact]
    public void A_run_of_mostly_degenerate_cases_fails()
    {
        var cases = Cases.Create(
            Generators.Between(0, 1),
            luck =>
                Model.Create(
                    estep: (double x) => x,
                    mstep: (x, _) => luck < 0.8 ? new EmError.Degenerate("Collapsed.") : x / 2,
                    logLikelihood: x => -x * x
                ),
            Generators.Between(1, 1)
        );

        Assert.Equal(Verdict.Starved, Laws.Check(cases, count: 3)[Law.Ascent].Verdict);
        Assert.Contains("discarded", PropertyAssert.Fails(Laws.Ascent(cases)));
    }

    [GeneratedRegex(
        @"^M lowered the log-likelihood from \S+ to \S+, in iteration \d of E-M\."
            + @"\s+data: +\[(?<data>.*)\]\s+parameters: +Gauss .*"
            + @"\s+likely cause: .+\s+replay: .*seed: (?<seed>\d+)"
    )]
    private static partial Regex Explanation();
}
