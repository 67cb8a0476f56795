using EmFunctional.Examples;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using static EmFunctional.Examples.JointDensity;

namespace EmFunctional.Tests;

public class JointDensityTests
{
    public sealed record Schools(double Intercept, [Positive] double OfSchool, [Positive] double OfClass);

    public sealed record TwoNormals([Probability] double Share, RealVector Mean, [Positive] RealVector Variance);

    public sealed record Effects(double Mean, [Positive] double Between);

    /// <summary>The values are lme4's at 25 nodes, and the log-likelihood is from R's integrate.</summary>
    [Fact]
    public void A_logistic_mixed_model_agrees_with_glmer()
    {
        var model = Cbpp();

        var fit = model.Fit(new Herds(0, [0, 0, 0], 1)).Converged();
        var errors = model.StandardErrors(fit).OrThrow();
        var profile = model.Profile(fit, "deviation").Interval().OrThrow();
        var wald = errors.Wald(p => [.. p.Period, p.Period[0] - p.Period[1]]).OrThrow();

        Near(-91.983369, fit.LogLikelihood, 1e-5);
        Near([-1.39922, -0.99141, -1.12781, -1.57948, 0.64752], model.Coordinates.Values(fit.Parameters), 1e-4);
        Near(0.427594, errors["period[3]"].StandardError, 1e-4);
        Near([0.349, 1.111], [profile.Lower.Value, profile.Upper.Value], 1e-3);
        Near(24.8889, wald.Statistic, 1e-2);
        Assert.Equal(3, wald.DegreesOfFreedom);
        Near(0.878683, model.Predict(fit.Parameters).OrThrow()[0].Sum(node => node.Weight * node.Value[0]), 1e-4);
    }

    [Fact]
    public void Three_hidden_values_reach_the_likelihood_of_Theophylline()
    {
        var fit = Pharmacokinetics.Draft.Fit(Pharmacokinetics.Start).Converged();

        Near(-169.96, fit.LogLikelihood, 0.02);
        Assert.DoesNotContain(fit.Warnings, warning => warning.Kind == WarningKind.Other);
    }

    /// <summary>With three nodes the quadrature's error is far above rounding, and is no fall.</summary>
    [Fact]
    public void A_rough_quadrature_states_its_error_and_converges()
    {
        var fit = Cbpp(nodes: 3).Fit(new Herds(0, [0, 0, 0], 1)).Converged();

        Near(0.64752, fit.Parameters.Deviation, 0.02);
        var stated = Cbpp(nodes: 3).Estep(fit.Parameters).OrThrow().Approximation;
        Near(1, stated / Abs(-91.983369 - fit.LogLikelihood.Value), 0.1);
    }

    /// <summary>The error that is stated is near the true one, which the trapezoid rule on a fine grid shows.</summary>
    [Theory]
    [InlineData("skewed")]
    [InlineData("heavy")]
    [InlineData("separated")]
    [InlineData("mirrored")]
    public void The_default_nodes_suit_a_density_that_is_far_from_normal(string shape)
    {
        double LogDensity(double u) =>
            shape switch
            {
                "skewed" => u - Exp(u),
                "mirrored" => Normal.PDFLn(0.5, 2, u) + Normal.PDFLn(u * u, 0.5, 9),
                "heavy" => StudentT.PDFLn(0, 1, 2, u) + StudentT.PDFLn(2 * u, 1, 2, 5),
                _ => Normal.PDFLn(0, 1, u) + 20 * Log(SpecialFunctions.Logistic(5 * u)),
            };
        var exact = Log(Enumerable.Range(-40000, 80000).Sum(i => Exp(LogDensity(i * 0.005)) * 0.005));

        var found = Model
            .FromJoint<int, RealVector, double>([0], Latent.Normal(), (_, u, _) => LogDensity(u[0]))
            .Estep(0.0)
            .OrThrow();

        Near(exact, found.LogLikelihood, 1e-4);
        Assert.InRange(found.Approximation, Abs(exact - found.LogLikelihood.Value) / 10, 1e-3);
    }

    /// <summary>Each y is N(mean, between + 1), whatever the place and the scale of what is hidden.</summary>
    [Theory]
    [InlineData(0, 1)]
    [InlineData(5000, 30)]
    public void Quadrature_is_exact_for_a_normal_effect(double centre, double scale)
    {
        double[] ys = [.. new[] { -3, -1, 0, 1.5, 2.5 }.Select(z => centre + scale * z)];
        var model = Model.FromJoint<double, RealVector, Effects>(ys, Latent.Normal(), (y, u, p) =>
            Normal.PDFLn(p.Mean, Sqrt(p.Between), u[0]) + Normal.PDFLn(u[0], 1, y)
        );

        var fit = model.Fit(new Effects(centre + 1, 1)).Converged();

        Near(ys.Sum(y => Normal.PDFLn(centre, scale * Sqrt(3.7), y)), fit.LogLikelihood, 1e-6);
    }

