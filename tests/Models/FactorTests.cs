namespace EmFunctional.Tests;

/// <summary>
/// Values for complete rows are from R's factanal, and from NumPy's eigenvalues for the isotropic model. Those with
/// missing values are SciPy's maxima of the normal density, with errors from its numerical Hessian.
/// </summary>
public class FactorTests
{
    private static Dataset Wine => Read("wine");

    [Theory]
    [InlineData(1, -3624.121791)]
    [InlineData(2, -3477.042559)]
    [InlineData(3, -3414.135964)]
    public void The_maximum_is_that_of_factanal(int dimensions, double logLikelihood) =>
        Near(logLikelihood, FactorModel.Create(Wine, dimensions).OrThrow().Fit().Converged().LogLikelihood, 1e-6);

    [Fact]
    public void The_numbers_that_the_columns_can_determine_are_ranked_by_BIC()
    {
        var ranked = FactorModel.Choose(Wine, dimensions: [1, 2, 3, 12]).OrThrow();

        // The maximum of factanal, with 13 means, 13 uniquenesses and 36 loadings on 178 rows.
        Assert.Equal([3, 2, 1], ranked.Select(candidate => candidate.Size));
        Near(2 * 3414.135964 + 62 * Log(178), ranked[0][Criterion.Bic], 1e-5);
    }

    [Fact]
    public void Plain_EM_reaches_it_too()
    {
        var model = FactorModel.Create(Wine, 2).OrThrow();

        Near(-3477.042559, model.Fit(model.Steps.E >> model.Steps.M, starts: 1).Converged().LogLikelihood, 1e-6);
    }

    [Fact]
    public void Varimax_loadings_and_scores_are_those_of_factanal()
    {
        var rotated = FactorModel.Varimax(FactorModel.Create(Wine, 3).OrThrow().Fit().Converged().Parameters);
        var variances = rotated.Variances();
        RealVector Standardised(int j) => rotated.Loadings.Row(j) / Sqrt(variances[j]);

        var scores = FactorModel.Predict(rotated, Wine.Select([.. Wine.Names.Reverse()])).OrThrow();

        Near(
            [0.38751, 0.726532, 0.521635, 0.072845],
            rotated.Uniquenesses.Take(4).Select((x, j) => x / variances[j]),
            1e-5
        );
        Near([0.045679, 0.779248, -0.056358], Standardised(0), 1e-5);
        Near([-0.299873, -0.322004, 0.856472], Standardised(3), 1e-5);
        Near([0.979035, 1.034403, -0.553216], scores.Means.Row(0), 1e-4);
        Near([0.693019, 0.467167, -2.219591], scores.Means.Row(1), 1e-4);
    }

    [Fact]
    public void A_row_is_scored_from_the_values_that_it_has()
    {
        // With x = 2z + ε and unit noise, z given x has the mean 2x/5 and the variance 1/5.
        var p = new FactorParameters([0, 1, 0], RealMatrix.Of(3, 1, [1, 2, 3]), [1, 1, 0]);

        var scores = FactorModel
            .Predict(
                p,
                Dataset.FromRows([
                    [NaN, 4, NaN],
                    [NaN, NaN, NaN],
                    [7, 7, 6],
                ])
            )
            .OrThrow();

        Near([1.2, 0, 2], scores.Means.Column(0), 1e-12);
        Near([0.2, 1, 0], scores.Variances.Column(0), 1e-12);
    }

    [Fact]
    public void The_isotropic_model_is_the_closed_form_of_probabilistic_PCA()
    {
        var fit = FactorModel.Create(Wine, 3, isotropic: true).OrThrow().Fit().Converged();

        Near(-4731.2669008, fit.LogLikelihood, 1e-6);
        Near(0.7698599, fit.Parameters.Uniquenesses[5], 1e-7);
    }

    [Fact]
    public void Missing_values_are_used() =>
        AssertMaximum(
            FactorModel.Create(Read("airquality"), 1).OrThrow(),
            -2329.7951775,
            [41.903166, 185.45053, 9.9575163, 77.882353, 30.429489, 29.053697, -2.1057821, 6.9742121, 121.1808],
            [2.7875989, 7.4190071, 0.28388548, 0.76271688, 2.7298458, 7.9551234, 0.28608386, 0.78391354, 106.05892]
        );

    [Fact]
    public void Missing_values_are_used_by_the_isotropic_model() =>
        AssertMaximum(
            FactorModel.Create(Read("airquality"), 1, isotropic: true).OrThrow(),
            -2659.5579363,
            [42.245175, 185.76514, 9.9575163, 77.882353, 12.986307, 88.379714, -0.30821997, 2.8170429, 287.07308],
            [1.8988925, 7.4018779, 1.3700057, 1.3885828, 1.8316061, 5.3761827, 1.3719823, 1.4020131, 19.873728]
        );

    [Theory]
    [InlineData(4, -3371.480477, "ash")]
    [InlineData(6, -3340.080083, "ash,magnesium,color_intensity")]
    public void Uniquenesses_reach_zero_and_only_they_lack_errors(int dimensions, double justInside, string columns)
    {
        var model = FactorModel.Create(Wine, dimensions).OrThrow();

        var fit = model.Fit().Converged();
        var estimates = model.StandardErrors(fit).OrThrow().Estimates;

        // factanal was stopped at a millionth of each variance, which costs it a little.
        Assert.InRange(fit.LogLikelihood.Value, justInside, justInside + 1e-4);
        var withoutError = estimates.Where(estimate => estimate.StandardError is null).ToArray();
        Assert.Equal(columns.Split(',').Select(name => $"uniqueness[{name}]"), withoutError.Select(one => one.Name));
        Assert.All(withoutError, estimate => Assert.Equal(0, estimate.Value));
    }

