using static EmFunctional.Tests.UserModels;

namespace EmFunctional.Tests;

/// <summary>A maximum where a variance is zero is converged, and the other parameters have standard errors.</summary>
public class BoundaryTests
{
    private static readonly Autoregression Start = new(0.7, 1, 0.5);

    private static double[] Series => Numbers("ar1", "y");

    public static TheoryData<ErrorMethod> MethodsThroughQ =>
        [ErrorMethod.Oakes, ErrorMethod.Sem, ErrorMethod.Score, ErrorMethod.Hessian];

    // The values are from direct maximisation of the Kalman filter's likelihood, and its Hessian at q = 0.
    [Theory]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(false, false)]
    public void A_state_variance_of_zero_leaves_the_other_errors_right(bool declaredPositive, bool withQ)
    {
        var plain = StateSpace(Series, withQ);
        var model = declaredPositive ? plain.WithPositiveVariances() : plain;

        var fit = model.Fit(Start).Converged();
        var errors = model.StandardErrors(fit).OrThrow();

        Near(-98.982365, fit.LogLikelihood, 1e-6);
        Near(1.015847, fit.Parameters.Phi, 1e-5);
        Near(0.009774, errors["phi"].StandardError, 1e-6);
        Assert.Null(errors["q"].StandardError);
        var warning = Assert.Single(errors.Warnings);
        Assert.Equal(WarningKind.Boundary, warning.Kind);
        Assert.Equal(["q"], warning.Parameters);
    }

    [Theory]
    [MemberData(nameof(MethodsThroughQ))]
    public void A_method_that_is_asked_for_is_checked_too(ErrorMethod method)
    {
        var model = StateSpace(Series).WithPositiveVariances();

        var errors = model.StandardErrors(model.Fit(Start).Converged(), method).OrThrow();

        Near(0.009774, errors["phi"].StandardError, 1e-6);
    }

    // At τ² = 0 the estimate is the precision-weighted mean, whose variance is one over the total precision.
    [Theory]
    [InlineData(0, 1)]
    [InlineData(100, 1)]
    [InlineData(0, 1e-6)]
    [InlineData(-3e7, 1e6)]
    public void The_eight_schools_have_one_mean_in_any_units(double origin, double unit)
    {
        var precisions = SchoolErrors.Select(sigma => 1 / (sigma * sigma)).ToArray();
        var weightedMean = precisions.Zip(SchoolEffects, (precision, y) => precision * y).Sum() / precisions.Sum();
        var model = EightSchools(origin, unit);

        var fit = model.Fit(new Population(origin, 100 * unit * unit)).Converged();
        var errors = model.StandardErrors(fit).OrThrow();

        Near(weightedMean, (fit.Parameters.Mu - origin) / unit, 1e-3);
        Near(4.072, errors["mu"].StandardError / unit, 1e-3);
        Assert.Null(errors["tau2"].StandardError);
        Assert.Equal(["tau2"], Assert.Single(fit.Warnings).Parameters);
    }

    [Fact]
    public void Plain_em_that_creeps_towards_a_boundary_is_finished_there()
    {
        var model = EightSchools();

        var fit = model.Fit(new Population(0, 100), model.Schedule).Converged();

        Near(7.6856, fit.Parameters.Mu, 1e-3);
        Assert.Equal(model.Estep(fit.Parameters).OrThrow().LogLikelihood, fit.LogLikelihood);
    }

    /// <summary>At a variance of zero EM no longer moves the mean, which is then still short of the maximum.</summary>
    [Fact]
    public void A_variance_that_falls_to_exactly_zero_does_not_freeze_the_mean()
    {
        var exact = EightSchools();
        var flushing = Model
            .Create(
                estep: (Population p) => exact.Estep(p).OrThrow(),
                mstep: (sums, p) => FlushSmallVariance(exact.Mstep(sums, p).OrThrow())
            )
            .WithQ(exact.Q);
        static Population FlushSmallVariance(Population p) => p.Tau2 < 50 ? p with { Tau2 = 0 } : p;

        var fit = flushing.Fit(new Population(0, 100), flushing.Schedule).Converged();

        Near(7.6856, fit.Parameters.Mu, 1e-3);
    }

    [Fact]
    public void A_score_is_the_default_where_there_is_one()
    {
        var model = Rao.WithScore((_, lambda) => [34 / lambda - 38 / (1 - lambda) + 125 / (2 + lambda)]);

        var errors = model.StandardErrors(model.Fit().Converged()).OrThrow();

        Assert.Equal(ErrorMethod.Score, errors.Method);
        Near(0.0514673, errors["lambda"].StandardError, 1e-7);
    }

    [Fact]
    public void A_wrong_q_gives_way_to_the_hessian_with_a_warning()
    {
        var model = ThreeLambdas.WithQ((x4, lambda) => 2 * ((34 + x4) * Log(lambda) + 38 * Log(1 - lambda)));

        var errors = model.StandardErrors(model.Fit(0.5, model.Schedule).Converged()).OrThrow();

        Assert.Equal(ErrorMethod.Hessian, errors.Method);
        Near(0.0514673, errors["theta"].StandardError, 1e-7);
        Assert.Contains("Oakes method disagrees", Assert.Single(errors.Warnings).Message);
    }

    [Fact]
    public void A_likelihood_with_few_digits_gets_no_errors()
    {
        static double Noisy(double lambda) =>
            ThreeLambdas.Estep(lambda).OrThrow().LogLikelihood.Value + 1e-4 * Sin(1e9 * lambda);
        var model = Model.Create(
            (double lambda) => 125 * lambda / (lambda + 2),
            (x4, _) => (34 + x4) / (72 + x4),
            Noisy
        );
        var fit = ThreeLambdas.Fit(0.5).Converged();

        Assert.Contains("too noisy", Failure(model.StandardErrors(fit)).Message);
    }
}
