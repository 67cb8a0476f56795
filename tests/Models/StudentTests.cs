namespace EmFunctional.Tests;

public class StudentTests
{
    /// <summary>SciPy's multivariate_t, maximised directly.</summary>
    [Fact]
    public void Two_columns_agree_with_direct_maximisation()
    {
        var firstRows = Dataset.FromRows(Enumerable.Range(0, 40).Select(Read("faithful").Row));
        var model = MultivariateStudent.Create(firstRows, degreesOfFreedom: 4).OrThrow();

        var fit = model.Fit().Converged();

        double[] location = [3.35694018, 70.1981813];
        double[] scale = [1.20927975, 13.47573097, 172.33504905];
        Near(-190.9501022478574, fit.LogLikelihood, 1e-9);
        Near([.. location, .. scale], model.Coordinates.Values(fit.Parameters), 1e-3);
    }

    [Fact]
    public void ECME_and_expansion_take_fewer_iterations_to_the_same_maximum()
    {
        var model = MultivariateStudent.Create(Read("sp500")).OrThrow();

        var plain = model.Fit(model.Steps.Parse("E-M").OrThrow()).Converged();
        var ecme = model.Fit(model.Steps.Parse("E-M1-M2-L").OrThrow()).Converged();
        var expanded = model.Fit(model.Steps.Parse("E-PX-L").OrThrow()).Converged();
        var outOfOrder = model.Fit(model.Steps.Parse("E-M1-L-M2").OrThrow());

        Assert.All([plain, ecme, expanded], fit => Near(3.7201465042, fit.Parameters.DegreesOfFreedom, 1e-4));
        Assert.True(plain.Iterations > ecme.Iterations);
        Assert.True(ecme.Iterations > expanded.Iterations);
        Assert.Contains("Put E before M2", Failure(outOfOrder).Message);
    }

    [Fact]
    public void Known_weights_give_the_complete_data_estimate()
    {
        var estimate = MultivariateStudent.CompleteEstimate(Column(0, 3, 6), latentWeights: [2, 1, 0.5], 5).OrThrow();

        Near(12 / 7.0, estimate.Location[0], 1e-13);
        Near((27 - 36 / 3.5) / 3, estimate.Scale[0, 0], 1e-13);
    }

    /// <summary>The numbers 0 to 40 have the variance 140, and the expected values are a normal fit's.</summary>
    [Fact]
    public void Light_tails_send_df_to_its_boundary()
    {
        var evenlySpread = RealVector.Generate(41, i => i);
        var model = MultivariateStudent.Create(evenlySpread).OrThrow();

        var fit = model.Fit().Converged();
        var errors = model.StandardErrors(fit).OrThrow();

        Near(-20.5 * (Log(2 * PI * 140) + 1), fit.LogLikelihood, 1e-4);
        Assert.Null(errors["df"].StandardError);
        Near(Sqrt(140 / 41.0), errors["location"].StandardError, 1e-4);
    }
}
