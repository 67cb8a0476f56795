namespace EmFunctional.Tests;

/// <summary>Kinds of fault that other EM software has had, each tried on every model where it can occur.</summary>
public class HardCaseTests
{
    private static readonly Dataset Tied = Column(-1, 0, 1, 10, 10, 10);

    private static MixtureParameters<NormalParameters> Two(double a, double b, double variance = 1) =>
        new([0.5, 0.5], [new(a, variance), new(b, variance)]);

    private static MarkovParameters<T> Chain<T>(T a, T b) =>
        new(
            [0.5, 0.5],
            [
                [0.5, 0.5],
                [0.5, 0.5],
            ],
            [a, b]
        );

    private static Dataset Scaled(Dataset data, int column, double factor, double shift = 0)
    {
        IEnumerable<double> ColumnAt(int j) =>
            data.Column(j).ToArray().Select(x => j == column ? factor * x + shift : x);

        return Dataset.FromColumns(Enumerable.Range(0, data.ColumnCount).Select(ColumnAt)).WithNames(data.Names);
    }

    [Fact]
    public void A_collapse_names_its_component_and_a_prior_prevents_it()
    {
        var mixture = Mixture.Create(Tied, Family.Normal(), 2).OrThrow();
        var hmm = HiddenMarkov.Create([Tied], Family.Normal(), 2).OrThrow();
        var chain = Chain(new NormalParameters(0, 1), new(10, 1));

        Assert.All([mixture.Fit(Two(0, 10)).OrThrow().Failure, hmm.Fit(chain).OrThrow().Failure], failure =>
        {
            Assert.Equal(2, Assert.IsType<EmError.Degenerate>(failure).Component);
            Assert.Contains("prior", failure.Message);
        });

        var mixtureMode = mixture.WithPrior(mixture.DefaultPrior).Fit(Two(0, 10)).Converged();
        var hmmMode = hmm.WithPrior(hmm.DefaultPrior).Fit(chain).Converged();
        Near(10, mixtureMode.Parameters.Components[1].Mean[0], 0.05);
        Near(10, hmmMode.Parameters.States[1].Mean[0], 0.05);

        var cauchy = MultivariateStudent.Create(Column(0, 0, 0, 0, 0, 0, 1, 2), 1).OrThrow();
        Assert.Equal(Status.Degenerate, cauchy.Fit().OrThrow().Status);

        var exponentials = Mixture.Create(Column(0, 0, 0, 4, 5), Family.Exponential(), 2).OrThrow();
        Assert.Equal(Status.Degenerate, exponentials.Fit(new([0.5, 0.5], [100, 0.2])).OrThrow().Status);
    }

    [Fact]
    public void An_outlier_does_not_underflow()
    {
        static double LogPoisson(int x, double rate) =>
            x * Log(rate) - rate - MathNet.Numerics.SpecialFunctions.FactorialLn(x);

        var data = Column(1, 2, 3, 1000);
        var start = new MixtureParameters<double>([0.5, 0.5], [1, 3]);
        var expected =
            Enumerable.Range(1, 3).Sum(x => Log(Exp(LogPoisson(x, 1)) / 2 + Exp(LogPoisson(x, 3)) / 2))
            + LogPoisson(1000, 3)
            - Log(2);
        var model = Mixture.Create(data, Family.Poisson(), 2).OrThrow();
        var hmm = HiddenMarkov.Create([data], Family.Poisson(), 2).OrThrow();

        Near(expected, model.Estep(start).OrThrow().LogLikelihood, 1e-9);
        Near(expected, hmm.Estep(Chain(1.0, 3)).OrThrow().LogLikelihood, 1e-9);
        Near([2, 1000], model.Fit(start).Converged().Parameters.Components, 1e-6);
    }

