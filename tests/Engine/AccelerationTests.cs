namespace EmFunctional.Tests;

public class AccelerationTests
{
    [Theory]
    [InlineData("auto", 40)]
    [InlineData("quasinewton", 40)]
    [InlineData("squarem", 150)]
    [InlineData("anderson", 150)]
    public void Each_accelerator_ascends_to_the_maximum_in_few_passes(string name, int most)
    {
        var schedule = DeathNotices.Steps.Parse($"{name}(E-M)").OrThrow();

        var states = DeathNotices.Iterate(SlowStart, schedule).Until(Stop.Default).ToArray();

        Assert.Equal(Status.Converged, states[^1].Status);
        Near(0.35988539698, states[^1].Parameters.Weights.Min(), 1e-3 * 0.19468430198);
        Assert.InRange(states[^1].ESteps, 1, most);
        Assert.All(states.Skip(1), state =>
            Assert.True(state.LogLikelihood >= states[state.Iteration - 1].LogLikelihood - 1e-10)
        );
    }

    [Fact]
    public void Three_lambdas_are_enough_to_accelerate()
    {
        Near(0.626821497871, ThreeLambdas.Fit(0.01, ThreeLambdas.Schedule.Squarem()).Converged().Parameters, 1e-7);
        Near(0.626821497871, ThreeLambdas.Fit(0.99).Converged().Parameters, 1e-7);
        Assert.Contains("WithQ", Failure(ThreeLambdas.Fit(0.5, ThreeLambdas.Schedule.QuasiNewton())).Message);
    }

    [Fact]
    public void A_random_schedule_is_not_accelerated() =>
        Assert.Contains("random", Failure(Rao.Fit((Rao.Steps.Impute >> Rao.Steps.M).Squarem())).Message);
}
