using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace EmFunctional.Tests;

/// <summary>Imputation within bounds, and of categories.</summary>
public class ImputationTests : Shell
{
    private const int Rows = 8000;

    /// <summary>A normal cut at its mean has the mean √(2/π) and the variance 1 − 2/π.</summary>
    [Theory]
    [InlineData(ImputedValues.Matched)]
    [InlineData(ImputedValues.Normal)]
    public void A_bound_truncates_the_draws(ImputedValues kind)
    {
        var values = Gaussian(Rows, 1, seed: 1).Select((row, i) => i % 2 == 0 ? NaN : row[0]).ToArray();

        var completed = Impute(values, kind, AllowedValues.Between("1", 0, double.PositiveInfinity));

        var drawn = completed.Column(0).Where((_, i) => i % 2 == 0).ToArray();
        Assert.True(drawn.Min() > 0);
        Near(Sqrt(2 / PI), drawn.Mean(), 0.04);
        Near(1 - 2 / PI, drawn.Variance(), 0.04);
    }

    /// <summary>
    /// Two independent normals above a have the mean φ(a)/(1 − Φ(a)) each. The far box is too small for rejection.
    /// </summary>
    [Theory]
    [InlineData(0, 0.79788)]
    [InlineData(3, 3.28310)]
    public void Several_bounds_hold_together(double lower, double mean)
    {
        var rows = Gaussian(Rows, 2, seed: 2).Select((row, i) => i % 4 == 0 ? [NaN, NaN] : row).ToArray();
        AllowedValues Above(string column) => AllowedValues.Between(column, lower, double.PositiveInfinity);

        var completed = Impute(rows, ImputedValues.Normal, Above("1"), Above("2"));

        var drawn = Enumerable.Range(0, Rows / 4).SelectMany(i => completed.Row(4 * i)).ToArray();
        Assert.True(drawn.Min() > lower);
        Near(mean, drawn.Mean(), 0.04);
    }

    /// <summary>
    /// A tenth of the rows are 1, and x is N(2, 1) in those and N(0, 1) in the others. By Bayes' rule, the log-odds of
    /// a 1 are then log(1/9) + 2x − 2. The category is missing far more often where x is high.
    /// </summary>
    [Theory]
    [InlineData(ImputedValues.Matched)]
    [InlineData(ImputedValues.Normal)]
    public void A_rare_category_is_drawn_with_its_true_probability(ImputedValues kind)
    {
        var random = new Seed(3).CreateRandom();
        double[] Row(int i)
        {
            var category = i % 10 == 0 ? 1 : 0;
            var x = Normal.Sample(random, 2 * category, 1);
            var isMissing = random.NextDouble() < (x > 1 ? 0.6 : 0.2);
            return [x, isMissing ? NaN : category];
        }
        var rows = Enumerable.Range(0, Rows).Select(Row).ToArray();

        var completed = Impute(rows, kind, AllowedValues.Categories("2"));

        double Probability(int i) => 1 / (1 + 9 * Exp(2 - 2 * rows[i][0]));
        var missing = Enumerable.Range(0, Rows).Where(i => double.IsNaN(rows[i][1]));
        Assert.Equal([0, 1], completed.Column(1).Distinct().Order());
        Assert.All(missing.GroupBy(i => rows[i][0] > 1), half =>
            Near(half.Average(Probability), half.Average(i => completed[i, 1]), half.Key ? 0.06 : 0.015)
        );
    }

    [Fact]
    public void Rules_that_do_not_suit_the_table_are_named()
    {
        var data = Dataset.FromColumns([1, 4, 2, NaN, 7, 3, 5], [0, 1, 1, 0, NaN, 0, 1], [0, 0, 1, 1, 1, 0, 0]);
        var model = MultivariateNormal.Create(data).OrThrow();
        var fit = model.Fit().OrThrow();
        string Fault(params AllowedValues[] rules) => Failure(model.ImputationsWithin(rules, fit, 1).Single()).Message;

        Assert.Contains("no column x", Fault(AllowedValues.Between("x", 0, 1)));
        Assert.Contains("given twice", Fault(AllowedValues.Between("2", 0, 1), AllowedValues.Categories("2")));
        Assert.Contains("needs two values", Fault(AllowedValues.Categories("1")));
        Assert.Contains("row 3", Fault(AllowedValues.Categories("2", "3")));
        Assert.Throws<ArgumentException>(() => AllowedValues.Between("1", 2, 2));
    }

