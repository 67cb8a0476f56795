namespace EmFunctional.Tests;

public class StoppingTests
{
    /// <summary>The step into iteration t is (3, 4)/2ᵗ, towards (100, 0), and the objective is −8 − 1/4ᵗ.</summary>
    private static IEnumerable<State<RealVector>> Halving =>
        Model
            .Create(
                estep: (RealVector x) => x,
                mstep: (x, _) => (x + [100, 0]) / 2,
                logLikelihood: x => -8 - x[1] * x[1] / 16
            )
            .Iterate([103, 4]);

    [Theory]
    [InlineData(Norm.L1, false, 0.7, 4)]
    [InlineData(Norm.L2, false, 0.7, 3)]
    [InlineData(Norm.L2, false, 0.6, 4)]
    [InlineData(Norm.Max, false, 0.6, 3)]
    [InlineData(Norm.Max, true, 0.006, 3)]
    [InlineData(Norm.L1, true, 0.001, 7)]
    public void Parameter_change(Norm norm, bool relative, double tolerance, int iterations) =>
        Assert.Equal(iterations, Halving.Until(Stop.ParameterChange(tolerance, norm, relative)).ToFit().Iterations);

    [Theory]
    [InlineData(false, 5)]
    [InlineData(true, 3)]
    public void Likelihood_change(bool relative, int iterations) =>
        Assert.Equal(iterations, Halving.Until(Stop.LikelihoodChange(0.01, relative)).ToFit().Iterations);

    [Fact]
    public void Remaining_gain_leaves_less_than_its_tolerance() =>
        Assert.InRange(-8 - Halving.Until(Stop.RemainingGain(1e-6)).ToFit().LogLikelihood.Value, 1e-9, 1e-6);

    [Fact]
    public void Rules_combine_and_print()
    {
        var small = Stop.When((State<RealVector> state) => state.Parameters[1] < 1, name: "small");
        (int, Status) End(Stop stop) =>
            Halving.Until(stop).Select(state => (state.Iteration, state.Status.GetValueOrDefault())).Last();

        Assert.Equal((2, Status.IterationLimit), End(small | Stop.After(2)));
        Assert.Equal((3, Status.Converged), End(Stop.After(3) | small));
        Assert.Equal((6, Status.Converged), End(small & Stop.After(6)));
        Assert.Equal("(small & after 6) | after 9", (small & Stop.After(6) | Stop.After(9)).ToString());
    }

    [Fact]
    public void A_tolerance_of_zero_runs_to_the_limit() =>
        Assert.Equal(Status.IterationLimit, Rao.Fit(0.5, stop: Stop.Converged(0) | Stop.After(200)).OrThrow().Status);

    [Fact]
    public void Plain_EM_on_a_slow_problem_stops_within_a_thousandth_of_a_standard_error()
    {
        var p = DeathNotices.Fit(SlowStart, DeathNotices.Schedule).Converged().Parameters;
        Near(0.35988539698, p.Weights[0], 0.001 * 0.19468430198);
        Near(1.2560951012, p.Components[0], 0.001 * 0.35002971278);
        Near(2.6634043566, p.Components[1], 0.001 * 0.25047827575);
    }

    [Fact]
    public void A_fast_part_does_not_hide_a_slow_one()
    {
        var model = Model.Create(
            estep: (RealVector x) => x,
            mstep: (x, _) => RealVector.Of(1e-3 * x[0], 0.999 * x[1]),
            logLikelihood: x => -x.Dot(x)
        );
        Assert.InRange(model.Iterate([10, 0.01]).Until(Stop.Converged()).ToFit().Parameters[1], 0, 2e-5);
    }
}