    [Fact]
    public void An_empty_component_is_named()
    {
        var data = Column(-1, 0, 1);
        var mixture = Mixture.Create(data, Family.Normal(), 2).OrThrow();
        var hmm = HiddenMarkov.Create([data], Family.Normal(), 2).OrThrow();

        var ofMixture = mixture.Fit(Two(100, 200, 1e-6)).OrThrow().Failure;
        var ofChain = hmm.Fit(Chain(new NormalParameters(100, 1e-6), new(200, 1e-6))).OrThrow().Failure;

        Assert.Contains("2 is empty", Assert.IsType<EmError.Degenerate>(ofMixture).Message);
        Assert.Contains("2 is empty", Assert.IsType<EmError.Degenerate>(ofChain).Message);
    }

    [Fact]
    public void A_far_mean_does_not_cancel_the_variance()
    {
        static T Estimate<T, TStats>(Model<T, TStats> model) => model.Fit().Converged().Parameters;

        double[] values = [1e9 - 1, 1e9, 1e9 + 1];
        var data = Column(values);
        var mixture = Mixture.Create(data, Family.Normal(), 1).OrThrow();
        double[] variances =
        [
            Estimate(mixture).Components[0].Covariance[0, 0],
            mixture.Iterate(new([1], [new(0, 1)])).ElementAt(1).Parameters.Components[0].Covariance[0, 0],
            Estimate(MultivariateNormal.Create(data).OrThrow()).Covariance[0, 0],
            Estimate(HiddenMarkov.Create([data], Family.Normal(), 1).OrThrow()).States[0].Covariance[0, 0],
            Estimate(MultivariateStudent.Create(data, 1e12).OrThrow()).Scale[0, 0],
            Estimate(NormalRegression.Create(data, Dataset.FromColumns()).OrThrow()).Covariance[0, 0],
            Estimate(CensoredRegression.Create(Dataset.FromColumns(values, values)).OrThrow()).Variance,
        ];

        Assert.All(variances, variance => Near(2 / 3.0, variance, 1e-9));
    }

    [Theory]
    [InlineData(1e-9)]
    [InlineData(1e12)]
    public void Units_rescale_estimates_and_errors_and_nothing_else(double factor)
    {
        void Rescales<T, TStats>(
            string file,
            int column,
            Func<Dataset, Model<T, TStats>> create,
            string name,
            double power
        )
        {
            Estimate Of(Dataset rows) =>
                create(rows).Fit().Bind(fit => create(rows).StandardErrors(fit)).OrThrow()[name];

            var plain = Of(Read(file));
            var scaled = Of(Scaled(Read(file), column, factor));
            Near(1, scaled.Value / plain.Value / Pow(factor, power), 1e-4);
            Near(1, scaled.StandardError / plain.StandardError / Pow(factor, power), 1e-4);
        }

        static Dataset Only(Dataset data, params int[] columns) =>
            Dataset.FromColumns(columns.Select(j => data.Column(j).ToArray()));

        var mixture = (Dataset data) => Mixture.Create(data, Family.Normal(), 2).OrThrow();
        var chain = (Dataset data) => HiddenMarkov.Create([data], Family.Normal(), 2).OrThrow();
        var normal = (Dataset data) => MultivariateNormal.Create(data).OrThrow();
        var regression = (Dataset data) => NormalRegression.Create(Only(data, 0, 1), Only(data, 2, 3)).OrThrow();
        var student = (Dataset data) => MultivariateStudent.Create(data).OrThrow();
        var censored = (Dataset data) => CensoredRegression.Create(Only(data, 0, 1), Only(data, 2)).OrThrow();
        var mixed = (Dataset data) =>
            LinearMixed.Create(Only(data, 0), Only(data, 1), Only(data, 1), data.Column(2).ToArray()).OrThrow();

        Rescales("faithful", column: 1, mixture, "weight[1]", power: 0);
        Rescales("faithful", column: 1, mixture, "cov[2,waiting,waiting]", power: 2);
        Rescales("faithful", column: 1, chain, "mean[1,waiting]", power: 1);
        Rescales("airquality", column: 0, normal, "cov[Solar.R,Ozone]", power: 1);
        Rescales("airquality", column: 2, regression, "beta[1,1]", power: -1);
        Rescales("sp500", column: 0, student, "scale2", power: 2);
        Rescales("motorettes", column: 2, censored, "beta[1]", power: -1);
        Rescales("sleepstudy", column: 1, mixed, "random[1,1]", power: -2);
    }

