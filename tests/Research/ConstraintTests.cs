using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

public class ConstraintTests
{
    public sealed record Groups(RealVector Mean, [Positive] RealVector Variance);

    private static readonly double[][] Samples =
    [
        [1, 2, 6],
        [10, 14, 15, 21],
    ];

    private static readonly Groups Start = new([0, 0], [1, 1]);

    /// <summary>The sums of squares are 14 and 62. The closed form knows nothing of the tie.</summary>
    [Fact]
    public void A_tie_overrules_a_closed_form()
    {
        var model = TwoGroups()
            .WithMstep((_, _) => new([3, 15], [14 / 3.0, 62 / 4.0]))
            .Tying("variance[1]", "variance[2]");

        var fit = model.Fit(Start).Converged();

        Near([76 / 7.0, 76 / 7.0], fit.Parameters.Variance, 1e-5);
        Near(76 / 7.0 * Sqrt(2 / 7.0), model.StandardErrors(fit).OrThrow()["variance[2]"].StandardError, 1e-3);
    }

    [Fact]
    public void Q_in_terms_has_the_maximum_of_their_sum()
    {
        var model = TwoGroups()
            .WithQ(
                (_, p, group) => Term(p, group),
                [
                    ["mean[1]", "variance[1]"],
                    ["mean[2]", "variance[2]"],
                ]
            );

        Near([3, 15, 14 / 3.0, 62 / 4.0], model.Coordinates.Values(model.Fit(Start).Converged().Parameters), 1e-5);
        Near(76 / 7.0, model.Tying("variance[1]", "variance[2]").Fit(Start).Converged().Parameters.Variance[1], 1e-4);
    }

    [Fact]
    public void Terms_of_Q_must_name_every_value_once()
    {
        var model = TwoGroups()
            .WithQ(
                (_, p, group) => Term(p, group),
                [
                    ["mean[1]", "variance[1]"],
                    ["mean[2]"],
                ]
            );

        Assert.Contains("variance[2]", model.Fit(Start).Match(fit => fit.Failure, error => error).Message);
    }

    /// <summary>The profile of a normal mean falls by n/2 log(1 + d²/v).</summary>
    [Fact]
    public void A_profile_has_the_ends_of_the_likelihood_ratio_test()
    {
        var model = TwoGroups();
        var fit = model.Fit(Start).Converged();

        var interval = model.Profile(fit, "mean[2]").Interval().OrThrow();

        var reach = Sqrt(62 / 4.0 * (Exp(3.841459 / 4) - 1));
        Near([15 - reach, 15 + reach], [interval.Lower.Value, interval.Upper.Value], 1e-3);
        Assert.Contains("men", Assert.Throws<EmException>(() => model.Profile(fit, "men")).Message);
    }

    [Fact]
    public void A_tie_of_an_unknown_name_is_refused()
    {
        var tied = TwoGroups().Tying("men[1]", "mean[2]");

        Assert.Contains("men[1]", tied.Fit(Start).Match(fit => fit.Failure, error => error).Message);
    }

    [Fact]
    public void A_tie_does_not_overrule_a_hold_in_silence()
    {
        var tied = TwoGroups().Tying("mean[1]", "mean[2]");

        Assert.Contains("both held and tied", Failure(tied.Holding("mean[2]", 5).Fit(Start)).Message);
        Assert.Equal([5, 5], tied.Holding("mean[1]", 5).Fit(Start).Converged().Parameters.Mean);
    }

    private static double Term(Groups p, int group) =>
        Samples[group].Sum(y => Normal.PDFLn(p.Mean[group], Sqrt(p.Variance[group]), y));

    private static Model<Groups, double> TwoGroups() =>
        Model
            .Create<Groups, double>(p => Expectation.Of(0.0, Term(p, 0) + Term(p, 1)))
            .WithQ((_, p) => Term(p, 0) + Term(p, 1));
}
