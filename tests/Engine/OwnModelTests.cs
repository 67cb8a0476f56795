using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

/// <summary>
/// Models that the library does not ship. Expected values are from SciPy's minimiser and second differences of the
/// plain likelihoods.
/// </summary>
public class OwnModelTests
{
    private static readonly RealMatrix Scores = new[,]
    {
        { 1.15, 0.74, 0.65, 0.2, 0.07, 0.3 },
        { 0.74, 1.1, 0.6, 0.3, 0.24, 0.4 },
        { 0.65, 0.6, 1.05, 0.41, 0.25, 0.5 },
        { 0.2, 0.3, 0.41, 1, 0.6, 0.77 },
        { 0.07, 0.24, 0.25, 0.6, 0.92, 0.68 },
        { 0.3, 0.4, 0.5, 0.77, 0.68, 1.38 },
    };

    private static readonly double[] NoiseErrors = [0.0608476, 0.0464041, 0.0427401, 0.0389842, 0.0389469, 0.0522831];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 8)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_rotation_is_unidentified_and_the_rest_keeps_its_errors(int seed)
    {
        var fit = TwoFactors(withQ: true).Fit(Rotated(seed)).Converged();
        Near(-800.8773031, fit.LogLikelihood, 1e-6);

        void CheckErrors(bool withQ, ErrorMethod method)
        {
            var errors = TwoFactors(withQ).StandardErrors(fit, method).OrThrow();
            Assert.Equal(WarningKind.Unidentified, Assert.Single(errors.Warnings).Kind);
            Assert.Null(errors["loadings[3,1]"].StandardError);
            Near(NoiseErrors, errors.Estimates.Skip(12).Select(estimate => estimate.StandardError.Value), 2e-6);
        }

        CheckErrors(withQ: true, ErrorMethod.Oakes);
        CheckErrors(withQ: true, ErrorMethod.Sem);
        CheckErrors(withQ: true, ErrorMethod.Hessian);
        CheckErrors(withQ: false, ErrorMethod.Hessian);
    }

    [Fact]
    public void The_bootstrap_does_not_hide_a_rotation()
    {
        static Model<Factors, Sums> Drawn(Seed seed)
        {
            var random = seed.CreateRandom();
            var covariance = Covariance.FromMatrix(Scores).OrThrow();
            var rows = Enumerable.Range(0, 400).Select(_ => Draw.Normal(random, new double[6], covariance));
            return TwoFactors(withQ: true, Moments.FromRows(rows).Scatter / 400);
        }

        var model = TwoFactors(withQ: true).WithResampling(seed => Drawn(seed));
        var errors = model.StandardErrors(model.Fit(Rotated(1)).Converged(), ErrorMethod.Bootstrap(60)).OrThrow();

        Assert.Null(errors["loadings[3,1]"].StandardError);
        Near(NoiseErrors[2], errors["noise[3]"].StandardError, 0.015);
    }

    [Fact]
    public void Holding_a_loading_settles_the_rotation()
    {
        var model = TwoFactors(withQ: true).Holding("Loadings[1,2]", 0);
        var errors = model.StandardErrors(model.Fit(Rotated(0)).Converged()).OrThrow();
        Near(0.0510301, errors["loadings[3,1]"].StandardError, 2e-6);
    }

    [Fact]
    public void A_fit_without_the_held_value_is_refused()
    {
        var held = TwoFactors(withQ: true).Holding("noise[1]", 0.5);
        var free = TwoFactors(withQ: true).Fit(Rotated(0)).Converged();

        Assert.Contains("holds noise[1] at 0.5", Failure(held.StandardErrors(free)).Message);
        Assert.Contains("holds noise[1] at 0.5", Failure(held.Diagnose(free)).Message);
    }

    [Fact]
    public void Rows_with_no_sufficient_statistics_are_kept_and_climbed()
    {
        static double Counted((double T, int Y) row, Inflated p) =>
            Log(1 - p.Share) + Poisson.PMFLn(Exp(p.Beta[0] + p.Beta[1] * row.T), row.Y);
        var model = Model.FromRows(
            Numbers("discoveries", "x").Select((y, t) => (t / 100.0, (int)y)),
            ((double T, int Y) row, Inflated p) =>
            {
                var (z, logLikelihood) = Simplex.FromLogs([Log(row.Y == 0 ? p.Share : 0), Counted(row, p)]);
                return Expectation.Of((Never: z[0], Others: WeightedList.Of(row, z[1])), logLikelihood);
            }
        );
        var start = new Inflated(0.3, [0, 0]);
        Assert.Contains("WithQ", Failure(model.Fit(start)).Message);

        model = model.WithQ((s, p) => s.Never * Log(p.Share) + s.Others.Sum(row => Counted(row, p)));
        var fit = model.Fit(start).Converged();
        Near(-210.7801906, fit.LogLikelihood, 1e-6);
        Near([2 * 210.7801906 + 6, 2 * 210.7801906 + 3 * Log(100)], [model.Aic(fit), model.Bic(fit, 100)], 1e-5);
        Assert.All([ErrorMethod.Oakes, ErrorMethod.Sem], method =>
        {
            var estimates = model.StandardErrors(fit, method).OrThrow().Estimates;
            Near([0.0293095, 0.1130989, 0.2133952], estimates.Select(estimate => estimate.StandardError.Value), 2e-6);
        });
    }

    [Fact]
    public void An_objective_that_is_no_likelihood_has_no_errors()
    {
        var raking = Raking.Create([new("a", ["no", "yes"])], [60, 18], [new(["a"], [80, 20])]).OrThrow();
        var fit = raking.Fit().Converged();
        Assert.Contains("no log-likelihood", Failure(raking.StandardErrors(fit)).Message);
        Assert.Throws<EmException>(() => raking.Aic(fit));
    }

    [Fact]
    public void A_fit_that_is_read_back_is_equal()
    {
        var fit = DeathNotices.Fit(starts: 3).Converged();
        var json = SavedFit.Of(DeathNotices, fit).ToJson();
        Assert.Equal(fit, SavedFit.FromJson<MixtureParameters<double>>(json).OrThrow().Fit);
    }

    [Fact]
    public void Bad_rows_come_back_from_the_fit()
    {
        static Model<double, (double, double)> Mean(double[] rows, double[] weights) =>
            Model.FromRows(
                rows,
                (double y, double mean) => Expectation.Of((y, 1.0), -Pow(y - mean, 2) / 2),
                (s, _) => s.Item1 / s.Item2,
                weights
            );

        Assert.Contains("no rows", Failure(Mean([], null).Fit(0)).Message);
        Assert.Equal(2, Assert.IsType<EmError.InvalidData>(Failure(Mean([1, 2], [1, -1]).Fit(0))).Row);
    }

    [Fact]
    public void Statistics_that_do_not_add_are_named()
    {
        var withAnInteger = Assert.Throws<ArgumentException>(() =>
            Model.FromRows([1.0], (double y, double _) => Expectation.Of((y, 1), 0), (_, p) => p)
        );
        Assert.Contains("Item2, of type Int32", withAnInteger.Message);

        var ragged = Model.FromRows(
            [1, 2],
            (int n, double _) => Expectation.Of(new double[n].ToValueList(), 0),
            (_, p) => p
        );
        Assert.Contains("WeightedList", Assert.Throws<ArgumentException>(() => ragged.Estep(0)).Message);
    }

    /// <summary>Raw sums leave a variance of rounding error, at which the run stands still.</summary>
    [Fact]
    public void A_variance_that_collapses_is_not_convergence()
    {
        var model = Model.FromRows(
            [0.3, 0.3, 0.3],
            (double y, Gauss p) => Expectation.Of((N: 1.0, Y: y, Yy: y * y), Normal.PDFLn(p.Mean, Sqrt(p.Variance), y)),
            (s, _) => new Gauss(s.Y / s.N, Max(s.Yy / s.N - Pow(s.Y / s.N, 2), 1e-17))
        );
        var fit = model.Fit(new Gauss(0, 1)).OrThrow();

        Assert.Equal(Status.Degenerate, fit.Status);
        Assert.Contains("variance has collapsed", fit.Failure.Message);
    }

    [Fact]
    public void A_start_in_other_units_is_no_collapse()
    {
        var model = Model.FromRows(
            [-1e-9, 1e-9],
            (double y, Gauss p) => Expectation.Of(Moments.Of([y]), Normal.PDFLn(p.Mean, Sqrt(p.Variance), y)),
            (s, _) => new Gauss(s.Mean[0], s.Scatter[0, 0] / s.Weight)
        );
        Near(1e-18, model.Fit(new Gauss(0, 1)).Converged().Parameters.Variance, 1e-30);
    }

    [Fact]
    public void A_name_selects_by_member_by_record_and_in_any_case()
    {
        var model = Model.Create((Pair p) => p, (s, _) => s);
        var value = new Pair([new(0, 1), new(0, 1)], [new(0, 1)], 0, 0);
        int FreeWhenHolding(string name) => model.Holding(name).ParameterCount(value);

        Assert.Equal(
            [
                "left.mean[1]",
                "left.variance[1]",
                "left.mean[2]",
                "left.variance[2]",
                "right.mean[1]",
                "right.variance[1]",
                "sd",
                "sdRatio",
            ],
            model.Coordinates.Names(value)
        );
        Assert.Equal(4, FreeWhenHolding("left"));
        Assert.Equal(6, FreeWhenHolding("left[2]"));
        Assert.Equal(6, FreeWhenHolding("left.mean"));
        Assert.Equal(7, FreeWhenHolding("left.mean[2]"));
        Assert.Equal(6, FreeWhenHolding(nameof(Pair.Right)));
        Assert.Equal(7, FreeWhenHolding(nameof(Pair.SD)));
    }

    [Fact]
    public void Names_that_differ_in_case_stay_apart()
    {
        var coordinates = Coordinates.Create<RealVector>(
            p => [Block.Of("b", p[0]), Block.Of("B", p[1..])],
            (_, blocks) => [.. blocks.SelectMany(block => block.Values)]
        );
        var model = Model.Create((RealVector p) => p, (s, _) => s).WithCoordinates(coordinates);

        Assert.Equal(2, model.Holding("b").ParameterCount([1, 2, 3]));
        Assert.Equal(1, model.Holding("B").ParameterCount([1, 2, 3]));
    }

    private static Factors Rotated(int seed)
    {
        var random = new Seed(seed).CreateRandom();
        var loadings = RealMatrix.Generate(6, 2, (_, _) => Normal.Sample(random, 0, 0.5));
        return new(loadings, Scores.Diagonal());
    }

    /// <summary>Factor analysis of 400 rows with the given covariance.</summary>
    private static Model<Factors, Sums> TwoFactors(bool withQ, RealMatrix scores = null)
    {
        var s = scores ?? Scores;

        static Covariance Sigma(Factors p) =>
            Covariance.FromMatrix(p.Loadings * p.Loadings.Transpose() + RealMatrix.FromDiagonal(p.Noise)).OrThrow();

        static RealVector Squares(Sums sums, RealMatrix loadings) =>
            sums.Yy + ((loadings * sums.Zz - 2 * sums.Yz) * loadings.Transpose()).Diagonal();

        Sums Estep(Factors p)
        {
            var b = p.Loadings.Transpose() * Sigma(p).Precision;
            var zz = b * s * b.Transpose() + RealMatrix.Identity(2) - b * p.Loadings;
            return new Sums(s.Diagonal(), s * b.Transpose(), zz);
        }

        static Factors Mstep(Sums sums, Factors current)
        {
            var loadings = sums.Yz * sums.Zz.Inverse();
            return new Factors(loadings, Squares(sums, loadings));
        }

        double LogLikelihood(Factors p) => -200 * (Sigma(p).LogDeterminant + Sigma(p).Precision.Dot(s));

        static double Q(Sums sums, Factors p) =>
            -200 * Squares(sums, p.Loadings).Select((squares, j) => Log(p.Noise[j]) + squares / p.Noise[j]).Sum();

        var model = Model.Create<Factors, Sums>(Estep, Mstep, LogLikelihood);
        return withQ ? model.WithQ(Q) : model;
    }

    private sealed record Factors(RealMatrix Loadings, [Positive] RealVector Noise);

    private sealed record Sums(RealVector Yy, RealMatrix Yz, RealMatrix Zz);

    private sealed record Inflated([Probability] double Share, RealVector Beta);

    private sealed record Gauss(double Mean, [Positive] double Variance);

    private sealed record Pair(ValueList<Gauss> Left, ValueList<Gauss> Right, double SD, double SDRatio);
}
