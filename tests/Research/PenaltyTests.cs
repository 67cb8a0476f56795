using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

public class PenaltyTests
{
    public sealed record Means(RealVector Beta);

    private static readonly RealVector Observed = [3, -4, 0.5, -0.2];

    private static readonly Means Zero = new([0, 0, 0, 0]);

    /// <summary>With one unit-variance row, the answer is the penalty's own proximal map, which is known.</summary>
    public static TheoryData<Prior, double[]> Shrinkages =>
        new()
        {
            { Penalty.Lasso("beta", 1), [2, -3, 0, 0] },
            { Penalty.ElasticNet("beta", 2, lassoShare: 0.5), [1, -1.5, 0, 0] },
            {
                Penalty.GroupLasso(
                    [
                        ["beta[1]", "beta[2]"],
                        ["beta[3]", "beta[4]"],
                    ],
                    Sqrt(0.5)
                ),
                [2.4, -3.2, 0, 0]
            },
            { Penalty.Lasso("beta[1]", 5) & Penalty.Lasso("beta[2]", 1), [0, -3, 0.5, -0.2] },
            {
                Penalty.Create(
                    "positive part",
                    "beta",
                    beta => beta.Sum(b => Max(b, 0)),
                    (v, step) => [.. v.Select(b => b - Clamp(b, 0, step))]
                ),
                [2, -4, 0, -0.2]
            },
        };

    [Theory]
    [MemberData(nameof(Shrinkages))]
    public void A_penalty_shrinks_to_exact_zeros(Prior penalty, double[] expected)
    {
        var fit = Rows([Observed]).WithPenalty(penalty).Fit(new Means([1, 1, 1, 1])).Converged();

        Near(expected, fit.Parameters.Beta, 1e-6);
        Assert.Equal(expected.Select(value => value == 0), fit.Parameters.Beta.Select(value => value == 0));
    }

    /// <summary>Two of the four means are zero, and the rows lie about them in opposite pairs.</summary>
    [Fact]
    public void A_path_is_chosen_by_BIC_or_by_cross_validation()
    {
        RealVector centre = [3, -4, 0.02, -0.02];
        var noise = Gaussian(50, 4, seed: 1).Select(row => RealVector.Of(row)).ToArray();
        var model = Rows([.. noise.Select(e => centre + e), .. noise.Select(e => centre - e)]);

        var path = model
            .Path(Zero, [1000, 350, 0.1, 5], strength => model.WithPenalty(Penalty.Lasso("beta", strength)))
            .OrThrow();

        Assert.Equal([4, 2, 1, 0], path.Steps.Select(step => step.Active));
        Assert.Equal(5, path.ByBic(rows: 100).OrThrow().Strength);
        Assert.InRange(path.ByCrossValidation().OrThrow().Strength, 0.1, 5);
    }

    [Fact]
    public void A_penalty_on_an_unknown_name_is_refused()
    {
        var model = Rows([Observed]).WithPenalty(Penalty.Lasso("betta", 1));

        Assert.Contains("betta", model.Fit(Zero).Match(fit => fit.Failure, error => error).Message);
    }

    private static JointModel<RealVector, int, Means> Rows(RealVector[] rows) =>
        Model.FromJoint<RealVector, int, Means>(rows, Latent.Classes(1), (y, _, p) =>
            (y - p.Beta).Sum(e => Normal.PDFLn(0, 1, e))
        );
}
