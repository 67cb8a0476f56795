namespace EmFunctional.Tests;

public class CensoredTests
{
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
        var slice = TruncatedNormal.Of(a, b, b - a);
        Near([1, 1, 1], [slice.LogMass / logMass, slice.Mean / mean, slice.Variance / variance], 1e-11);
    }

    [Fact]
    public void A_start_forty_deviations_away_is_scored_and_left()
    {
        var model = CensoredRegression
            .Create(
                Dataset.FromRows([
                    [-1, -1],
                    [1, 1],
                    [40, NaN],
                ])
            )
            .OrThrow();
        var start = new CensoredParameters([0], 1);
        Near(-1 - Log(2 * PI) - 804.6084420137538, model.Estep(start).OrThrow().LogLikelihood, 1e-10);
        Near(model.Fit().Converged().LogLikelihood.Value, model.Fit(start).Converged().LogLikelihood, 1e-9);
    }

    /// <summary>This and the next are SciPy's direct maxima.</summary>
    [Fact]
    public void Binned_counts()
    {
        var fit = CensoredRegression
            .Create(
                Dataset
                    .FromRows([
                        [double.NegativeInfinity, 1],
                        [1, 2],
                        [2, 3],
                        [3, 4],
                        [4, NaN],
                    ])
                    .WithWeights([7, 21, 38, 25, 9])
            )
            .OrThrow()
            .Fit()
            .Converged();
        Near(
            [2.58372096, 1.10874903, -144.5809914044],
            [fit.Parameters.Coefficients[0], fit.Parameters.Variance, fit.LogLikelihood.Value],
            1e-6
        );
    }

    [Theory]
    [InlineData("E-M")]
    [InlineData("auto(E-M-L)")]
    public void Truncated_values(string schedule)
    {
        double[] y = [1.2, 1.4, 1.5, 1.9, 2.0, 2.2, 2.3, 2.8, 3.1, 3.9];
        var model = CensoredRegression
            .Create(
                Dataset.FromColumns(y, y),
                truncation: new[,]
                {
                    { 1, NaN },
                }
            )
            .OrThrow();
        var fit = model.Fit(model.Steps.Parse(schedule).OrThrow()).Converged();
        Near(
            [1.84588462, 1.1045619, -10.8528793092],
            [fit.Parameters.Coefficients[0], fit.Parameters.Variance, fit.LogLikelihood.Value],
            2e-5
        );
    }

    [Fact]
    public void The_fit_recovers_what_was_sampled()
    {
        Dataset x = Gaussian(2000, 1, 1);
        var model = CensoredRegression
            .Create(
                CensoredRegression.Sample(
                    new([1, 2], 4),
                    2000,
                    y =>
                        y > 2 ? (2, NaN)
                        : y < -1 ? (NaN, -1)
                        : (y, y),
                    x,
                    2
                ),
                x
            )
            .OrThrow();
        Assert.All(Enumerable.Zip(model.StandardErrors(model.Fit().Converged()).OrThrow().Estimates, [1, 2, 4]), pair =>
            Near(pair.Second, pair.First.Value, 4 * pair.First.StandardError.Value)
        );
    }

    [Fact]
    public void Bounds_with_no_maximum_or_no_meaning_are_refused()
    {
        Assert.Contains(
            "no maximum",
            Failure(
                CensoredRegression.Create(
                    Dataset.FromRows([
                        [1, NaN],
                        [2, NaN],
                    ])
                )
            ).Message
        );
        Assert.Contains(
            "row 2 of column 1 is above the upper",
            Failure(
                CensoredRegression.Create(
                    Dataset.FromRows([
                        [1, 1],
                        [3, 2],
                    ])
                )
            ).Message
        );
        Assert.Contains(
            "outside the truncation",
            Failure(
                CensoredRegression.Create(
                    Dataset.FromRows([
                        [1, 1],
                        [3, 3],
                    ]),
                    truncation: new[,]
                    {
                        { 2, NaN },
                    }
                )
            ).Message
        );
    }
}
