namespace EmFunctional.Properties;

public class ReadyModelLaws
{
    /// <summary>The cases give no shift, scale or relabelling.</summary>
    private const Law NoSymmetry = Law.Equivariance;

    /// <summary>The units are sequences or groups, which take no weights.</summary>
    private const Law NoWeights = Law.Weights;

    /// <summary>The data is one table of counts.</summary>
    private static readonly Law[] NoRows = [Law.Merge, Law.RowOrder, Law.Weights];

    /// <summary>With fewer shocks than states, the complete data have no density.</summary>
    private static readonly Law[] NoQ = [Law.RaisesQ, Law.MaximizesQ, Law.Jensen, Law.Sampler];

    /// <summary>The cases give the data whole, so only the model's own batches can be merged.</summary>
    private static readonly Law[] BatchesOnly = [Law.RowOrder, Law.Weights];

    /// <summary>
    /// A model may lack the part that one of these checks. If it has it, the report must not list it as unchecked.
    /// </summary>
    private static readonly Law[] OnOptionalParts =
    [
        Law.Completions,
        Law.GradientOfQ,
        Law.MissingInformation,
        Law.Posterior,
        Law.Simulation,
        Law.ExpectedInformation,
        Law.Resampling,
        Law.Tempering,
        Law.LowerBound,
        Law.Acceleration,
        Law.Stopping,
        Law.Draft,
        Law.Augmentations,
    ];

    /// <summary>
    /// Exactly the other laws that are skipped. Every other law must hold, as must all for a model not here.
    /// </summary>
    private static readonly Dictionary<string, Law[]> Skipped = new()
    {
        ["linkage"] = [.. NoRows, NoSymmetry],
        ["linkage, Beta prior"] = [.. NoRows, NoSymmetry],
        ["linkage, any prior"] = [.. NoRows, NoSymmetry],
        ["abo"] = [.. NoRows],
        ["abo, Dirichlet prior"] = [.. NoRows, NoSymmetry],
        ["mixture, full with prior"] = [NoSymmetry],
        ["mixture, tied with prior"] = [NoSymmetry],
        ["mixture, diagonal with prior"] = [NoSymmetry],
        ["mixture, spherical with prior"] = [NoSymmetry],
        ["mixture, a mean held"] = [.. BatchesOnly, NoSymmetry],
        ["mixture, poisson"] = [NoSymmetry],
        ["mixture, poisson with prior"] = [NoSymmetry],
        ["mixture, categorical"] = [NoSymmetry],
        ["normal, prior"] = [NoSymmetry],
        ["normal, ill-conditioned"] = [.. BatchesOnly, NoSymmetry],
        ["regression, a design for each unit"] = [NoSymmetry],
        ["loglinear"] = [.. NoRows, NoSymmetry],
        ["raking"] = [.. NoRows, NoSymmetry, Law.StandardErrors, Law.Sampler],
        ["hmm, poisson"] = [NoWeights],
        ["hmm, normal"] = [NoWeights, NoSymmetry],
        ["hmm, mixtures"] = [NoWeights],
        ["hmm, mixtures with tied variances"] = [NoWeights],
        ["hmm, normal regressions"] = [NoWeights],
        ["hmm, poisson regressions"] = [NoWeights],
        ["hmm, binomial regressions"] = [NoWeights],
        ["mixed, intercepts"] = [NoWeights, NoSymmetry],
        ["mixed, slopes"] = [NoWeights],
        ["mixed, REML"] = [.. BatchesOnly, Law.Sampler],
        ["censored, truncated"] = [NoSymmetry],
        ["statespace, level"] = [NoWeights],
        ["statespace, trend"] = [NoWeights],
        ["statespace, general"] = [NoWeights],
        ["statespace, diagonal noise"] = [NoWeights],
        ["statespace, more states than columns"] = [NoWeights, .. NoQ],
        ["statespace, free"] = [NoWeights],
        ["statespace, season"] = [NoWeights],
        ["statespace, level and predictor"] = [NoWeights, .. NoQ],
        ["statespace, general and predictor"] = [NoWeights, .. NoQ],
        ["multilevel"] = [.. NoRows, NoSymmetry, Law.Sampler],
        ["multilevel, REML"] = [.. NoRows, NoSymmetry, Law.Sampler],
        ["tomography"] = [.. BatchesOnly],
        ["tomography, smooth"] = [.. BatchesOnly, NoSymmetry],
    };

    public static TheoryData<string> Names => [.. ReadyModels.All.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_law_that_applies_holds(string model)
    {
        var report = Laws.Check(ReadyModels.All[model], count: 6 * Effort.Factor);

        Assert.True(report.Passed, report.ToString());
        ModelPart[] excused = model switch
        {
            "mixed, REML" => [ModelPart.Conjugate, ModelPart.Simulation, ModelPart.ExpectedInformation],
            "multilevel, REML" => [ModelPart.Simulation],
            "statespace, more states than columns" => [ModelPart.Conjugate, ModelPart.Sampler],
            _ when model.Contains("noise") => [ModelPart.Conjugate, ModelPart.Simulation],
            _ => [ModelPart.Conjugate],
        };
        Assert.Empty(report.Unchecked.Except(excused));

        var notHeld = report.Results.Where(result => result.Verdict != Verdict.Held).Select(result => result.Law);
        Law[] skipped = model.Split(',')[0] switch
        {
            "composed mixture" => [NoSymmetry],
            "composed hmm" => [NoWeights, NoSymmetry],
            _ => Skipped.GetValueOrDefault(model, []),
        };
        Assert.Equal(skipped.Order(), notHeld.Except(OnOptionalParts).Order());
    }

    /// <summary>Cases that only the long mode draws, kept here so that every run meets them.</summary>
    [Theory]
    [InlineData("mixture, VEE", Law.RoundTrip, 63)] // Aligned angles reach the edge of their range.
    [InlineData("mixture, VEV with missing values", Law.StandardErrors, 97)] // An axis lies at π/4.
    [InlineData("mixture, EVE with a floor", Law.Equivariance, 10)] // Two unlike axes are equally long.
    [InlineData("mixture, EEE with a floor", Law.Tempering, 167)] // A variance is within a step of its floor.
    [InlineData("hmm, mixtures with tied variances", Law.StandardErrors, 62)] // A weight has fallen to 1e-15.
    [InlineData("statespace, diagonal noise", Law.StandardErrors, 22)] // An axis changes no value.
    [InlineData("statespace, more states than columns", Law.RowOrder, 278)] // Rounding hides a climb's last gains.
    public void A_rare_case_breaks_no_law(string model, Law law, int seed)
    {
        var report = Laws.Check(ReadyModels.All[model], count: 1, seed: seed, laws: [law]);

        Assert.True(report.Passed, report.ToString());
    }

    [Fact]
    public void Only_models_that_exist_are_excused() => Assert.Empty(Skipped.Keys.Except(ReadyModels.All.Keys));
}

public class ReadyModelAscent
{
    [Seeded(15)]
    public Property Every_model_ascends() =>
        ReadyModels.All.Values.Select(Laws.Ascent).Aggregate((all, next) => all.And(next));

    [Seeded(10)]
    public Property One_property_covers_every_law() => Laws.All(ReadyModels.All["abo"]);
}
