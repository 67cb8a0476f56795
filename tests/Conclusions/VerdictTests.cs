using System.Collections.Immutable;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace EmFunctional.Tests;

/// <summary>
/// Users' models whose steps settle where there is no maximum. The maxima are from direct maximisation.
/// </summary>
public class VerdictTests
{
    private static readonly string[] Predictors = ["age", "sex", "bmi", "bp", "s1", "s2", "s3", "s4", "s5", "s6"];

    /// <summary>
    /// With φ near zero only q + r counts. The first run settles at a saddle, and the second beside r = 0.
    /// </summary>
    [Theory]
    [InlineData(1, false, -39.4802496, 0.398272)]
    [InlineData(1, true, -39.4802496, 0.398272)]
    [InlineData(2, false, -51.6261512, 0)]
    public void A_ridge_is_followed_to_its_top(int series, bool isMarked, double maximum, double noise)
    {
        var y = Numbers("ridges", "series").Zip(Numbers("ridges", "y")).Where(row => row.Item1 == series);
        var model = UserModels.StateSpace([.. y.Select(row => row.Item2)]);

        var fit = (isMarked ? model.WithPositiveVariances() : model).Fit(new(0.7, 1, 0.5)).Converged();

        Near(maximum, fit.LogLikelihood, 1e-6);
        Near(noise, fit.Parameters.R, 1e-3);
        Assert.Equal(noise == 0, fit.Boundary.Contains("r"));
    }

    /// <summary>Two rows have any pair of columns at most, and they lie on a line, so there is no maximum.</summary>
    [Fact]
    public void A_covariance_that_vanishes_into_rounding_is_not_converged() =>
        Assert.Equal(
            Status.Degenerate,
            MultivariateNormal.Create(Read("no-complete-row")).OrThrow().Fit().OrThrow().Status
        );

    [Theory]
    [InlineData(230, -622.5635, 2)]
    [InlineData(100, -558.6068, 4)]
    public void A_lasso_written_as_a_prior_reaches_its_maximum_with_exact_zeros(
        double strength,
        double maximum,
        int active
    )
    {
        var lasso = Prior.Create<Regression>("lasso", p => -strength * p.Beta.Sum(Abs));

        var fit = Progression().WithPrior(lasso).Fit(new Regression(0, new double[10], 1)).Converged();

        Near(maximum, fit.LogPosterior, 1e-4);
        Assert.Equal(active, fit.Parameters.Beta.Count(slope => slope != 0));
        Assert.Equal(10 - active, fit.Boundary.Count);
        Assert.Empty(fit.Warnings);

        var proximal = Progression()
            .WithPenalty(Penalty.Lasso("beta", strength))
            .Fit(new Regression(0, new double[10], 1))
            .Converged();
        Near(maximum, proximal.LogPosterior, 1e-4);
        Assert.Equal(fit.Boundary, proximal.Boundary);
    }

    [Fact]
    public void A_slip_in_parameter_expansion_is_not_converged()
    {
        var (right, slipped) = (Probit(hasSlip: false), Probit(hasSlip: true));
        RealVector start = new double[5];

        var settled = slipped.Iterate(start).Until(Stop.Default);
        var fit = slipped.Fit(start, slipped.Schedule).OrThrow();

        Near(-89.9984, right.Fit(start).Converged().LogLikelihood, 1e-4);
        Assert.True(settled.ToFit().Converged);
        Assert.Equal(Status.Stalled, settled.Verified(slipped).ToFit().Status);
        Assert.Equal(Status.Stalled, fit.Status);
        Near(-95.05, fit.LogLikelihood, 0.01);
        Assert.Contains("settle where there is no maximum", fit.Failure.Message);
    }