    [Fact]
    public void A_far_predictor_does_not_spoil_the_errors()
    {
        var predictors = Scaled(Read("airquality", "Wind", "Temp"), column: 1, factor: 1, shift: 1e6);
        var model = NormalRegression.Create(Read("airquality", "Ozone", "Solar.R"), predictors).OrThrow();
        var fit = model.Fit().Converged();

        Assert.All([ErrorMethod.Oakes, ErrorMethod.Sem, ErrorMethod.Hessian], method =>
            Near(0.24492226345, model.StandardErrors(fit, method).OrThrow()["beta[Ozone,Temp]"].StandardError, 1e-5)
        );
    }

    [Fact]
    public void The_reported_likelihood_is_never_stale()
    {
        var model = Mixture.Create(Read("two-means"), Family.Normal(), 2).OrThrow();
        var fit = model.Fit([Two(1, -1), Two(3, 0)], stop: Stop.After(1)).OrThrow();
        Assert.Equal((1, model.Estep(fit.Parameters).OrThrow().LogLikelihood), (fit.Iterations, fit.LogLikelihood));
    }

    [Fact]
    public void Weights_count_rows_and_bad_ones_are_refused()
    {
        var data = Column(0, 1, 5).WithWeights([2, 1, 0]);
        Assert.All(
            [
                MultivariateNormal.Create(data).OrThrow().Fit().Converged().Parameters,
                Mixture.Create(data, Family.Normal(), 1).OrThrow().Fit().Converged().Parameters.Components[0],
            ],
            p => Near([1 / 3.0, 2 / 9.0], [p.Mean[0], p.Covariance[0, 0]], 1e-12)
        );
        Assert.Contains("3 rows but 2 weights", Failure(MultivariateNormal.Create(data.WithWeights([1, 1]))).Message);
        var negativeWeight = Failure(Mixture.Create(data.WithWeights([1, -1, 1]), Family.Poisson(), 1));
        Assert.Equal(2, Assert.IsType<EmError.InvalidData>(negativeWeight).Row);
    }

    [Fact]
    public void Collinear_columns_are_named()
    {
        var data = Dataset
            .FromRows([
                [1, 2],
                [2, 4],
                [3, 6],
                [4, NaN],
            ])
            .WithNames("x", "twice");
        var complete = Dataset
            .FromRows([
                [1, 2],
                [2, 4],
                [3, 6],
                [5, 10],
            ])
            .WithNames("x", "twice");
        Assert.All(
            [
                MultivariateNormal.Create(data).OrThrow().Fit().OrThrow().Failure,
                Mixture.Create(data, Family.Normal(), 1).OrThrow().Fit().OrThrow().Failure,
                MultivariateStudent.Create(complete).OrThrow().Fit().OrThrow().Failure,
                Failure(NormalRegression.Create(Column(1, 0, 3, 2), complete)),
                Failure(LinearMixed.Create(Column(1, 0, 3, 2), complete, null, [1, 1, 2, 2])),
            ],
            failure => Assert.Contains("x, twice are collinear", failure.Message)
        );
    }

    [Fact]
    public void A_pair_never_observed_together_has_no_standard_error()
    {
        var data = Dataset.FromRows([
            [1, NaN],
            [3, NaN],
            [NaN, 2],
            [NaN, 6],
        ]);
        var model = MultivariateNormal.Create(data.WithNames("a", "b")).OrThrow();
        var fit = model.Fit().Converged();
        var errors = model.StandardErrors(fit, ErrorMethod.Observed).OrThrow();

        Assert.Null(model.StandardErrors(fit).OrThrow()["cov[b,a]"].StandardError);
        Assert.Contains("a and b are never observed together", Assert.Single(fit.Warnings).Message);
        Assert.Null(errors["cov[b,a]"].StandardError);
        Near(Sqrt(2), errors["mean[b]"].StandardError, 1e-4);
    }

