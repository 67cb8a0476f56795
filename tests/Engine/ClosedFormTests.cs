namespace EmFunctional.Tests;

/// <summary>Each closed form is compared with second differences of its model's log-likelihood.</summary>
public class ClosedFormTests
{
    private static Dataset Air => Read("airquality", "Ozone", "Solar.R", "Wind");

    [Fact]
    public void The_normal_model_has_it_with_missing_values() => HasIt(MultivariateNormal.Create(Air).OrThrow());

    [Theory]
    [InlineData(null)]
    [InlineData(4.0)]
    public void The_t_has_it_with_missing_values(double? nu) => HasIt(MultivariateStudent.Create(Air, nu).OrThrow());

    [Fact]
    public void The_factor_model_has_it_away_from_its_own_maximum() =>
        HasIt(
            FactorModel
                .Create(Read("wine", "alcohol", "ash", "magnesium", "proline", "flavanoids"), 1)
                .OrThrow()
                .Holding("uniqueness[ash]", 0.1)
                .Holding("mean[alcohol]", 13.2)
        );

    [Theory]
    [InlineData(NaN)]
    [InlineData(-1)]
    public void The_censored_regression_has_it_with_and_without_truncation(double limit)
    {
        var rows = Gaussian(rows: 300, columns: 2, seed: 5).Where(row => !(row[0] + row[1] < limit)).ToArray();
        var bounds = Dataset.FromRows(
            rows.Select(row => row[0] + row[1])
                .Select(y =>
                    y > 1 ? [1, NaN]
                    : y > 0.5 ? [0.5, 1]
                    : new[] { y, y }
                )
        );
        var limits = Dataset.FromRows(rows.Select(_ => new[] { limit, NaN }));

        HasIt(CensoredRegression.Create(bounds, Column([.. rows.Select(row => row[0])]), limits).OrThrow());
    }

    [Fact]
    public void Hundreds_of_parameters_get_the_textbook_errors_by_either_route()
    {
        var rows = Gaussian(rows: 400, columns: 16, seed: 2).Select(row => row.Select(x => x + row[0]).ToArray());
        var model = MultivariateNormal.Create(Dataset.FromRows(rows)).OrThrow();
        var fit = model.Fit().Converged();
        var s = fit.Parameters.Covariance;
        double[] expected =
        [
            .. Enumerable.Range(0, 16).Select(i => Sqrt(s[i, i] / 400)),
            .. from i in Enumerable.Range(0, 16)
            from j in Enumerable.Range(0, i + 1)
            select Sqrt((s[i, i] * s[j, j] + s[i, j] * s[i, j]) / 400),
        ];

        foreach (var method in new[] { ErrorMethod.ClosedForm, ErrorMethod.Oakes })
        {
            var errors = model.StandardErrors(fit, method).OrThrow();
            Assert.Equal(method, errors.Method);
            Near(expected, errors.Estimates.Select(estimate => estimate.StandardError.Value), 1e-6);
        }
    }

    [Fact]
    public void Nearly_collinear_columns_take_another_route()
    {
        var rows = Gaussian(rows: 100, columns: 2, seed: 3).Select(row => new[] { row[0], row[0] + 1e-4 * row[1] });
        var model = MultivariateNormal.Create(Dataset.FromRows(rows)).OrThrow();
        var fit = model.Fit().Converged();

        var errors = model.StandardErrors(fit, ErrorMethod.Observed).OrThrow();

        Assert.NotEqual(ErrorMethod.ClosedForm, errors.Method);
        Near(fit.Parameters.Covariance[0, 0] * Sqrt(2.0 / 100), errors.Estimates[2].StandardError, 1e-4);
    }

    [Fact]
    public void A_wrong_one_gives_way_to_the_Hessian_and_breaks_a_law()
    {
        var wrong = Rao.WithObservedInformation((_, _) => RealMatrix.FromDiagonal([500]));

        var errors = wrong.StandardErrors(wrong.Fit().Converged()).OrThrow();

        Assert.Equal(ErrorMethod.Hessian, errors.Method);
        Near(0.0514673, errors.Estimates[0].StandardError, 1e-6);
        Assert.Contains(errors.Warnings, warning => warning.Message.Contains("ClosedForm method disagrees"));
        Assert.Contains(
            ModelPart.ObservedInformation,
            Laws.Check(Cases.FromModel(wrong, 0.5))[Law.StandardErrors].Suspects
        );
    }

    /// <summary>The first column shares the noise of its factor's others. A mean's error is √(variance / n).</summary>
    [Fact]
    public void Many_loadings_beside_a_zero_uniqueness_keep_their_errors()
    {
        const int Rows = 300;
        var factors = Gaussian(Rows, 3, seed: 1);
        var noise = Gaussian(Rows, 45, seed: 2);
        static double Shared(double[] row) => 0.03 * row.Where((_, j) => j > 0 && j % 3 == 0).Sum();
        double[][] rows =
        [
            .. noise.Select((row, i) => row.Select((e, j) => factors[i][j % 3] + (j == 0 ? Shared(row) : e)).ToArray()),
        ];
        var model = FactorModel.Create(rows, dimensions: 3).OrThrow();
        var fit = model.Fit().Converged();

        var errors = model.StandardErrors(fit).OrThrow();

        Assert.NotEmpty(fit.Boundary);
        Assert.Equal(ErrorMethod.ClosedForm, errors.Method);
        var mean = rows.Average(row => row[1]);
        Near(Sqrt(rows.Average(row => Pow(row[1] - mean, 2)) / Rows), errors["mean[2]"].StandardError, 1e-5);
    }

    /// <summary>The first column is the state itself, which leaves the noise's covariance singular.</summary>
    [Fact]
    public void A_Hessian_of_hundreds_of_parameters_is_not_begun_unasked()
    {
        var shocks = Gaussian(300, 20, seed: 1);
        var state = 0.0;
        double[] Row(double[] shock)
        {
            state = 0.8 * state + shock[0];
            return [.. shock.Select((e, j) => state + (j == 0 ? 0 : e))];
        }
        var model = StateSpace
            .Create(shocks.Select(Row).ToArray(), StateSpaceStructure.General, dimensions: 1)
            .OrThrow();
        var fit = model.Fit().Converged();

        Assert.False(model.StandardErrors(fit).TryGet(out _, out var error));
        Assert.Contains("only the Hessian", error.Message);
    }

    private static void HasIt<TParams, TStats>(Model<TParams, TStats> model)
    {
        var fit = model.Fit().Converged();

        var closed = model.StandardErrors(fit, ErrorMethod.Observed).OrThrow();
        var numerical = model.StandardErrors(fit, ErrorMethod.Hessian).OrThrow().Covariance;

        Assert.Equal(ErrorMethod.ClosedForm, closed.Method);
        foreach (var (i, j) in Toolkit.LowerTriangle.Entries(numerical.RowCount))
            Near(numerical[i, j], closed.Covariance[i, j], 1e-4 * Sqrt(numerical[i, i] * numerical[j, j]));
    }
}