    /// <summary>The log-likelihoods are those of mclust's models V and E.</summary>
    [Fact]
    public void Classes_are_enumerated_and_their_variances_can_be_tied()
    {
        var model = Model.FromJoint<double, int, TwoNormals>(
            Numbers("faithful", "waiting"),
            Latent.Classes(2),
            (y, k, p) => Log(k == 0 ? p.Share : 1 - p.Share) + Normal.PDFLn(p.Mean[k], Sqrt(p.Variance[k]), y)
        );
        var tied = model.Tying("variance[1]", "variance[2]");
        var start = new TwoNormals(0.5, [50, 85], [20, 60]);

        var fit = tied.Fit(start).Converged();
        var errors = tied.StandardErrors(fit).OrThrow();

        Near(-1034.00175, model.Fit(start).Converged().LogLikelihood, 1e-4);
        Near(-1034.002, fit.LogLikelihood, 1e-3);
        Assert.Equal(fit.Parameters.Variance[0], fit.Parameters.Variance[1]);
        Near(2 * 1034.002 + 2 * 4, tied.Aic(fit), 1e-2);
        Near(errors["variance[1]"].StandardError.Value, errors["variance[2]"].StandardError, 1e-8);
    }

    [Fact]
    public void A_density_that_cannot_be_integrated_is_refused_with_its_unit()
    {
        EmError Refusal(Func<double, double> ofSecond) =>
            Model
                .FromJoint<int, RealVector, double>([1, 2], Latent.Normal(), (unit, u, mean) =>
                    unit == 2 ? ofSecond(u[0]) : -Pow(u[0] - mean, 2)
                )
                .Fit(0.0)
                .Match(fit => fit.Failure, error => error);

        Assert.Matches("Unit 2 .* density is NaN", Refusal(_ => NaN).Message);
        Assert.Matches("Unit 2 .* cannot be integrated", Refusal(u => u).Message);
        Assert.Matches("Unit 2 .* cannot be integrated", Refusal(_ => 0).Message);
    }

    /// <summary>The values are from nested sums over a grid, in data/research.R.</summary>
    [Fact]
    public void Six_hidden_values_are_sampled_and_give_a_likelihood_with_its_error()
    {
        var passed = Samples.Cells("classes").Skip(1).Select(cells => cells.Select(Number).ToArray());
        var model = Model.FromJoint<double[], RealVector, Schools>(passed, Latent.Normal(6), (school, u, p) =>
        {
            var log = -(u.Dot(u) + 6 * Log(Tau)) / 2;
            for (var j = 0; j < school.Length; j++)
            {
                var logit = p.Intercept + p.OfSchool * u[0] + p.OfClass * u[j + 1];
                log += SpecialFunctions.BinomialLn(8, (int)school[j]) + school[j] * logit - 8 * Log(1 + Exp(logit));
            }
            return log;
        });
        RealVector expected = [0.589692, 0.958901, 0.814894];
        RealVector ofExpected = [0.141950, 0.119207, 0.086521];
        double[] InErrors(Schools p) =>
            [.. (model.Coordinates.Values(p) - expected).Zip(ofExpected, (off, error) => off / error)];
        var states = new List<State<Schools>>();

        var fit = model.Fit(new Schools(-2, 0.2, 3), observe: states.Add).Converged();
        var errors = model.StandardErrors(fit).OrThrow();

        Near([0, 0, 0], InErrors(fit.Parameters), 0.1);
        Near([0, 0, 0], InErrors(states[40].Parameters), 2);
        Near(-601.29944, fit.LogLikelihood, 3 * fit.ApproximationError);
        Assert.InRange(fit.ApproximationError, 0.01, 0.2);
        Near([1, 1, 1], errors.Estimates.Zip(ofExpected, (ours, theirs) => ours.StandardError.Value / theirs), 0.03);
    }

    [Fact]
    public void A_sampled_model_takes_its_likelihood_from_a_draft()
    {
        var chain = Theophylline.Chain(deviation => deviation).WithLikelihoodOf(Pharmacokinetics.Draft);

        var fit = chain.Fit(Pharmacokinetics.Start).Converged();
        var compared = chain.Compare([chain.Schedule], [Pharmacokinetics.Start], Stop.After(3));

        Near(-169.96, fit.LogLikelihood, 0.125);
        Near(2 * 169.96 + 2 * 7, chain.Aic(fit), 0.25);
        Assert.InRange(compared.Rows[0].Runs[0].Fit.LogLikelihood.Value, -1000, -171);
    }

    private static JointModel<Visit[], RealVector, Herds> Cbpp(int? nodes = null) =>
        Model.FromJoint<Visit[], RealVector, Herds>(Visits, Latent.Normal(nodes: nodes), LogJoint);
}
