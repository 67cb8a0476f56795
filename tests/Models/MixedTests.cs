namespace EmFunctional.Tests;

public class MixedTests
{
    private static readonly Dataset Reaction = Read("sleepstudy", "Reaction"),
        Days = Read("sleepstudy", "Days");
    private static readonly string[] Subjects = Texts("sleepstudy", "Subject");
    private static readonly LinearMixed Sleep = LinearMixed.Create(Reaction, Days, Days, Subjects).OrThrow();

    [Theory]
    [InlineData("E-M")]
    [InlineData("E-PX")]
    [InlineData("E-M2-L")]
    [InlineData("FisherScoring")]
    public void Every_schedule_reaches_lme4s_maximum(string schedule) =>
        Near(-875.96967223, Sleep.Fit(Sleep.Steps.Parse(schedule).OrThrow()).Converged().LogLikelihood, 1e-7);

    /// <summary>G Zᵀ V⁻¹ (y − Xβ) at lme4's estimates.</summary>
    [Fact]
    public void Effects_are_predicted()
    {
        var first = LinearMixed.Predict(Sleep.Fit().Converged().Parameters, Reaction, Days, Days, Subjects).OrThrow()[
            0
        ];
        Assert.Equal("308", first.Group);
        Near([2.81568327, 9.07553396], first.Mean, 1e-4);
    }

    [Fact]
    public void Unbalanced_groups_have_the_marginal_normal_likelihood()
    {
        var (rows, p) = (
            Enumerable.Range(0, 180).Where(i => i % 10 <= i / 10 % 7).ToArray(),
            new MixedParameters(
                [250, 10],
                Covariance
                    .FromMatrix(
                        new double[,]
                        {
                            { 500, 20 },
                            { 20, 30 },
                        }
                    )
                    .OrThrow(),
                600
            )
        );
        Dataset days = rows.Select(i => Days[i, 0]).ToArray();
        var plain = rows.GroupBy(i => Subjects[i])
            .Select(group => group.ToArray())
            .Sum(own =>
            {
                var z = RealMatrix.Generate(own.Length, 2, (i, j) => j == 0 ? 1 : Days[own[i], 0]);
                return Covariance
                    .FromMatrix(
                        z * p.Random.Matrix * z.Transpose() + RealMatrix.FromDiagonal([.. own.Select(_ => 600.0)])
                    )
                    .OrThrow()
                    .LogDensity(own.Select(i => Reaction[i, 0]).ToArray() - z * p.Coefficients);
            });
        Near(
            plain,
            LinearMixed
                .Create(rows.Select(i => Reaction[i, 0]).ToArray(), days, days, [.. rows.Select(i => Subjects[i])])
                .OrThrow()
                .Estep(p)
                .OrThrow()
                .LogLikelihood,
            1e-9
        );
    }

    [Fact]
    public void A_variance_that_goes_to_zero_is_a_boundary()
    {
        var model = LinearMixed
            .Create(Column(1, 2, 6, 0, 4, 5.3, 3, 2, 3.7), null, null, [1, 1, 1, 2, 2, 2, 3, 3, 3])
            .OrThrow();
        var fit = model.Fit().Converged();
        var errors = model.StandardErrors(fit).OrThrow();

        Near([0, 30.78 / 9], [fit.Parameters.Random[0, 0], fit.Parameters.ResidualVariance], 1e-7);
        Assert.Equal(WarningKind.Boundary, Assert.Single(fit.Warnings).Kind);
        Assert.Null(errors["random[intercept,intercept]"].StandardError);
        Near(Sqrt(30.78 / 81), errors["beta[intercept]"].StandardError, 1e-6);
    }

    [Fact]
    public void Slopes_that_do_not_vary_converge_with_or_without_a_boundary() =>
        Assert.All(Enumerable.Range(0, 20), seed =>
        {
            var model = LinearMixed
                .Create(
                    LinearMixed.Sample(
                        new([250, 10], Covariance.FromDiagonal([500, 1e-9]), 600),
                        Days,
                        Days,
                        Subjects,
                        seed
                    ),
                    Days,
                    Days,
                    Subjects
                )
                .OrThrow();
            var fit = model.Fit().Converged();
            Near(fit.LogLikelihood.Value, model.Fit(model.Schedule).Converged().LogLikelihood, 1e-6);
            Assert.NotNull(model.StandardErrors(fit).OrThrow()["beta[Days]"].StandardError);
        });

    [Fact]
    public void Groups_that_say_nothing_are_refused()
    {
        Assert.Contains("only one group", Failure(LinearMixed.Create(Column(1, 2, 4), null, null, [1, 1, 1])).Message);
        Assert.Contains(
            "Every group has one row",
            Failure(LinearMixed.Create(Column(1, 2, 4), null, null, [1, 2, 3])).Message
        );
        Assert.Equal(
            Status.Degenerate,
            LinearMixed.Create(Column(1, 1, 4, 4), null, null, [1, 1, 2, 2]).OrThrow().Fit().OrThrow().Status
        );
    }
}
