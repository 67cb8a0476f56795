namespace EmFunctional.Tests;

public class CensoredTests
{
    /// <summary>An open end of a pair of bounds or limits.</summary>
    private const double Open = NaN;

    /// <summary>The expected values are mpmath's, at 400 digits.</summary>
    [Theory]
    [InlineData(40.0, double.PositiveInfinity, -804.6084420137538, 40.02496884720726, 0.0006226683785913888)]
    [InlineData(double.NegativeInfinity, -40.0, -804.6084420137538, -40.02496884720726, 0.0006226683785913888)]
    [InlineData(40.0, 40.5, -804.6084420155503, 40.02496884630955, 0.0006226679300378004)]
    [InlineData(39.999, 40.0, -807.8066273147469, 39.99949666679733, 8.332666447903658e-8)]
    [InlineData(4.9, double.PositiveInfinity, -14.55118268935531, 5.089828600129884, 0.03380496193630075)]
    [InlineData(5.1, 7.0, -15.58849462788941, 5.283273643134962, 0.03161299288212709)]
    [InlineData(-1.0, 2.0, -0.2001662943244626, 0.229637179091329, 0.5197625392115339)]
    [InlineData(0.3, 0.3000001, -17.08203419913424, 0.3000000499999997, 8.333333333812591e-16)]
    [InlineData(-1000.0, 3.0, -0.001350809964748194, -0.004437839042125664, 0.9866667884582592)]
    [InlineData(1000.0, double.PositiveInfinity, -500007.8266948122, 1000.000999998, 9.999940000499995e-7)]
    public void An_interval_is_accurate_far_into_the_tail(
        double a,
        double b,
        double logMass,
        double mean,
        double variance
    )
    {
        var interval = TruncatedNormal.Of(a, b, b - a);

        Near(1, interval.LogMass / logMass, 1e-11);
        Near(1, interval.Mean / mean, 1e-11);
        Near(1, interval.Variance / variance, 1e-11);
    }

    [Fact]
    public void A_start_forty_deviations_away_is_scored_and_left()
    {
        var model = CensoredRegression.Create(Pairs((-1, -1), (1, 1), (40, Open))).OrThrow();
        var start = new CensoredParameters([0], 1);

        var atStart = model.Estep(start).OrThrow();
        var fromDefault = model.Fit().Converged();
        var fromStart = model.Fit(start).Converged();

        Near(-1 - Log(2 * PI) - 804.6084420137538, atStart.LogLikelihood, 1e-10);
        Near(fromDefault.LogLikelihood.Value, fromStart.LogLikelihood, 1e-9);
    }

    /// <summary>The expected values are SciPy's direct maximum.</summary>
    [Fact]
    public void Binned_counts()
    {
        var bins = Pairs((double.NegativeInfinity, 1), (1, 2), (2, 3), (3, 4), (4, Open));
        var model = CensoredRegression.Create(bins.WithWeights([7, 21, 38, 25, 9])).OrThrow();

        var fit = model.Fit().Converged();

        Near(2.58372096, fit.Parameters.Coefficients[0], 1e-6);
        Near(1.10874903, fit.Parameters.Variance, 1e-6);
        Near(-144.5809914044, fit.LogLikelihood, 1e-6);
    }

    /// <summary>The expected values are SciPy's direct maximum.</summary>
    [Theory]
    [InlineData("E-M")]
    [InlineData("auto(E-M-L)")]
    public void Truncated_values(string schedule)
    {
        double[] y = [1.2, 1.4, 1.5, 1.9, 2.0, 2.2, 2.3, 2.8, 3.1, 3.9];
        var model = CensoredRegression.Create(Dataset.FromColumns(y, y), truncation: Pairs((1, Open))).OrThrow();

        var fit = model.Fit(model.Steps.Parse(schedule).OrThrow()).Converged();

        Near(1.84588462, fit.Parameters.Coefficients[0], 2e-5);
        Near(1.1045619, fit.Parameters.Variance, 2e-5);
        Near(-10.8528793092, fit.LogLikelihood, 2e-5);
    }

    [Fact]
    public void The_fit_recovers_what_was_sampled()
    {
        static (double Lower, double Upper) Censor(double y) =>
            y switch
            {
                > 2 => (2, Open),
                < -1 => (Open, -1),
                _ => (y, y),
            };

        Dataset x = Gaussian(rows: 2000, columns: 1, seed: 1);
        var truth = new CensoredParameters([1, 2], 4);
        var bounds = CensoredRegression.Sample(truth, 2000, Censor, x, seed: 2);
        var model = CensoredRegression.Create(bounds, x).OrThrow();

        var estimates = model.StandardErrors(model.Fit().Converged()).OrThrow().Estimates;

        foreach (var (estimate, expected) in Enumerable.Zip(estimates, [1, 2, 4]))
            Near(expected, estimate.Value, 4 * estimate.StandardError.Value);
    }

    [Fact]
    public void Bounds_with_no_maximum_or_no_meaning_are_refused()
    {
        var allOnOneSide = CensoredRegression.Create(Pairs((1, Open), (2, Open)));
        var reversed = CensoredRegression.Create(Pairs((1, 1), (3, 2)));
        var unseeable = CensoredRegression.Create(Pairs((1, 1), (3, 3)), truncation: Pairs((2, Open)));

        Assert.Contains("no maximum", Failure(allOnOneSide).Message);
        Assert.Contains("row 2 of column 1 is above the upper", Failure(reversed).Message);
        Assert.Contains("outside the truncation", Failure(unseeable).Message);
    }

    [Fact]
    public void Reversed_truncation_limits_are_refused_with_their_row()
    {
        var refused = CensoredRegression.Create(Pairs((1, 1), (3, 3)), truncation: Pairs((0, 5), (4, 2)));

        var error = Assert.IsType<EmError.InvalidData>(Failure(refused));
        Assert.Equal("The lower truncation limit in row 2 is not below the upper.", error.Message);
        Assert.Equal(2, error.Row);
    }

    private static Dataset Pairs(params (double Lower, double Upper)[] rows) =>
        Dataset.FromRows(rows.Select(row => new[] { row.Lower, row.Upper }));
}
