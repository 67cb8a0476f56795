namespace EmFunctional.Tests;

public class MixedTests
{
    private static readonly Dataset Reaction = Read("sleepstudy", "Reaction");
    private static readonly Dataset Days = Read("sleepstudy", "Days");
    private static readonly string[] Subjects = Texts("sleepstudy", "Subject");
    private static readonly LinearMixed Sleep = LinearMixed.Create(Reaction, Days, Days, Subjects).OrThrow();

    [Theory]
    [InlineData("E-M")]
    [InlineData("E-PX")]
    [InlineData("E-M2-L")]
    [InlineData("FisherScoring")]
    public void Every_schedule_reaches_lme4s_maximum(string schedule)
    {
        var fit = Sleep.Fit(Sleep.Steps.Parse(schedule).OrThrow()).Converged();

        Near(-875.96967223, fit.LogLikelihood, 1e-7);
    }

    /// <summary>G Zᵀ V⁻¹ (y − Xβ) at lme4's estimates.</summary>
    [Fact]
    public void Effects_are_predicted()
    {
        var estimate = Sleep.Fit().Converged().Parameters;

        var effects = LinearMixed.Predict(estimate, Reaction, Days, Days, Subjects).OrThrow();

        Assert.Equal("308", effects[0].Group);
        Near([2.81568327, 9.07553396], effects[0].Mean, 1e-4);
    }

    [Fact]
    public void Unbalanced_groups_have_the_marginal_normal_likelihood()
    {
        // Each subject has ten rows, of which the first one to seven are kept.
        var rows = Enumerable.Range(0, 180).Where(i => i % 10 <= i / 10 % 7).ToArray();
        Dataset reaction = rows.Select(i => Reaction[i, 0]).ToArray();
        Dataset days = rows.Select(i => Days[i, 0]).ToArray();
        var subjects = rows.Select(i => Subjects[i]).ToArray();
        var model = LinearMixed.Create(reaction, days, days, subjects).OrThrow();

        var g = Covariance.FromMatrix(RealMatrix.Of(2, 2, [500, 20, 20, 30])).OrThrow();
        var p = new MixedParameters([250, 10], g, 600);

        var expected = rows.GroupBy(i => Subjects[i]).Sum(subject => MarginalLogDensity([.. subject], p));
        Near(expected, model.Estep(p).OrThrow().LogLikelihood, 1e-9);
    }

    [Fact]
    public void A_variance_that_goes_to_zero_is_a_boundary()
    {
        var y = Column(1, 2, 6, 0, 4, 5.3, 3, 2, 3.7);
        var model = RandomIntercepts(y, groups: [1, 1, 1, 2, 2, 2, 3, 3, 3]).OrThrow();

        var fit = model.Fit().Converged();
        var errors = model.StandardErrors(fit).OrThrow();

        Near(0, fit.Parameters.Random[0, 0], 1e-7);
        Near(30.78 / 9, fit.Parameters.ResidualVariance, 1e-7);
        Assert.Equal(WarningKind.Boundary, Assert.Single(fit.Warnings).Kind);
        Assert.Null(errors["random[intercept,intercept]"].StandardError);
        Near(Sqrt(30.78 / (8 * 9)), errors["beta[intercept]"].StandardError, 1e-6);
    }

    [Fact]
    public void Slopes_that_do_not_vary_converge_with_or_without_a_boundary()
    {
        var truth = new MixedParameters([250, 10], Covariance.FromDiagonal([500, 1e-9]), 600);

        void Converges(int seed)
        {
            var y = LinearMixed.Sample(truth, Days, Days, Subjects, seed);
            var model = LinearMixed.Create(y, Days, Days, Subjects).OrThrow();

            var fit = model.Fit().Converged();
            var unaccelerated = model.Fit(model.Schedule).Converged();

            Near(fit.LogLikelihood.Value, unaccelerated.LogLikelihood, 1e-6);
            Assert.NotNull(model.StandardErrors(fit).OrThrow()["beta[Days]"].StandardError);
        }

        Assert.All(Enumerable.Range(0, 20), Converges);
    }

    [Fact]
    public void Groups_that_say_nothing_are_refused()
    {
        var oneGroup = RandomIntercepts(Column(1, 2, 4), groups: [1, 1, 1]);
        var singleRows = RandomIntercepts(Column(1, 2, 4), groups: [1, 2, 3]);
        var constantWithinGroups = RandomIntercepts(Column(1, 1, 4, 4), groups: [1, 1, 2, 2]).OrThrow();

        Assert.Contains("only one group", Failure(oneGroup).Message);
        Assert.Contains("Every group has one row", Failure(singleRows).Message);
        Assert.Equal(Status.Degenerate, constantWithinGroups.Fit().OrThrow().Status);
    }

    private static LanguageExt.Either<EmError, LinearMixed> RandomIntercepts(Dataset y, int[] groups) =>
        LinearMixed.Create(y, predictors: null, random: null, groups);

    /// <summary>The log-density of some of one subject's rows under N(Zβ, Z G Zᵀ + σ² I). Here X is Z.</summary>
    private static double MarginalLogDensity(int[] rows, MixedParameters p)
    {
        RealVector y = [.. rows.Select(i => Reaction[i, 0])];
        var z = RealMatrix.Generate(rows.Length, 2, (i, j) => j == 0 ? 1 : Days[rows[i], 0]);
        var v = z * p.Random.Matrix * z.Transpose() + p.ResidualVariance * RealMatrix.Identity(rows.Length);
        return Covariance.FromMatrix(v).OrThrow().LogDensity(y - z * p.Coefficients);
    }
}
