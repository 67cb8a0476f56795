using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

/// <summary>Runs that can look converged short of the maximum.</summary>
public class StallTests
{
    private static readonly Mixture<NormalParameters> Waiting = Mixture
        .Create(Read("faithful", "waiting"), Family.Normal(), 2)
        .OrThrow();

    /// <summary>y = u + ε with unit noise, so the variance of u is the mean square less one.</summary>
    private static Model<double, double> Effects =>
        Model
            .FromRows([-3.0, -1, 2, 4], (double y, double v) => ExpectedSquare(y, v), (squares, _) => squares / 4)
            .WithCoordinates(Coordinates.Scalar("variance", Constraint.Positive));

    /// <summary>Given y, u has mean sy and variance s, where s = v / (v + 1).</summary>
    private static Expectation<double> ExpectedSquare(double y, double variance)
    {
        var shrinkage = variance / (variance + 1);
        return Expectation.Of(Pow(shrinkage * y, 2) + shrinkage, Normal.PDFLn(0, Sqrt(variance + 1), y));
    }

    [Theory]
    [InlineData(1e-7)]
    [InlineData(1e-12)]
    [InlineData(1e-30)]
    public void A_variance_that_starts_tiny_still_reaches_the_maximum(double start) =>
        Near(6.5, Effects.Fit(start).Converged().Parameters, 1e-3);

    /// <summary>
    /// From 1e-7 plain EM creeps up visibly, and needs over a million iterations. From 1e-12 it stands still, and is
    /// moved.
    /// </summary>
    [Fact]
    public void Plain_EM_from_a_tiny_variance_arrives_or_says_that_it_has_not()
    {
        Assert.Equal(Status.IterationLimit, Effects.Fit(1e-7, Effects.Schedule).OrThrow().Status);
        Near(6.5, Effects.Fit(1e-12, Effects.Schedule).Converged().Parameters, 1e-3);
    }

    [Fact]
    public void A_rule_on_one_step_is_taken_at_its_word() =>
        Near(1e-7, Effects.Fit(1e-7, Effects.Schedule, Stop.ParameterChange(1e-6)).Converged().Parameters, 1e-9);

    /// <summary>lme4's maximum.</summary>
    [Fact]
    public void Tiny_random_effects_are_not_taken_for_the_maximum()
    {
        var days = Read("sleepstudy", "Days");
        var subjects = Texts("sleepstudy", "Subject");
        var model = LinearMixed.Create(Read("sleepstudy", "Reaction"), days, days, subjects).OrThrow();
        var start = new MixedParameters([250, 10], Covariance.FromDiagonal([1e-6, 1e-6]), 1000);

        var plain = model.Fit(start, model.Steps.E >> model.Steps.M, Stop.Converged() | Stop.After(500)).OrThrow();

        Assert.True(plain.Converged);
        Near(-875.96967, plain.LogLikelihood, 1e-5);
        Near(-875.96967, model.Fit(start).Converged().LogLikelihood, 1e-5);
    }

    /// <summary>SciPy's maximum with one weight at 0.65.</summary>
    [Theory]
    [InlineData("weight[1]")]
    [InlineData("weight[2]")]
    public void A_hold_on_either_component_finds_the_same_maximum(string held) =>
        Near(-1034.063, Waiting.Holding(held, 0.65).Fit().Converged().LogLikelihood, 1e-3);

    [Fact]
    public void Mirrored_priors_and_holds_give_mirrored_fits()
    {
        static double Maximum<T, TStats>(Model<T, TStats> model) => model.Fit().Converged().Objective.Value;

        var favouringSecond = Waiting.WithPrior(new DirichletPrior("weight", 30, 60));
        var favouringFirst = Waiting.WithPrior(new DirichletPrior("weight", 60, 30));
        Near(Maximum(favouringSecond), Maximum(favouringFirst), 1e-7);

        var chain = HiddenMarkov.Create([Read("discoveries")], Family.Poisson(), 2).OrThrow();
        Near(Maximum(chain.Holding("transition[2,2]", 0.8)), Maximum(chain.Holding("transition[1,1]", 0.8)), 1e-7);
    }

    [Fact]
    public void The_bootstrap_gives_no_error_on_a_boundary()
    {
        var chain = HiddenMarkov.Create([Read("discoveries")], Family.Poisson(), 2).OrThrow();
        var fit = chain.Fit().Converged();

        var errors = chain.StandardErrors(fit, ErrorMethod.Bootstrap(20, parametric: true)).OrThrow();

        var withoutError = errors.Estimates.Where(estimate => estimate.StandardError is null);
        Assert.Equal(["initial[1]", "initial[2]"], withoutError.Select(estimate => estimate.Name));
    }

    [Fact]
    public void A_label_order_that_changes_the_likelihood_is_not_applied()
    {
        var model = Waiting.WithLabelOrder(p => p with { Components = [p.Components[1], p.Components[0]] });

        var fit = model.Fit().Converged();

        Near(-1034.0017498, fit.LogLikelihood, 1e-6);
        Assert.Contains("label order", Assert.Single(fit.Warnings).Message);
    }
}
