namespace EmFunctional.Tests;

public class SandwichTests : Shell
{
    /// <summary>Counts that vary far more than a Poisson's.</summary>
    private static readonly double[] Counts = [0, 0, 1, 14, 2, 0, 9, 3, 0, 21, 1, 5];

    /// <summary>The sandwich error of a Poisson mean is √Σ (y − ȳ)² / n.</summary>
    private static double ErrorOfMean => Sqrt(Counts.Sum(y => Pow(y - Counts.Average(), 2))) / Counts.Length;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_model_of_rows_has_them_with_or_without_Q(bool hasQ)
    {
        var poisson = PoissonOf(Counts, weights: null);
        var model = hasQ ? poisson.WithQ((s, rate) => s.Events * Log(rate) - s.Rows * rate) : poisson;

        var errors = model.StandardErrors(model.Fit(1.0).Converged(), ErrorMethod.Sandwich).OrThrow();

        Assert.Equal(ErrorMethod.Sandwich, errors.Method);
        Near(ErrorOfMean, errors.Estimates[0].StandardError, 1e-6);
        Near(ErrorOfMean / Counts.Average(), errors.Derive("log rate", Log).StandardError, 1e-6);
    }

    [Fact]
    public void Weights_count_rows()
    {
        var tally = Counts.CountBy(count => count).ToArray();
        var model = PoissonOf([.. tally.Select(same => same.Key)], [.. tally.Select(same => (double)same.Value)]);

        var errors = model.StandardErrors(model.Fit(1.0).Converged(), ErrorMethod.Sandwich).OrThrow();

        Near(ErrorOfMean, errors.Estimates[0].StandardError, 1e-6);
    }

    /// <summary>The values are statsmodels', with cov_type="HC0".</summary>
    [Theory]
    [InlineData("patent.csv --response Patents --predictors lgRD --family poisson", "lgRD", 0.2185463, 0.05175721)]
    [InlineData("tonedata.csv --response tuned --predictors stretchratio", "stretchratio", 0.12299433, 0.06077446)]
    public void A_regression_has_the_errors_of_White(string model, string predictor, double ofIntercept, double ofSlope)
    {
        var result = Succeed($"mixture data/{model} --components 1 --se sandwich --json");

        Assert.Equal("sandwich", (string)result.Json["standardErrorMethod"]);
        Near(ofIntercept, (double)result["beta[1,intercept]"]["standardError"], 1e-6);
        Near(ofSlope, (double)result[$"beta[1,{predictor}]"]["standardError"], 1e-6);
    }

    [Fact]
    public void Where_the_model_is_right_they_are_near_the_usual_ones()
    {
        var rows = Gaussian(4000, 1, seed: 3, centre: (row, _) => row % 2 * 3);
        var model = Mixture.Create(rows, Family.Normal(), 2).OrThrow();
        var fit = model.Fit().Converged();

        var usual = model.StandardErrors(fit).OrThrow().Estimates;
        var sandwich = model.StandardErrors(fit, ErrorMethod.Sandwich).OrThrow().Estimates;

        Assert.All(usual.Index(), own => Near(1, sandwich[own.Index].StandardError / own.Item.StandardError, 0.1));
    }

    [Fact]
    public void Too_few_rows_are_refused()
    {
        var model = PoissonOf([3], weights: null);

        var failure = Failure(model.StandardErrors(model.Fit(1.0).Converged(), ErrorMethod.Sandwich));

        Assert.Contains("more independent rows", failure.Message);
    }

    [Fact]
    public void One_sequence_has_no_rows() =>
        Refused("hmm data/discoveries.csv --states 2 --family poisson --se sandwich", "several independent rows");

    private static Model<double, (double Rows, double Events)> PoissonOf(double[] counts, double[] weights) =>
        Model.FromRows(
            counts,
            (double y, double rate) => Expectation.Of((Rows: 1.0, Events: y), y * Log(rate) - rate),
            (s, _) => s.Events / s.Rows,
            weights
        );
}
