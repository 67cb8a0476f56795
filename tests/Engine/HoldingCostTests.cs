namespace EmFunctional.Tests;

/// <summary>
/// Six normal samples, each with a mean of 2 and a variance of 1. About a mean that is held at 0, the variance is 5.
/// </summary>
public class HoldingCostTests
{
    private const int Groups = 6;

    /// <summary>The values that one Hessian takes, over all the parameters but the held one.</summary>
    private const int OneHessian = (2 * Groups - 1) * 2 * Groups;

    private static readonly Normals Start = new(Each(0), Each(30));

    private static Model<Normals, double> Held =>
        Model
            .Create((Normals p) => Expectation.Of(0.0, LogLikelihood(p)), (_, _) => new Normals(Each(2), Each(1)))
            .Holding("mean[1]");

    [Fact]
    public void An_M_step_corrects_only_the_values_that_a_hold_bears_on()
    {
        var calls = 0;
        double CountedQ(double _, Normals p)
        {
            calls++;
            return LogLikelihood(p);
        }

        var model = Held.WithQ(CountedQ);
        var corrected = model.Mstep(0, Start with { Variance = Each(1) }).OrThrow();

        AssertIsMaximum(corrected, 1e-9);
        Assert.InRange(calls, 1, 2 * OneHessian);
    }

    [Fact]
    public void Without_Q_the_fit_is_not_the_M_steps_fixed_point()
    {
        var fit = Held.Fit(Start).OrThrow();

        Assert.True(fit.Converged);
        AssertIsMaximum(fit.Parameters, 1e-4);
        Assert.True(Held.Steps.Parse(Held.Schedule.ToString()).IsRight);
    }

    /// <summary>The hold leaves the M-step right for the other parameters, whose maximum R finds.</summary>
    [Fact]
    public void Without_Q_the_M_step_saves_passes()
    {
        var mixture = Mixture.Create(Read("thirty-values", "y"), Family.Normal(), components: 2).OrThrow();
        var start = new MixtureParameters<NormalParameters>([0.1, 0.9], [new(8, 1), new(0, 1)]);
        var model = Model
            .Create(
                (MixtureParameters<NormalParameters> p) => mixture.Estep(p).OrThrow(),
                (statistics, p) => mixture.Mstep(statistics, p).OrThrow()
            )
            .WithCoordinates(mixture.Coordinates)
            .Holding("mean[2]")
            .Holding("cov");

        var fit = model.Fit(start).OrThrow();
        Assert.Equal(4.131643, fit.Parameters.Components[0].Mean[0], 1e-5);
        Assert.InRange(fit.ESteps, 1, model.Fit(start, model.Steps.Newton()).OrThrow().ESteps - 1);
    }

    private static void AssertIsMaximum(Normals p, double tolerance)
    {
        Assert.Equal(0, p.Mean[0]);
        Assert.Equal(5, p.Variance[0], tolerance);
        Assert.All(p.Mean.Skip(1), mean => Assert.Equal(2, mean, tolerance));
        Assert.All(p.Variance.Skip(1), variance => Assert.Equal(1, variance, tolerance));
    }

    private static double LogLikelihood(Normals p) =>
        -10 * p.Variance.Select((variance, i) => Log(variance) + (1 + Pow(p.Mean[i] - 2, 2)) / variance).Sum();

    private static RealVector Each(double value) => RealVector.Generate(Groups, _ => value);

    private sealed record Normals(RealVector Mean, [Positive] RealVector Variance);
}
