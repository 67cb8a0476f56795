using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

public class InferenceTests
{
    public static TheoryData<ErrorMethod> Observed =>
        [ErrorMethod.Sem, ErrorMethod.Louis, ErrorMethod.Oakes, ErrorMethod.Score, ErrorMethod.Hessian];

    private static Inference<T> Errors<T, TStats>(Model<T, TStats> model, ErrorMethod method = null) =>
        model.StandardErrors(model.Fit().Converged(), method).OrThrow();

    /// <summary>Asserts that the ratio of each standard error to its counterpart is near one.</summary>
    private static void ErrorsAgree<T>(Inference<T> errors, Inference<T> reference, double tolerance)
    {
        var pairs = Enumerable.Zip(errors.Estimates, reference.Estimates);
        Assert.All(pairs, pair => Near(1, pair.First.StandardError / pair.Second.StandardError, tolerance));
    }

    [Theory]
    [MemberData(nameof(Observed))]
    public void The_observed_information_of_linkage(ErrorMethod method)
    {
        var errors = Errors(Rao, method);
        Near(377.51690, 1 / errors.Covariance[0, 0], 1e-4);
        Near(0.0514673, errors["lambda"].StandardError, 1e-7);
    }

    [Fact]
    public void The_missing_information_of_linkage_with_Q_and_without()
    {
        var withQ = Rao.Diagnose(Rao.Fit().Converged()).OrThrow();
        var withoutQ = ThreeLambdas.Diagnose(ThreeLambdas.Fit(0.5).Converged()).OrThrow();
        Assert.All([withQ, withoutQ], found =>
        {
            Near(435.31785, found.Complete[0, 0], 1e-4);
            Near(57.80095, found.Missing[0, 0], 1e-4);
            Near(377.51690, found.Observed[0, 0], 1e-4);
            Near([0.1327787, 0.1327787, 0.1327787], [found.Dm[0, 0], found.Rate, found.FractionMissing[0]], 1e-7);
        });

        var measured = Convergence.FromStates(Rao.Iterate(0.5).Take(30)).OrThrow();
        Near([0.1327787, 0.1327787], [measured.Ratio, measured.LogLinear], 1e-4);
    }

    [Fact]
    public void Three_lambdas_get_standard_errors()
    {
        var errors = ThreeLambdas.StandardErrors(ThreeLambdas.Fit(0.5).Converged()).OrThrow();
        Near(0.0514673, errors["theta"].StandardError, 1e-7);
    }

    [Fact]
    public void A_supplied_score_is_differentiated()
    {
        var model = ThreeLambdas.WithScore((_, lambda) => [34 / lambda - 38 / (1 - lambda) + 125 / (2 + lambda)]);
        var errors = model.StandardErrors(model.Fit(0.5).Converged()).OrThrow();
        Assert.Equal(ErrorMethod.Score, errors.Method);
        Near(0.0514673, errors["theta"].StandardError, 1e-7);
    }

    /// <summary>
    /// For a multinomial, the empirical information is the observed one when each cell is linear in the parameter.
    /// </summary>
    [Fact]
    public void Empirical_and_expected_information_of_linkage()
    {
        const double L = 0.626821497871;
        var empirical = 1 / Errors(Rao, ErrorMethod.Empirical).Covariance[0, 0];
        var expected = 1 / Errors(Rao, ErrorMethod.Expected).Covariance[0, 0];

        Near(34 / (L * L) + 38 / Pow(1 - L, 2) + 125 / Pow(2 + L, 2), empirical, 1e-4);
        Near(197 / 4.0 * (1 / L + 2 / (1 - L) + 1 / (2 + L)), expected, 1e-4);
    }

