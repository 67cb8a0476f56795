namespace EmFunctional.Tests;

public class CreationTests
{
    [Fact]
    public void An_E_step_alone_that_returns_an_expectation_is_the_fused_form()
    {
        Model<double, double> model = Model.Create((double lambda) => ThreeLambdas.Estep(lambda).OrThrow());

        var withQ = model.WithQ((x4, lambda) => (34 + x4) * Log(lambda) + 38 * Log(1 - lambda));
        Assert.True(model.Has(Piece.LogLikelihood));
        Assert.Equal(0.626821497871, withQ.Fit(0.5).OrThrow().Parameters, 1e-6);
    }

    [Fact]
    public void An_E_step_alone_that_returns_statistics_has_no_likelihood() =>
        Assert.False(Model.Create((double lambda) => 2 * lambda).Has(Piece.LogLikelihood));
}
