using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace EmFunctional.Tests;

/// <summary>Methods followed iterate by iterate. The expected values are from their formulas, in SciPy.</summary>
public class TextbookIterateTests
{
    private static readonly double[] Y = Numbers("thirty-values", "y");
    private static readonly Shifted Start = new(P: 0.6, Mu: 3.5);

    /// <summary>p N(μ, 1) + (1 − p) N(0, 1), known only by its likelihood.</summary>
    private static Model<Shifted, double> Likelihood =>
        Model.Create((Shifted at) => Expectation.Of(0.0, Y.Sum(y => Log(Density(y, at)))));

    [Fact]
    public void A_fixed_step_follows_the_gradient_in_the_parameters_as_named()
    {
        var bounded = Coordinates.Create<Shifted>(
            at => [Block.Of("p", at.P, Constraint.Probability), Block.Of("mu", at.Mu)],
            (_, blocks) => new(blocks[0].As<double>(), blocks[1].As<double>())
        );

        foreach (var model in new[] { Likelihood, Likelihood.WithCoordinates(bounded) })
        {
            var states = model.Iterate(Start, model.Steps.FixedGradient(0.005)).Until(Stop.Default).ToArray();
            AssertAt(0.6526031592, 3.5601345938, states[1], 1e-8);
            AssertAt(0.6818014079, 3.6619244755, states[3], 1e-8);
            AssertAt(0.672793, 4.131643, states[^1], 1e-4);
        }
    }

    [Theory]
    [InlineData(0.03, Status.Decreased)]
    [InlineData(1, Status.Degenerate)]
    public void A_fixed_step_that_is_too_long_ends_the_run(double size, Status status) =>
        Assert.Equal(status, Rao.Iterate(0.6, Rao.Steps.FixedGradient(size)).Take(50).Last().Status);

    [Fact]
    public void A_fixed_step_is_read_back_from_its_text()
    {
        var steps = Likelihood.Steps;
        var parsed = steps.Parse(steps.FixedGradient(0.005, "mu").ToString()).OrThrow();
        AssertAt(0.6, 3.5601345938, Likelihood.Iterate(Start, parsed).ElementAt(1), 1e-8);

        Assert.True(steps.Parse("FixedGradient[1e-5]").IsRight);
        Assert.True(steps.Parse("FixedGradient[-1]").IsLeft);
        Assert.True(steps.Parse("FixedGradient").IsLeft);
    }

    [Fact]
    public void Fisher_scoring_on_the_mixture_takes_the_steps_of_its_formula()
    {
        var model = Likelihood.WithExpectedInformation(Information);
        var states = model.Iterate(Start, model.Steps.FisherScoring()).Take(7).ToArray();

        AssertAt(0.647757452, 4.292941704, states[1], 1e-7);
        AssertAt(0.674952340, 4.118885478, states[2], 1e-7);
        AssertAt(0.672792595, 4.131643195, states[6], 1e-7);
    }

    [Fact]
    public void The_ratios_of_SEM_are_those_of_the_EM_iterates()
    {
        double[] ratios = [0.146458412, 0.134620296, 0.133023705, 0.132811269, 0.132783054];
        double[] errors = [0.051878142, 0.051522082, 0.051474620, 0.051468315, 0.051467477];
        var fit = Rao.Iterate(0.5).Until(Stop.ParameterChange(1e-14)).ToFit();

        var complete = Rao.Diagnose(fit).OrThrow().Complete[0, 0];
        var table = Rao.SemIterates(fit, start: 0.5).OrThrow().ToArray();
        for (var t = 0; t < ratios.Length; t++)
        {
            Assert.Equal(ratios[t], table[t].Parameters[0, 0], 1e-8);
            Assert.Equal(errors[t], 1 / Sqrt(complete * (1 - table[t].Parameters[0, 0])), 1e-8);
        }
    }

    private static void AssertAt(double p, double mu, State<Shifted> state, double tolerance)
    {
        Assert.Equal(p, state.Parameters.P, tolerance);
        Assert.Equal(mu, state.Parameters.Mu, tolerance);
    }

    private static double Density(double y, Shifted at) =>
        at.P * Normal.PDF(at.Mu, 1, y) + (1 - at.P) * Normal.PDF(0, 1, y);

    private static RealMatrix Information(Shifted at)
    {
        RealVector Slopes(double y) =>
            [Normal.PDF(at.Mu, 1, y) - Normal.PDF(0, 1, y), at.P * (y - at.Mu) * Normal.PDF(at.Mu, 1, y)];

        double Entry(int i, int j) =>
            NewtonCotesTrapeziumRule.IntegrateComposite(y => Slopes(y)[i] * Slopes(y)[j] / Density(y, at), -8, 13, 400);

        return Y.Length * RealMatrix.Generate(2, 2, Entry);
    }

    private sealed record Shifted(double P, double Mu);
}
