using MathNet.Numerics.Distributions;

namespace EmFunctional.Properties;

/// <summary>
/// A derivation is checked against the model that its density alone gives. Here y ~ N(u, 1), u ~ N(mean, between).
/// </summary>
public class DraftTests
{
    public sealed record Effects(double Mean, [Positive] double Between);

    private static readonly double[] Ys = [-3, -1, 0, 1.5, 2.5, 4];

    private static readonly Effects Start = new(1, 2);

    [Fact]
    public void A_draft_obeys_the_laws_though_its_quadrature_is_rough()
    {
        int[] counts = [0, 0, 1, 2, 7, 12];
        var rough = Model.FromJoint<int, RealVector, Effects>(counts, Latent.Normal(nodes: 4), (y, u, p) =>
            Normal.PDFLn(p.Mean, Sqrt(p.Between), u[0]) + y * u[0] - Exp(u[0])
        );

        var report = Laws.Check(
            Cases.FromModel(rough, Start),
            5,
            laws: [Law.Purity, Law.Ascent, Law.Jensen, Law.Fisher, Law.FixedPoint]
        );

        Assert.True(report.Passed, report.ToString());
    }

    [Fact]
    public void A_right_derivation_passes_and_says_so_first()
    {
        var report = Check(Derived());

        Assert.StartsWith("Passed", report.ToString());
        Assert.Equal(Verdict.Held, report[Law.Draft].Verdict);
    }

    [Fact]
    public void A_missing_constant_is_found()
    {
        var report = Check(Derived(slipInLikelihood: _ => Log(Tau) / 2));

        Assert.Equal([ModelPart.LogLikelihood], report.Suspects);
        Assert.Contains("is a constant", report[Law.Draft].Detail);
    }

    [Fact]
    public void A_wrong_term_is_named_by_its_parameters()
    {
        var report = Check(Derived(slipInLikelihood: p => Log(1 + p.Between) / 2));

        Assert.Equal([ModelPart.LogLikelihood], report.Suspects);
        Assert.Contains("holds between and no other", report[Law.Draft].Detail);
    }

    [Fact]
    public void The_draft_tells_a_wrong_estep_from_a_wrong_likelihood()
    {
        var wrong = Derived(hasConditionalVariance: false);

        Assert.Equal([ModelPart.Estep, ModelPart.LogLikelihood], Laws.Check(Cases.FromModel(wrong, Start), 5).Suspects);
        Assert.Equal([ModelPart.Estep], Check(wrong).Suspects);
    }

    /// <summary>A numerical step maximises whatever Q it is given, so it cannot vouch for it.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_term_left_out_of_Q_is_blamed_on_Q_too(bool asNamedStep)
    {
        var model = Model
            .Create<RealVector, double>(p => Expectation.Of(0.0, -Pow(p[0] - 1, 2) - Pow(p[1] - 2, 2)))
            .WithQ((_, p) => -Pow(p[0] - 1, 2));
        if (asNamedStep)
            model = model.WithSteps(steps => [steps.MaximizeQ()]).WithSchedule(steps => steps.E >> steps.MaximizeQ());

        var report = Laws.Check(Cases.FromModel(model, RealVector.Of(3, 3)), 5);

        Assert.True(report.Suspects.Contains(ModelPart.Q), report.ToString());
    }

    private static LawReport Check(Model<Effects, (double, double)> derived)
    {
        var draft = Model.FromJoint<double, RealVector, Effects>(Ys, Latent.Normal(), (y, u, p) =>
            Normal.PDFLn(p.Mean, Sqrt(p.Between), u[0]) + Normal.PDFLn(u[0], 1, y)
        );
        return Laws.Check(Cases.FromModel(derived, Start).Against(draft), 5);
    }

    private static Model<Effects, (double, double)> Derived(
        Func<Effects, double> slipInLikelihood = null,
        bool hasConditionalVariance = true
    )
    {
        Expectation<(double, double)> Estep(double y, Effects p)
        {
            var trust = p.Between / (1 + p.Between);
            var u = p.Mean + trust * (y - p.Mean);
            var logLikelihood = Normal.PDFLn(p.Mean, Sqrt(1 + p.Between), y) + (slipInLikelihood?.Invoke(p) ?? 0);
            return new((u, u * u + (hasConditionalVariance ? trust : 0)), logLikelihood);
        }

        var n = Ys.Length;
        return Model
            .FromRows<double, Effects, (double Sum, double Squares)>(Ys, Estep, (s, _) =>
                new(s.Sum / n, s.Squares / n - Pow(s.Sum / n, 2))
            )
            .WithQ(
                (s, p) => -(n * Log(p.Between) + (s.Squares - 2 * p.Mean * s.Sum + n * p.Mean * p.Mean) / p.Between) / 2
            );
    }
}
