using EmFunctional.Examples;

namespace EmFunctional.Tests;

/// <summary>
/// The papers' models among the examples. Unless a source is named, the values are from data/research.R.
/// </summary>
public class ExampleTests
{
    /// <summary>The maxima are those that Rizopoulos (2006) gives for ltm.</summary>
    [Theory]
    [InlineData("draft", -2466.653)]
    [InlineData("derived", -2466.653)]
    [InlineData("rasch", -2466.938)]
    public void Item_response_reaches_the_published_maxima(string model, double maximum) =>
        Near(maximum, ItemResponse.Models()[model].Fit(ItemResponse.Start).Converged().LogLikelihood, 1e-3);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Dawid_and_Skene_find_the_prevalences(bool isDerived)
    {
        var fit = (isDerived ? DawidSkene.Derived : DawidSkene.Draft).Fit(DawidSkene.Start).Converged();

        Near(-192.8908812, fit.LogLikelihood, 1e-5);
        Near([0.399555, 0.421983, 0.111795, 0.066667], fit.Parameters.Prevalence, 1e-4);
    }

    [Fact]
    public void A_lasso_mixture_follows_the_path_of_glmnet()
    {
        var steps = LassoMixture.Path().Steps;

        Near(
            [-373.0888782, -404.5211518, -445.06352, -522.7133857],
            steps.Select(step => step.Fit.LogPosterior.Value),
            1e-5
        );
        Assert.Equal(
            [10, 9, 6, 5],
            steps.Select(step => step.Fit.Parameters.Beta.AsSpan().ToArray().Count(slope => slope != 0))
        );
    }

    [Fact]
    public void Alternating_augmentations_reach_the_maximum_and_obey_the_laws()
    {
        var model = FactorAnalysers.Alternating(FactorAnalysers.ExpectFactors);

        var fit = model.Fit(FactorAnalysers.Start).Converged();
        var report = Check(model);

        Near(-228.517202, fit.LogLikelihood, 1e-5);
        Near([0.0522535, 0.0637142, 0.0314293, 0.0291469], fit.Parameters.Noise, 1e-5);
        Assert.True(report.Results.All(result => result.Verdict == Verdict.Held), report.ToString());
    }

    [Fact]
    public void A_cycle_of_its_own_respects_a_hold()
    {
        var model = FactorAnalysers.Alternating(FactorAnalysers.ExpectFactors).Holding("loading[1,1]", 0.2);

        var states = model
            .Iterate(
                FactorAnalysers.Start,
                FactorAnalysers.Classes.Steps.Augmented(
                    "Factors",
                    FactorAnalysers.ExpectFactors,
                    FactorAnalysers.UpdateLoadings,
                    FactorAnalysers.QOfFactors,
                    ["loading", "noise"]
                )
            )
            .Take(4)
            .ToArray();

        Assert.All(states, state => Assert.Equal((0.2, null), (state.Parameters.Loading[0][0], state.Failure)));
        Assert.True(states[3].LogLikelihood > states[1].LogLikelihood);
    }

    [Fact]
    public void A_cycle_without_the_variance_of_its_factors_breaks_the_laws()
    {
        FactorAnalysers.Sums[] WithoutVariance(FactorAnalysers.Analysers p) =>
            [
                .. FactorAnalysers
                    .ExpectFactors(p)
                    .Zip(p.Loading, (s, loading) =>
                        s with
                        {
                            Zz = s.Zz - s.N / (1 + loading.Zip(p.Noise, (l, noise) => l * l / noise).Sum()),
                        }
                    ),
            ];

        var report = Check(FactorAnalysers.Alternating(WithoutVariance));

        Assert.True(report[Law.FixedPoint].Verdict == Verdict.Broken, report.ToString());
        Assert.StartsWith("In the cycle Factors: In loading", report[Law.Augmentations].Detail);
    }

    private static LawReport Check(Model<FactorAnalysers.Analysers, Moments[]> model) =>
        Laws.Check(
            Cases.FromModel(model, FactorAnalysers.Start),
            2,
            laws: [Law.Ascent, Law.FixedPoint, Law.Augmentations]
        );
}
