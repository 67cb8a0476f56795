namespace EmFunctional.Tests;

/// <summary>Small formulas of the ready models, each against arithmetic that can be followed on paper.</summary>
public class ModelFormulaTests
{
    [Fact]
    public void The_weight_of_a_row_of_a_t_counts_its_columns()
    {
        var parameters = new StudentParameters([1, 0], Covariance.FromDiagonal([4, 1]), DegreesOfFreedom: 5);

        var weights = MultivariateStudent.Predict(parameters, Dataset.FromColumns([1, 5], [0, 3])).OrThrow();

        // (ν + 2)/(ν + δ), at the squared distances 0 and 13.
        Near([7.0 / 5, 7.0 / 18], weights, 1e-12);
    }

    [Fact]
    public void The_end_of_one_row_of_pixels_is_no_neighbour_of_the_start_of_the_next()
    {
        var system = LinearOperator.Dense(RealMatrix.Identity(4)).OrThrow();
        var model = Tomography.Create(system, [1, 1, 1, 1]).OrThrow().WithSmoothness(width: 2, strength: 0.5);

        var state = model.Iterate([1, 2, 5, 9]).First();

        // The rows differ within by 1 and 4, and the columns by 4 and 7.
        Near(-0.5 / 2 * (1 + 16 + 16 + 49), state.LogPosterior - state.LogLikelihood, 1e-9);
    }

    [Fact]
    public void The_default_prior_of_exponential_rates_takes_the_units_of_the_data()
    {
        double[] hours = [0.1, 0.2, 0.2, 0.4, 0.5, 3, 7, 12, 20, 31];

        IEnumerable<double> RatesPerHour(double unitsInAnHour)
        {
            var times = Column([.. hours.Select(time => time * unitsInAnHour)]);
            var model = Mixture.Create(times, Family.Exponential(), 2).OrThrow();
            var fit = model.WithPrior(model.DefaultPrior).Fit().Converged();
            return fit.Parameters.Components.Select(rate => rate * unitsInAnHour);
        }

        Near(RatesPerHour(1), RatesPerHour(3600), 1e-3);
    }
}
