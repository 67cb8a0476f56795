namespace EmFunctional.Tests;

/// <summary>What analysts conclude from default imputations.</summary>
public class MatchingTests : Shell
{
    /// <summary>The effect was 10.31 before values were removed, and mice pools about 10.2.</summary>
    [Fact]
    public void A_complete_column_of_text_informs_the_draws()
    {
        Estimate Effect(string[][] rows)
        {
            var predictors = Dataset.FromRows(
                rows.Select(row => new[] { row[0] == "treated" ? 1 : 0, Number(row[1]) })
            );
            var model = NormalRegression.Create(Column([.. rows.Select(row => Number(row[2]))]), predictors).OrThrow();
            return model.StandardErrors(model.Fit().Converged()).OrThrow().Estimates[1];
        }

        var pooled = Pooled.FromEstimates(Completed("trial").Select(Effect)).OrThrow();

        Near(10.2, pooled.Estimate.Value, 0.2);
        Assert.InRange(pooled.DegreesOfFreedom, 20, 297);
    }

    [Theory]
    [InlineData("airquality", "Ozone", 0)]
    [InlineData("airquality", "Solar.R", 1)]
    [InlineData("questionnaire", "likert", 2)]
    [InlineData("questionnaire", "kids", 3)]
    public void A_draw_is_a_value_that_its_column_has(string file, string name, int column)
    {
        var completed = Completed(file).SelectMany(rows => rows).Select(row => row[column]).ToArray();

        Assert.Empty(completed.Except(Texts(file, name)));
        Assert.All(completed, cell => Assert.True(Number(cell) >= 0));
    }

    [Fact]
    public void Normal_draws_remain_a_choice() =>
        Assert.Contains(Completed("airquality", " --draws normal").SelectMany(rows => rows), row => Number(row[0]) < 0);

    /// <summary>
    /// Of 100 observed rows with x = 0, none has y = 1. Normal draws give it in 6%, and mice in 0.9%.
    /// </summary>
    [Fact]
    public void A_combination_that_never_occurs_stays_rare()
    {
        var whereZero = Completed("empty-cell").SelectMany(rows => rows).Where(row => row[0] == "0");

        // Half of these rows were drawn.
        Assert.InRange(2 * whereZero.Average(row => Number(row[1])), 0, 0.02);
    }

    [Fact]
    public void A_redundant_complete_column_is_set_aside()
    {
        var fit = Succeed("impute data/one-hot.csv --out @done --json");

        Near(34.66, fit.Estimate("mean[inc]"), 0.005);
        Assert.Contains("west", fit.Error);
        Assert.StartsWith("north,south,west,inc\n0,0,1,42.7\n", ReadBack("done/imputation-1.csv"));
    }

    [Fact]
    public void The_library_matches_by_default()
    {
        var data = Read("airquality");
        var model = MultivariateNormal.Create(data).OrThrow();

        var tables = model.Imputations(model.Fit().Converged(), 5).Collect().OrThrow();

        Assert.Empty(tables.SelectMany(table => table.Column(0)).Except(data.Column(0).Where(double.IsFinite)));
    }

    /// <summary>The rows of each completed file.</summary>
    private string[][][] Completed(string file, string options = "")
    {
        Succeed($"impute data/{file}.csv --imputations 20 --out @done{options}");
        return [.. Directory.GetFiles(At("done")).Select(path => Cells(File.ReadAllText(path))[1..])];
    }
}
