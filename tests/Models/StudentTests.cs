namespace EmFunctional.Tests;

public class StudentTests
{
    /// <summary>SciPy's multivariate_t, maximised directly.</summary>
    [Fact]
    public void Two_columns_agree_with_direct_maximisation()
    {
        var model = MultivariateStudent
            .Create(Dataset.FromRows(Enumerable.Range(0, 40).Select(Read("faithful").Row)), 4)
            .OrThrow();
        var fit = model.Fit().Converged();
        Near(-190.9501022478574, fit.LogLikelihood, 1e-9);
        Near(
            [3.35694018, 70.1981813, 1.20927975, 13.47573097, 172.33504905],
            model.Coordinates.Values(fit.Parameters),
            1e-3
        );
    }

    [Fact]
    public void ECME_and_expansion_take_fewer_iterations_to_the_same_maximum()
    {
        var model = MultivariateStudent.Create(Read("sp500")).OrThrow();
        var fits = new[] { "E-M", "E-M1-M2-L", "E-PX-L" }
            .Select(text => model.Fit(model.Steps.Parse(text).OrThrow()).Converged())
            .ToArray();
        Assert.All(fits, fit => Near(3.7201465042, fit.Parameters.DegreesOfFreedom, 1e-4));
        Assert.True(fits[0].Iterations > fits[1].Iterations && fits[1].Iterations > fits[2].Iterations);
        Assert.Contains("Put E before M2", Failure(model.Fit(model.Steps.Parse("E-M1-L-M2").OrThrow())).Message);
    }

    [Fact]
    public void Known_weights_give_the_complete_data_estimate()
    {
        var p = MultivariateStudent.CompleteEstimate(Column(0, 3, 6), [2, 1, 0.5], 5).OrThrow();
        Near([12 / 7.0, (27 - 36 / 3.5) / 3], [p.Location[0], p.Scale[0, 0]], 1e-13);
    }

    [Fact]
    public void Light_tails_send_df_to_its_boundary()
    {
        var model = MultivariateStudent.Create(Column([.. Enumerable.Range(0, 41).Select(x => (double)x)])).OrThrow();
        var fit = model.Fit().Converged();
        var errors = model.StandardErrors(fit).OrThrow();

        Near(-20.5 * (Log(2 * PI * 140) + 1), fit.LogLikelihood, 1e-4);
        Assert.Null(errors["df"].StandardError);
        Near(Sqrt(140 / 41.0), errors["location"].StandardError, 1e-4);
    }
}
