namespace EmFunctional.Tests;

/// <summary>Censored regressions with no finite maximum say what runs away, in any origin and units.</summary>
public class DivergenceTests : Shell
{
    public static TheoryData<double, double> Units =>
        new()
        {
            { 1, 0 },
            { 1e-6, 0 },
            { 3600, 1.7e9 },
        };

    [Theory]
    [MemberData(nameof(Units))]
    public void Limits_that_say_nothing_of_the_side_send_the_variance_to_infinity(double unit, double origin)
    {
        double[] Moved(string column) => [.. Numbers("curstat", column).Select(x => origin + unit * x)];
        var model = CensoredRegression.Create(Dataset.FromColumns(Moved("lo"), Moved("hi"))).OrThrow();

        Assert.Contains("variance runs to infinity", Divergence(model).Message);
        Assert.True(model.Holding("variance", 9 * unit * unit).Fit().OrThrow().Converged);
    }

    [Fact]
    public void A_wholly_censored_level_is_named()
    {
        var result = Run("censored data/tobit-sep.csv --lower lo --upper hi --predictors x,g --json");

        Assert.Equal("diverged", result.Status);
        Assert.NotEqual(0, result.Exit);
        Assert.Contains("every row of level c of g is censored on the left, so beta[g=c] runs", result.Error);
    }

    [Fact]
    public void A_wholly_censored_reference_level_takes_the_intercept_with_it()
    {
        var rows = File.ReadAllText(DataPath("tobit-sep.csv")).Replace(",c", ",A");

        var result = Run("censored - --lower lo --upper hi --predictors x,g --json", rows);

        Assert.Equal("diverged", result.Status);
        Assert.Contains("every row of the reference level of g is censored", result.Error);
        Assert.Contains("beta[intercept], beta[g=a], beta[g=b] run to infinity", result.Error);
    }

    [Theory]
    [MemberData(nameof(Units))]
    public void A_probit_diverges_just_when_its_predictor_separates_it(double unit, double origin)
    {
        Dataset x = Enumerable.Range(0, 8).Select(i => origin + unit * i).ToArray();
        var separated = Probit(x.WithNames("x"), [false, false, false, false, true, true, true, true]);
        var overlapping = Probit(x, [false, false, false, true, false, true, true, true]);

        Assert.Contains("beta[x]", Divergence(separated).Parameters);
        Assert.True(overlapping.Fit().OrThrow().Converged);
    }

    /// <summary>
    /// A line through two points separates the rows if any line does, so trying each pair decides it.
    /// </summary>
    [Fact]
    public void Separation_by_two_predictors_agrees_with_a_search_of_every_line()
    {
        bool Agrees(int seed)
        {
            var rows = Gaussian(12, 3, seed);
            bool[] successes = [.. rows.Select(row => row[0] + row[1] + row[2] > 0)];

            double Cross(double[] a, double[] b, double[] c) =>
                (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
            bool Separates(double[] a, double[] b) =>
                a != b && rows.Index().All(row => (successes[row.Index] ? 1 : -1) * Cross(a, b, row.Item) >= 0);
            var isSeparated = rows.Any(a => rows.Any(b => Separates(a, b)));

            var model = Probit(Dataset.FromRows(rows.Select(row => row[..2])), successes);
            Assert.Equal(isSeparated, model.Fit(stop: Stop.After(1)).OrThrow().Status == Status.Diverged);
            return isSeparated;
        }

        Assert.InRange(Enumerable.Range(0, 200).Count(Agrees), 20, 180);
    }

    [Fact]
    public void Limits_in_perfect_order_send_the_variance_to_zero()
    {
        // The line y = x lies within every row's bounds, and no line has all the lower bounds on one side.
        var bounds = Dataset.FromColumns([0, NaN, 2, NaN, 4, NaN], [NaN, 2.5, NaN, 5, NaN, 6.5]);
        var model = CensoredRegression.Create(bounds, Column(1, 2, 3, 4, 5, 6)).OrThrow();

        Assert.Contains("variance runs to zero", Divergence(model).Message);
    }

    [Fact]
    public void Informative_limits_on_one_side_have_a_maximum()
    {
        var rows = Gaussian(100, 2, seed: 1);
        var bounds = Dataset.FromRows(rows.Select(row => row[0] > row[1] ? [row[1], NaN] : new[] { NaN, row[1] }));

        Assert.True(CensoredRegression.Create(bounds).OrThrow().Fit().OrThrow().Converged);
    }

    private static Model<CensoredParameters, Moments> Probit(Dataset x, bool[] successes)
    {
        var bounds = Dataset.FromRows(successes.Select(success => success ? [0, NaN] : new[] { NaN, 0 }));
        return CensoredRegression.Create(bounds, x).OrThrow().Holding("variance", 1);
    }

    private static EmError.Diverged Divergence(Model<CensoredParameters, Moments> model)
    {
        var fit = model.Fit().OrThrow();
        Assert.Equal(Status.Diverged, fit.Status);
        return Assert.IsType<EmError.Diverged>(fit.Failure);
    }
}