    /// <summary>The variance over n + 1 converges in one step, and the mean knows nothing of it.</summary>
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_slip_in_one_value_of_an_mstep_is_found(bool withQ)
    {
        var moments = Moments.FromRows(Numbers("faithful", "waiting").Select(y => RealVector.Of(y)));
        static double Q(Moments s, Spread p) =>
            -(s.Weight * Log(p.Variance) + s.ScatterAbout([p.Mean])[0, 0] / p.Variance) / 2;
        var model = Model.Create(
            (Spread _) => moments,
            (s, _) => new Spread(s.Mean[0], s.Scatter[0, 0] / (s.Weight + 3)),
            p => Q(moments, p)
        );

        var fit = (withQ ? model.WithQ(Q) : model).Fit(new Spread(0, 1)).OrThrow();

        Assert.Equal(Status.Stalled, fit.Status);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_tie_in_the_coordinates_that_the_mstep_breaks_is_refused(bool withQ)
    {
        var (first, second) = (Numbers("faithful", "eruptions"), Numbers("faithful", "waiting"));
        double LogLikelihood(Spreads p) =>
            first.Sum(y => Normal.PDFLn(3, Sqrt(p.First), y)) + second.Sum(y => Normal.PDFLn(70, Sqrt(p.Second), y));
        var untied = Model.Create(
            (Spreads _) => 0,
            (_, _) => new Spreads(first.Average(y => Pow(y - 3, 2)), second.Average(y => Pow(y - 70, 2))),
            LogLikelihood
        );
        var tie = Coordinates.Create<Spreads>(
            p => [Block.Of("variance", p.First, Constraint.Positive)],
            (_, blocks) => new(blocks[0].As<double>(), blocks[0].As<double>())
        );
        var model = (withQ ? untied.WithQ((_, p) => LogLikelihood(p)) : untied).WithCoordinates(tie);

        var fit = model.Fit(new Spreads(1, 1)).OrThrow();

        Assert.Equal(Status.Stalled, fit.Status);
        Assert.Contains("breaks a tie", fit.Failure.Message);
    }

    /// <summary>The maximum of an absolute error is at a line through two rows, so every pair is tried.</summary>
    [Fact]
    public void A_median_line_that_starts_through_two_rows_is_not_left_there()
    {
        var rows = Numbers("faithful", "eruptions").Zip(Numbers("faithful", "waiting")).Take(31).ToArray();
        static UserModels.Line Through((double X, double Y) a, (double X, double Y) b) =>
            new(a.Y - a.X * (b.Y - a.Y) / (b.X - a.X), (b.Y - a.Y) / (b.X - a.X));
        static Expectation<Moments> Estep((double X, double Y) row, UserModels.Line line)
        {
            var error = Abs(row.Y - line.Intercept - line.Slope * row.X);
            return Expectation.Of(new Moments(1 / Max(error, 1e-14), [row.X, row.Y], new double[2, 2]), -error);
        }
        static UserModels.Line Mstep(Moments s, UserModels.Line _) =>
            new(s.Mean[1] - s.Mean[0] * s.Scatter[0, 1] / s.Scatter[0, 0], s.Scatter[0, 1] / s.Scatter[0, 0]);
        var model = Model.FromRows<(double, double), UserModels.Line, Moments>(rows, Estep, Mstep);

        var fit = model.Fit(Through(rows[0], rows[2])).Converged();

        var lines = from a in rows from b in rows where a.Item1 < b.Item1 select Through(a, b);
        Near(lines.Max(line => model.Estep(line).OrThrow().LogLikelihood.Value), fit.LogLikelihood, 1e-5);
    }

    [Fact]
    public void An_immutable_dictionary_has_coordinates()
    {
        var totals = new Dictionary<string, double> { ["east"] = 6, ["west"] = 12 };
        var model = Model.Create(
            (Rates _) => 0,
            (_, _) => new Rates(totals.ToImmutableDictionary(site => site.Key, site => site.Value / 3)),
            p => totals.Sum(site => site.Value * Log(p.Rate[site.Key]) - 3 * p.Rate[site.Key])
        );

        var fit = model.Fit(new Rates(totals.ToImmutableDictionary())).Converged();

        Near(Sqrt(4.0 / 3), model.StandardErrors(fit).OrThrow()["rate[west]"].StandardError, 1e-6);
    }

    /// <summary>With well separated components, the bootstrap agrees with the information.</summary>
    [Fact]
    public void An_angle_near_a_half_turn_keeps_its_label_and_its_error()
    {
        var random = new Seed(5).CreateRandom();
        double[] centred = [.. Enumerable.Range(0, 150).Select(_ => Normal.Sample(random, 0, 0.35))];
        double[] angles =
        [
            .. centred.Select(angle => PI + angle - centred.Average()),
            .. centred.Select(angle => 0.5 - angle),
        ];
        static Expectation<RealMatrix> Estep(double angle, Directions p)
        {
            var (z, logLikelihood) = Simplex.FromLogs([.. p.Mean.Select(mean => 8 * Cos(angle - mean))]);
            return Expectation.Of(RealMatrix.Outer(z.Probabilities, [Sin(angle), Cos(angle)]), logLikelihood);
        }
        var model = Model
            .FromRows<double, Directions, RealMatrix>(angles, Estep, (s, _) =>
                new Directions([Atan2(s[0, 0], s[0, 1]), Atan2(s[1, 0], s[1, 1])])
            )
            .WithLabelOrder(p => new([.. p.Mean.Order()]));

        var fit = model.Fit(new Directions([0, 3])).Converged();
        var resampled = model.StandardErrors(fit, ErrorMethod.Bootstrap(200)).OrThrow();

        var informed = model.StandardErrors(fit).OrThrow().Estimates.Select(estimate => estimate.StandardError.Value);
        Near(informed, resampled.Estimates.Select(estimate => estimate.StandardError.Value), 0.006);
    }

    [Fact]
    public void Routine_fits_have_no_warnings()
    {
        var one = Mixture.Create(Read("faithful"), Family.Normal(), 1).OrThrow();
        var chain = HiddenMarkov.Create([Read("discoveries")], Family.Poisson(), 2).OrThrow();

        var ofOne = one.Fit().Converged();
        var ofChain = chain.Fit().Converged();

        Assert.Empty(ofOne.Warnings.Concat(one.StandardErrors(ofOne).OrThrow().Warnings));
        Assert.Empty(ofChain.Warnings.Concat(chain.StandardErrors(ofChain).OrThrow().Warnings));
        Assert.StartsWith("initial[", Assert.Single(ofChain.Boundary));
    }

    [Fact]
    public void A_variance_of_zero_is_zero_and_has_one_warning()
    {
        var model = StateSpace.Create(Read("us-deaths"), StateSpaceStructure.Trend).OrThrow();

        var fit = model.Fit().Converged();
        var errors = model.StandardErrors(fit).OrThrow();

        Assert.NotEmpty(fit.Boundary);
        Assert.All(fit.Boundary, name => Assert.Equal(0, errors[name].Value));
        Assert.Equal(WarningKind.Boundary, Assert.Single(fit.Warnings.Union(errors.Warnings)).Kind);
        Assert.Equal(fit.Boundary, SavedFit.FromJson(SavedFit.Of(model, fit).ToJson(), model).OrThrow().Fit.Boundary);
    }

    [Fact]
    public void A_value_with_no_bearing_is_not_counted()
    {
        var model = Model.Create(
            (Spread p) => 125 * p.Mean / (p.Mean + 2),
            (x4, p) => p with { Mean = (34 + x4) / (72 + x4) },
            p => ThreeLambdas.Estep(p.Mean).OrThrow().LogLikelihood.Value
        );

        var fit = model.Fit(new Spread(0.5, 1)).Converged();

        Assert.Equal(["variance"], fit.Unidentified);
        Assert.Equal(2 - 2 * fit.LogLikelihood.Value, model.Aic(fit));
    }

    [Fact]
    public void The_verdict_on_a_sequence_goes_on_where_the_objective_rises()
    {
        var model = UserModels.EightSchools();
        var settled = model.Iterate(new(0, 1e-20)).Until(Stop.Default);

        var states = settled.Verified(model).ToArray();

        Near(0, settled.ToFit().Parameters.Mu, 1e-6);
        Near(7.6856, states[^1].Parameters.Mu, 1e-3);
        Assert.Equal(["tau2"], states.ToFit().Boundary);
        Assert.Equal(Status.Converged, Assert.Single(states, state => state.Status is not null).Status);
        Assert.Equal(states, settled.Verified(model));
    }

    private static Model<Regression, Moments> Progression()
    {
        var columns = Predictors.Append("target").Select(name => Numbers("progression", name)).ToArray();
        var moments = Moments.FromRows(columns[0].Select((_, i) => columns.Select(column => column[i]).ToRealVector()));
        static double Q(Moments s, Regression p)
        {
            RealVector residual = [.. -p.Beta, 1];
            var squares = residual.Dot(s.Scatter * residual) + s.Weight * Pow(residual.Dot(s.Mean) - p.Intercept, 2);
            return -(s.Weight * Log(2 * PI * p.Variance) + squares / p.Variance) / 2;
        }
        return Model.Create<Regression, Moments>(p => Expectation.Of(moments, Q(moments, p))).WithQ(Q);
    }

    /// <summary>PX-EM, in which E z² is 1 + η E z. The slip takes it for 1 + (E z)².</summary>
    private static Model<RealVector, (RealVector Cross, double Squares)> Probit(bool hasSlip)
    {
        var y = Numbers("pima", "diabetic");
        var columns = new[] { "glu", "bmi", "ped", "age" }.Select(name => Numbers("pima", name)).ToArray();
        var x = RealMatrix.Generate(y.Length, 5, (i, j) => j == 0 ? 1 : columns[j - 1][i]);

        Expectation<(RealVector, double)> Estep(int i, RealVector beta)
        {
            var eta = x.Row(i).Dot(beta);
            var sign = 2 * y[i] - 1;
            var probability = SpecialFunctions.Erfc(-sign * eta / Sqrt(2)) / 2;
            var z = eta + sign * Normal.PDF(0, 1, eta) / probability;
            return Expectation.Of((z * x.Row(i), 1 + z * (hasSlip ? z : eta)), Log(probability));
        }
        RealVector Mstep((RealVector Cross, double Squares) s, RealVector _)
        {
            var beta = (x.Transpose() * x).Solve(s.Cross);
            return beta / Sqrt((s.Squares - beta.Dot(s.Cross)) / y.Length);
        }
        return Model.FromRows<int, RealVector, (RealVector Cross, double Squares)>(
            Enumerable.Range(0, y.Length),
            Estep,
            Mstep
        );
    }

    private sealed record Regression(double Intercept, RealVector Beta, [Positive] double Variance);

    private sealed record Spread(double Mean, [Positive] double Variance);

    private sealed record Spreads(double First, double Second);

    private sealed record Rates([Positive] ImmutableDictionary<string, double> Rate);

    private sealed record Directions([Angle] RealVector Mean);
}