    /// <summary>
    /// On a large sample from the model itself, the three kinds of information estimate the same thing.
    /// </summary>
    [Fact]
    public void Expected_and_empirical_information_approach_the_observed()
    {
        static void Agree<T, TStats>(Model<T, TStats> model)
        {
            var observed = Errors(model);
            ErrorsAgree(Errors(model, ErrorMethod.Expected), observed, 0.08);
            ErrorsAgree(Errors(model, ErrorMethod.Empirical), observed, 0.08);
        }

        var rows = Gaussian(3000, 3, 2);
        var random = new Seed(3).CreateRandom();
        var heavyTailed = rows.Select(z => RealVector.Of(z[0], z[0] + z[1]) / Sqrt(Gamma.Sample(random, 2, 2)));
        double[][] holed =
        [
            .. rows.Select((z, i) => new[] { i % 3 == 0 ? NaN : z[0], i % 6 == 1 ? NaN : z[0] + z[1] + z[2] }),
        ];

        Agree(MultivariateNormal.Create(holed).OrThrow());
        Agree(NormalRegression.Create(holed, rows.Select(z => z[2]).ToArray()).OrThrow());
        Agree(MultivariateStudent.Create(Dataset.FromRows(heavyTailed)).OrThrow());
        Agree(GeneCounting.Abo([1860, 380, 110, 2840]).OrThrow());
    }

    [Fact]
    public void SEM_is_a_lazy_sequence_that_is_free_in_one_dimension()
    {
        var fit = Rao.Fit().Converged();
        var estimates = Rao.SemIterates(fit, 0.5).OrThrow();

        Near([0.1465, 0.1346, 0.1330], estimates.Take(3).Select(state => state.Parameters[0, 0]), 1e-4);
        Assert.Equal(2, estimates.Until(Stop.ParameterChange(0.005)).ToFit().Iterations);
        var settled = estimates.ToFit();
        Assert.Equal((Status.Converged, settled.Iterations + 2), (settled.Status, settled.ESteps));
        Near(0.1327787, settled.Parameters[0, 0], 1e-5);
        var errors = Rao.StandardErrors(fit, ErrorMethod.SemFrom(settled.Parameters)).OrThrow();
        Near(377.51690, 1 / errors.Covariance[0, 0], 1e-2);
    }

    [Fact]
    public void SEM_survives_parameters_with_no_missing_information()
    {
        var model = MultivariateNormal.Create(Read("bivariate")).OrThrow();
        var fit = model.Fit().Converged();
        var dm = model.SemIterates(fit, model.Start().OrThrow()).OrThrow().ToFit().Parameters;
        var errors = model.StandardErrors(fit, ErrorMethod.SemFrom(dm)).OrThrow();

        Near(
            [2.0049937653, 1.7559466329, 17.97798654, 12.416404774, 12.611010916],
            errors.Estimates.Select(estimate => estimate.StandardError.Value),
            2e-3
        );
        Assert.InRange(errors.Asymmetry, 0, 1e-4);
        Near(0, model.Diagnose(fit).OrThrow().FractionMissing[0], 1e-8);
    }

    [Fact]
    public void SEM_is_right_for_an_accelerated_ECM_fit()
    {
        var steps = Growth.Steps;
        var cycle = steps.E >> steps.Coefficients >> steps.E >> steps.Covariance;
        var fit = Growth.Fit(cycle.Squarem()).Converged();

        var bySem = Growth.StandardErrors(fit, ErrorMethod.Sem).OrThrow();
        var byHessian = Growth.StandardErrors(fit, ErrorMethod.Hessian).OrThrow();

        ErrorsAgree(bySem, byHessian, 1e-5);
    }

    [Theory]
    [MemberData(nameof(Observed))]
    public void A_saddle_is_reported_with_its_parameters(ErrorMethod method)
    {
        var model = MultivariateNormal.Create(Read("saddle")).OrThrow();
        var symmetric = new NormalParameters([0, 0], Covariance.FromDiagonal([1, 1]));

        // Fit would leave the saddle, but Iterate takes EM as it comes.
        var fit = model.Iterate(symmetric).Until(Stop.Default).ToFit();
        var errors = model.StandardErrors(fit, method).OrThrow();

        Near(-30.033342, fit.LogLikelihood, 1e-6);
        var saddle = Assert.Single(errors.Warnings, warning => warning.Kind == WarningKind.Saddle);
        Assert.Equal(["cov[b,a]"], saddle.Parameters);
        Assert.Null(errors["cov[b,a]"].StandardError);
    }

