using MathNet.Numerics.Distributions;
using static EmFunctional.Tests.UserModels;

namespace EmFunctional.Tests;

/// <summary>Runs that settle where there is no maximum: on a saddle, or on the way to infinity.</summary>
public class SaddleAndDivergenceTests
{
    private static readonly double[] Doses = [-3, -2, -1.5, -1, -0.5, 0.5, 1, 2, 2.5, 4];

    [Fact]
    public void Gene_counting_leaves_the_saddle_of_linkage_equilibrium()
    {
        static string Unphased(string first, string second) =>
            string.Concat(new[] { first[0], second[0] }.Order()) + string.Concat(new[] { first[1], second[1] }.Order());
        var counts = new Dictionary<string, double>
        {
            ["AaBb"] = 30,
            ["AABb"] = 2,
            ["aaBb"] = 2,
            ["AaBB"] = 2,
            ["Aabb"] = 2,
        };
        var model = GeneCounting.Create(["AB", "Ab", "aB", "ab"], Unphased, counts).OrThrow();

        var onSaddle = model.Iterate(Simplex.Uniform(4)).Until(Stop.Default).ToFit();
        var fit = model.Fit().Converged();

        Near(-58.224, onSaddle.LogLikelihood, 1e-3);
        Near(-51.442, fit.LogLikelihood, 1e-3);
    }

    [Fact]
    public void A_covariance_that_starts_at_zero_reaches_one_of_its_two_maxima()
    {
        var model = MultivariateNormal.Create(Read("saddle")).OrThrow();

        var fit = model.Fit().Converged();

        Near(-29.974286, fit.LogLikelihood, 1e-6);
        Near(4.0 / 3, Abs(fit.Parameters.Covariance[0, 1]), 1e-4);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void Two_equal_components_come_apart(int seed)
    {
        var twins = new MixtureParameters<double>([0.5, 0.5], [2, 2]);

        var fit = DeathNotices.Fit(twins, seed: seed).Converged();

        // The maximum of the death notices, from direct maximisation.
        Near(-1989.94586, fit.LogLikelihood, 1e-5);
    }

    [Fact]
    public void A_symmetric_maximum_is_kept()
    {
        var model = GeneCounting.Abo([40, 40, 10, 60]).OrThrow();

        var fit = model.Fit().Converged();

        Near(fit.Parameters[0], fit.Parameters[1], 1e-12);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(2000, 1)]
    [InlineData(0, 1e-6)]
    [InlineData(5e6, 1e6)]
    public void A_separated_probit_diverges_in_any_units(double origin, double unit)
    {
        var model = Probit([.. Doses.Select(dose => origin + unit * dose)], [.. Doses.Select(dose => dose > 0)]);

        var fit = model.Fit(new Line(0, 0)).OrThrow();

        Assert.Equal(Status.Diverged, fit.Status);
        Assert.Contains("slope", Assert.IsType<EmError.Diverged>(fit.Failure).Parameters);
        Assert.Contains("slope runs to infinity", fit.Failure.Message);
        Assert.IsType<EmError.NotConverged>(Failure(model.StandardErrors(fit)));
    }

    [Fact]
    public void Plain_em_is_seen_to_diverge_too()
    {
        var model = Probit(Doses, [.. Doses.Select(dose => dose > 0)]);

        Assert.Equal(Status.Diverged, model.Fit(new Line(0, 0), model.Schedule).OrThrow().Status);
    }

    [Fact]
    public void One_row_on_the_wrong_side_gives_a_finite_maximum()
    {
        var model = Probit([.. Doses, 0.51], [.. Doses.Select(dose => dose > 0), false]);

        var fit = model.Fit(new Line(0, 0)).Converged();

        // From direct maximisation in SciPy, at a slope of 5.08.
        Near(-1.4331063, fit.LogLikelihood, 1e-6);
    }

    [Fact]
    public void A_diverged_fit_is_saved_whole()
    {
        var model = Probit(Doses, [.. Doses.Select(dose => dose > 0)]);
        var fit = model.Fit(new Line(0, 0)).OrThrow();

        var read = SavedFit.FromJson<Line>(SavedFit.Of(model, fit).ToJson()).OrThrow().Fit;

        Assert.Equal(fit, read);
    }

    [Fact]
    public void A_covariance_that_flattens_onto_one_complete_row_is_degenerate()
    {
        // Some line of any slope passes through the one complete row, so the likelihood is unbounded.
        var model = MultivariateNormal
            .Create(SeldomTogether(rows: 500, columns: 2, together: 1, common: 3, seed: 70))
            .OrThrow();

        Assert.Equal(Status.Degenerate, model.Fit().OrThrow().Status);
    }

    [Fact]
    public void Columns_that_are_seldom_seen_together_are_fitted_to_the_maximum()
    {
        var model = MultivariateNormal
            .Create(SeldomTogether(rows: 100_000, columns: 5, together: 10, common: 10, seed: 38))
            .OrThrow();

        var fit = model.Fit().Converged();

        // Newton's method on the likelihood itself is not slowed by the missing information.
        var direct = model.Iterate(fit.Parameters, model.Steps.MaximizeLikelihood()).ElementAt(1);
        Near(direct.LogLikelihood.Value, fit.LogLikelihood, 1e-6);
    }

    /// <summary>
    /// Columns with a common part. After the first few rows, one of the first two columns is always missing.
    /// </summary>
    private static double[][] SeldomTogether(int rows, int columns, int together, double common, int seed)
    {
        var random = new Seed(seed).CreateRandom();
        double[] Row(int index)
        {
            var shared = common * Normal.Sample(random, 0, 1);
            double[] row = [.. Enumerable.Range(0, columns).Select(_ => shared + Normal.Sample(random, 0, 1))];
            if (index >= together)
                row[index % 2] = NaN;
            return row;
        }

        return [.. Enumerable.Range(0, rows).Select(Row)];
    }
}