    [Fact]
    public void The_command_keeps_bounds_zeros_and_ones_and_constants()
    {
        Succeed("impute data/imp.csv --bounds income=0: --imputations 10 --out @done");

        var rows = Directory.GetFiles(At("done")).SelectMany(path => Cells(File.ReadAllText(path))[1..]).ToArray();
        Assert.Equal(800, rows.Length);
        Assert.All(rows, row => Assert.True(Number(row[1]) > 0));
        Assert.Equal(["0", "1"], rows.Select(row => row[3]).Distinct().Order());
        Assert.Equal(["1"], rows.Select(row => row[4]).Distinct());
    }

    /// <summary>Linear discriminant analysis, as in MASS's lda, gets 98% of the irises right.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_command_gives_a_flower_its_species(bool asCodes)
    {
        var table = Cells(File.ReadAllText(DataPath("iris.csv")));
        var truth = table[1..].Select((row, i) => asCodes ? $"{10 + i / 50}" : row[4]).ToArray();
        var rows = table[1..].Select((row, i) => $"{string.Join(',', row[..4])},{(i % 3 == 0 ? "NA" : truth[i])}");
        Write("iris.csv", string.Join('\n', rows.Prepend("a,b,c,d,species")));

        Succeed(
            $"impute @iris.csv --imputations 1 --out @done --save @fit.json{(asCodes ? " --factors species" : "")}"
        );

        var completed = Cells(ReadBack("done/imputation-1.csv"))[1..].Select(row => row[4]).ToArray();
        Assert.Empty(completed.Except(truth));
        Assert.InRange(completed.Where((species, i) => species != truth[i]).Count(), 0, 5);
        Assert.Equal(6, Cells(Succeed("predict @fit.json @iris.csv").Out)[0].IndexOf("row"));
    }

    [Fact]
    public void Observed_values_outside_the_bounds_are_kept_with_a_note()
    {
        var result = Succeed("impute data/airquality.csv --bounds Ozone=0:150,Solar.R=0: --imputations 1 --out @done");

        var ozone = Cells(ReadBack("done/imputation-1.csv"))[1..].Select(row => Number(row[0]));
        Assert.Equal([168], ozone.Where(value => value is < 0 or > 150));
        Assert.Contains("1 observed values of Ozone are outside", result.Error);
    }

    [Fact]
    public void A_category_that_never_has_some_column_is_named()
    {
        const string Text = "y,g\n1,a\n2,a\n4,a\n3,a\n5,b\n7,b\n6,b\n9,b\nNA,c\n";

        var result = Succeed("impute - --factors g --burn-in 5 --out @done", Text);

        Assert.Contains("No row where g is c has a value of y", result.Error);
    }

    [Theory]
    [InlineData("--bounds income", "column=low:high")]
    [InlineData("--bounds income=3:1", "column=low:high")]
    [InlineData("--bounds income=:", "column=low:high")]
    [InlineData("--bounds wage=0:", "no column wage")]
    [InlineData("--bounds income=0: --bounds income=:9", "twice")]
    [InlineData("--bounds income=0: --columns score,smoker", "not among the imputed")]
    [InlineData("--bounds smoker=0:1 --factors smoker", "holds categories")]
    [InlineData("--columns wave", "nothing to impute")]
    public void A_mistake_in_the_options_is_named(string options, string cause) =>
        Refused($"impute data/imp.csv --out @done {options}", cause);

    private static Dataset Impute(Dataset data, ImputedValues kind, params AllowedValues[] allowed)
    {
        var model = MultivariateNormal.Create(data).OrThrow();
        return model.ImputationsWithin(allowed, model.Fit().Converged(), count: 1, values: kind).Single().OrThrow();
    }
}