    [Theory]
    [InlineData(3, false)]
    [InlineData(4, false)]
    [InlineData(2, true)]
    public void The_closed_form_gives_the_errors_of_the_Hessian(int dimensions, bool isotropic)
    {
        var model = FactorModel.Create(Wine, dimensions, isotropic).OrThrow();
        var fit = model.Fit().Converged();

        var numerical = model.StandardErrors(fit, ErrorMethod.Hessian).OrThrow().WithLevel(0.9).Estimates;
        var closed = model.StandardErrors(fit, ErrorMethod.ClosedForm).OrThrow().WithLevel(0.9).Estimates;

        Assert.Equal(
            numerical.Select(one => one.StandardError is null),
            closed.Select(one => one.StandardError is null)
        );
        foreach (
            var (expected, actual) in Enumerable
                .Zip(numerical, closed)
                .Where(pair => pair.First.StandardError is not null)
        )
        {
            Near(expected.StandardError.Value, actual.StandardError, 1e-4 * expected.StandardError.Value);
            Near(expected.Lower.Value, actual.Lower, 1e-3 * expected.StandardError.Value);
        }
    }

    [Fact]
    public void Errors_from_correlations_are_those_of_standardised_loadings()
    {
        // One factor fits three columns exactly, with λ₁² = ab/c. Pearson and Filon give the correlations' covariances.
        const double A = 0.56,
            B = 0.48,
            C = 0.42;
        const int N = 200;
        static double Between(double x, double y, double other) =>
            other * (1 - x * x - y * y) - x * y * (1 - x * x - y * y - other * other) / 2;
        RealMatrix ofCorrelations = new double[,]
        {
            { Pow(1 - A * A, 2), Between(A, B, C), Between(A, C, B) },
            { Between(A, B, C), Pow(1 - B * B, 2), Between(B, C, A) },
            { Between(A, C, B), Between(B, C, A), Pow(1 - C * C, 2) },
        };
        var loading = Sqrt(A * B / C);
        RealVector slopes = [loading / (2 * A), loading / (2 * B), -loading / (2 * C)];
        var error = Sqrt(slopes.Dot(ofCorrelations * slopes) / N);

        var model = FactorModel
            .FromMatrix(
                new double[,]
                {
                    { 1, A, B },
                    { A, 1, C },
                    { B, C, 1 },
                },
                N,
                1,
                ["x", "y", "z"]
            )
            .OrThrow();
        var errors = model.StandardErrors(model.Fit().Converged()).OrThrow();

        Near(error, errors["loading[x,1]"].StandardError, 1e-5);
        Near(2 * loading * error, errors["uniqueness[x]"].StandardError, 1e-5);
    }

    [Fact]
    public void Holds_identify_a_model_without_anchors_as_anchors_do()
    {
        var anchored = FactorModel.Create(Wine, 2, anchors: ["hue", "alcohol"]).OrThrow();
        var held = FactorModel.Create(Wine, 2, anchors: []).OrThrow().Holding("loading[hue,2]", 0);

        var first = anchored.Fit(starts: 1).Converged();
        var second = held.Fit(starts: 1).Converged();

        Near(-3477.042559, second.LogLikelihood, 1e-6);
        Assert.Equal(anchored.ParameterCount(first.Parameters), held.ParameterCount(second.Parameters));
        Near(first.Parameters.Loadings.Row(0).Select(Abs), second.Parameters.Loadings.Row(0).Select(Abs), 1e-4);
    }

    [Fact]
    public void Collinear_columns_are_named()
    {
        var copied = Dataset
            .FromColumns([.. Enumerable.Range(0, 6).Select(Wine.Column), 2 * Wine.Column(0)])
            .WithNames([.. Wine.Names.Take(6), "twice"]);

        var fit = FactorModel.Create(copied, 2).OrThrow().Fit().OrThrow();

        Assert.Equal(["alcohol", "twice"], Assert.IsType<EmError.Degenerate>(fit.Failure).Columns);
    }

    [Fact]
    public void Too_many_factors_and_bad_anchors_are_refused()
    {
        Assert.Equal([0, 1, 1, 2, 3, 8], new[] { 2, 3, 4, 5, 6, 13 }.Select(d => FactorModel.MostDimensions(d)));
        Assert.Contains("at most 8", Failure(FactorModel.Create(Wine, 9)).Message);
        Assert.Contains("anchor colour", Failure(FactorModel.Create(Wine, 1, anchors: ["colour"])).Message);
        Assert.Contains("different anchors", Failure(FactorModel.Create(Wine, 2, anchors: ["ash", "ash"])).Message);
    }

    /// <summary>
    /// The first values are within a thousandth of their errors, by every method for the observed information.
    /// </summary>
    private static void AssertMaximum(FactorModel model, double logLikelihood, double[] values, double[] errors)
    {
        var fit = model.Fit().Converged();
        Near(logLikelihood, fit.LogLikelihood, 1e-6);

        foreach (var method in new[] { ErrorMethod.Oakes, ErrorMethod.Louis, ErrorMethod.Sem, ErrorMethod.Hessian })
        {
            var inference = model.StandardErrors(fit, method).OrThrow();
            Assert.Equal(method, inference.Method);
            for (var i = 0; i < values.Length; i++)
            {
                Near(values[i], inference.Estimates[i].Value, 1e-3 * errors[i]);
                Near(errors[i], inference.Estimates[i].StandardError, 1e-3 * errors[i]);
            }
        }
    }
}
