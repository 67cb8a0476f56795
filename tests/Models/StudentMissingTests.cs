namespace EmFunctional.Tests;

/// <summary>
/// The t model with missing values. For the Pima table, the expected values come from maximising SciPy's
/// multivariate_t of each row's observed values directly, and from the Hessian there.
/// </summary>
public class StudentMissingTests : Shell
{
    private const double PimaMaximum = -6092.7583705837;

    private static readonly MultivariateStudent Pima = MultivariateStudent.Create(Read("pima7")).OrThrow();

    [Theory]
    [InlineData("E-M")]
    [InlineData("E-M1-M2-L")]
    [InlineData("E-PX-L")]
    public void Every_schedule_reaches_the_maximum(string schedule)
    {
        var fit = Pima.Fit(Pima.Steps.Parse(schedule).OrThrow()).Converged();

        double[] location = [3.6325006, 121.5773525, 71.4521333, 28.3328273, 31.7611400, 0.4077932, 31.7566278];
        Near(PimaMaximum, fit.LogLikelihood, 1e-6);
        Near(location, fit.Parameters.Location, 1e-3);
        Near(10.496818, fit.Parameters.DegreesOfFreedom, 2e-3);
    }

    [Theory]
    [InlineData("oakes")]
    [InlineData("louis")]
    public void The_command_uses_every_row(string method)
    {
        var fit = Succeed($"t data/pima7.csv --se {method} --json --report @report.html");

        Near(PimaMaximum, fit.LogLikelihood, 1e-6);
        Assert.Equal(method, (string)fit.Json["standardErrorMethod"]);
        Near(0.7251606, (double)fit["location[skin]"]["standardError"], 1e-4);
        Near(1.8861019, (double)fit["df"]["standardError"], 1e-3);
        Assert.DoesNotContain("left out because", fit.Error);
    }

    /// <summary>
    /// The value 3 lies at the squared distance 4/4, so its weight is (5 + 1)/(5 + 1); and 7 at 36/4.
    /// </summary>
    [Fact]
    public void A_weight_comes_from_the_observed_values()
    {
        var scale = Covariance.FromMatrix(RealMatrix.Of(2, 2, [4, 3, 3, 9])).OrThrow();
        var rows = Dataset.FromColumns([3, 7, NaN, NaN], [NaN, NaN, 0, NaN]);

        var weights = MultivariateStudent.Predict(new([1, 0], scale, 5), rows).OrThrow();

        Near([1, 6 / 14.0, 6 / 5.0, 1], weights, 1e-14);
    }

    [Fact]
    public void The_command_predicts_an_incomplete_row()
    {
        var fit = Succeed("t data/airquality.csv --columns Ozone,Wind --df 4 --json --save @fit.json");

        var rows = Cells(Succeed("predict @fit.json -", "Ozone,Wind\nNA,20\n").Out);

        var distance = Pow(20 - fit.Estimate("location[Wind]"), 2) / fit.Estimate("scale2[Wind,Wind]");
        Near(5 / (4 + distance), Number(rows[1][0]), 1e-12);
    }

    [Fact]
    public void Shards_merge_although_one_has_no_complete_row()
    {
        var data = Read("airquality");
        var model = MultivariateStudent.Create(data).OrThrow();
        var rows = Enumerable.Range(0, data.RowCount).Select(data.Row).ToLookup(row => row.Any(double.IsNaN));
        var p = model.Start().OrThrow();

        var shards = rows.Select(shard => MultivariateStudent.Create(Dataset.FromRows(shard)).OrThrow());
        var merged = shards.Select(shard => shard.Estep(p).OrThrow()).Aggregate(Expectation.Merge);

        var whole = model.Estep(p).OrThrow();
        Near(whole.LogLikelihood.Value, merged.LogLikelihood, 1e-9);
        Near(whole.Statistics.Tail, merged.Statistics.Tail, 1e-9);
        Near(whole.Statistics.Weighted, merged.Statistics.Weighted, 1e-7);
    }

    [Fact]
    public void Columns_that_are_never_together_get_a_warning()
    {
        var apart = Dataset.FromColumns([1, 2, 4, 9, NaN, NaN, NaN, NaN], [NaN, NaN, NaN, NaN, 3, 5, 6, 12]);

        var fit = MultivariateStudent.Create(apart, degreesOfFreedom: 4).OrThrow().Fit().Converged();

        Assert.Contains(fit.Warnings, warning => warning.Parameters.Contains("scale2[2,1]"));
    }

    [Fact]
    public void Columns_that_add_up_to_another_are_named()
    {
        var result = Run("t data/mammalsleep.csv --columns sws,ps,ts --df 5");

        Assert.Contains("sws, ps, ts are collinear", result.Error);
    }
}