    [Fact]
    public void Mirrored_starts_give_one_order()
    {
        var model = Mixture.Create(Read("two-means"), Family.Normal(), 2).OrThrow();
        var left = model.Fit(Two(-1, 1)).Converged().Parameters;
        var right = model.Fit(Two(1, -1)).Converged().Parameters;

        Near(model.Coordinates.Values(left), model.Coordinates.Values(right), 1e-6);
        Assert.True(right.Components[0].Mean[0] < right.Components[1].Mean[0]);
    }

    [Fact]
    public void A_boundary_is_flagged_and_has_no_standard_error()
    {
        var model = GeneCounting.Abo([10, 0, 0, 10]).OrThrow();
        var fit = model.Fit().Converged();

        Near([1 - Sqrt(0.5), 0, Sqrt(0.5)], fit.Parameters, 1e-7);
        Assert.Equal(WarningKind.Boundary, fit.Warnings[0].Kind);
        Assert.Equal("frequency[B]", Assert.Single(fit.Warnings[0].Parameters));
        Assert.All([ErrorMethod.Sem, ErrorMethod.Louis, ErrorMethod.Hessian, ErrorMethod.Expected], method =>
        {
            var errors = model.StandardErrors(fit, method).OrThrow();
            Assert.Null(errors["frequency[B]"].StandardError);
            Near(Sqrt(0.5 / 80), errors["frequency[A]"].StandardError, 1e-6);
        });

        var creeping = Linkage.Create([0, 18, 20, 40]).OrThrow();
        var warnings = creeping.StandardErrors(creeping.Fit().Converged()).OrThrow().Warnings;
        Assert.Equal(WarningKind.Boundary, warnings[0].Kind);
    }

    [Theory]
    [InlineData("no rows", new double[0])]
    [InlineData("only one row", 1.0)]
    [InlineData("is constant", 2.0, 2.0, 2.0)]
    [InlineData("no observed values", NaN, NaN)]
    [InlineData("row 2 of column 1 is Infinity", 1.0, double.PositiveInfinity, 3.0)]
    public void Nothing_to_fit(string cause, params double[] values) =>
        Assert.All(
            [
                Failure(Mixture.Create(values, Family.Normal(), 1)),
                Failure(MultivariateNormal.Create(values)),
                Failure(HiddenMarkov.Create([values], Family.Normal(), 1)),
                Failure(NormalRegression.Create(values, Dataset.FromColumns())),
            ],
            failure => Assert.Contains(cause, Assert.IsType<EmError.InvalidData>(failure).Message)
        );

    [Fact]
    public void Data_that_a_model_cannot_take_is_named()
    {
        Assert.Contains(
            "more components (3) than distinct rows (2)",
            Failure(Mixture.Create(Column(1, 1, 2, 2), Family.Normal(), 3)).Message
        );
        Assert.Contains("whole number", Failure(Mixture.Create(Column(1, 2.5), Family.Poisson(), 1)).Message);
        Assert.Contains(
            "exceeds the number of trials",
            Failure(Mixture.Create(Column(1, 9), Family.Binomial(5), 1)).Message
        );
        var ragged = Dataset.FromRows([
            [1, 2],
            [3],
        ]);
        Assert.Contains("Row 2 has 1 values", Failure(MultivariateNormal.Create(ragged)).Message);
        Assert.Contains("Every count is zero", Failure(Linkage.Create([0, 0, 0, 0])).Message);
        Assert.Contains("has 2", Failure(DeathNotices.Fit(new([1], [2]))).Message);
    }
}