    [Fact]
    public void An_unidentified_direction_spares_what_is_estimable()
    {
        var model = Model.Create(
            estep: (RealVector x) => x,
            mstep: (x, _) => RealVector.Of(3 - x[1], x[1], 7),
            logLikelihood: x => -2 * Pow(x[0] + x[1] - 3, 2) - Pow(x[2] - 7, 2) / 2
        );
        var errors = model.StandardErrors(model.Fit([1, 1, 1]).Converged()).OrThrow();

        var unidentified = Assert.Single(errors.Warnings, warning => warning.Kind == WarningKind.Unidentified);
        Assert.Equal(["theta[1]", "theta[2]"], unidentified.Parameters);
        Near(1, errors["theta[3]"].StandardError, 1e-6);
        Near(0.5, errors.Derive("sum", x => x[0] + x[1]).StandardError, 1e-6);
    }

    [Fact]
    public void Holds_and_priors_are_accounted_for()
    {
        var held = Errors(MultivariateNormal.Create(Column(0, 2)).OrThrow().Holding("mean", 5));
        Assert.Null(held["mean[1]"].StandardError);
        Near(17, held["cov[1,1]"].StandardError, 1e-4);

        const double L = 0.6360637;
        var underPrior = Errors(Rao.WithPrior(new BetaPrior("lambda", 5, 2)), ErrorMethod.Louis);
        Near(38 / (L * L) + 39 / Pow(1 - L, 2) + 125 / Pow(2 + L, 2), 1 / underPrior.Covariance[0, 0], 1e-3);
    }

    [Fact]
    public void Intervals_stay_inside_and_functions_follow_by_the_delta_method()
    {
        var weight = Errors(DeathNotices)["weight[1]"];
        Assert.True(weight.Value - 1.96 * weight.StandardError < 0 && weight.Lower > 0 && weight.Upper < 1);
        var recombination = Errors(Rao).WithLevel(0.9).Derive("p", lambda => 1 - Sqrt(lambda));
        Near(0.051467349155 / (2 * Sqrt(0.62682149787)), recombination.StandardError, 1e-7);
        Near(1.6448536 * recombination.StandardError.Value, recombination.Upper - recombination.Value, 1e-8);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_bootstrap_is_seeded_and_near_the_information(bool parametric)
    {
        var model = Mixture.Create(Read("two-means"), Family.Normal(), 2).OrThrow();
        var fit = model.Fit().Converged();
        var oneThread = model.StandardErrors(fit, ErrorMethod.Bootstrap(200, parametric, 5, threads: 1)).OrThrow();
        var twoThreads = model.StandardErrors(fit, ErrorMethod.Bootstrap(200, parametric, 5, threads: 2)).OrThrow();

        Assert.Equal(oneThread.Estimates, twoThreads.Estimates);
        ErrorsAgree(oneThread, Errors(model), 4 / Sqrt(400));
    }

    [Fact]
    public void Failed_replicates_are_counted()
    {
        var model = MultivariateNormal.Create(Column(0, 0, 0, 1, 2)).OrThrow();
        var errors = model.StandardErrors(model.Fit().Converged(), ErrorMethod.Bootstrap(400)).OrThrow();
        Near(400 * (Pow(0.6, 5) + 2 * Pow(0.2, 5)), errors.FailedReplicates, 4 * Sqrt(400 * 0.078 * 0.922));
        Assert.Contains($"{errors.FailedReplicates} of 400", errors.Warnings[0].Message);
    }

    [Fact]
    public void The_likelihood_ratio_test_of_five_degrees_of_freedom()
    {
        var five = MultivariateStudent.Create(Read("sp500"), 5).OrThrow().Fit().Converged();
        var free = MultivariateStudent.Create(Read("sp500")).OrThrow().Fit().Converged();

        var test = LikelihoodRatio.Test(five, free, 1).OrThrow();
        Near(2 * (3614.4420804 - 3608.5237177), test.Statistic, 1e-5);
        Near(MathNet.Numerics.SpecialFunctions.Erfc(Sqrt(test.Statistic / 2)), test.PValue, 1e-12);
        Assert.Contains("not nested", Failure(LikelihoodRatio.Test(free, five, 1)).Message);
    }

    [Fact]
    public void What_is_missing_is_named()
    {
        Assert.IsType<EmError.NotConverged>(Failure(Rao.StandardErrors(Rao.Fit(stop: Stop.After(1)).OrThrow())));
        Assert.Contains(
            "WithQ",
            Failure(ThreeLambdas.StandardErrors(ThreeLambdas.Fit(0.5).Converged(), ErrorMethod.Sem)).Message
        );
    }
}
