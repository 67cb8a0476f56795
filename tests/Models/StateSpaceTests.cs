namespace EmFunctional.Tests;

/// <summary>
/// The outside values are from statsmodels 0.13.5's Kalman smoother, with its exact diffuse start where there is one.
/// Maxima are SciPy's on that likelihood, and errors are from its numerical Hessian.
/// </summary>
public class StateSpaceTests
{
    private static Dataset Nile => Read("nile");

    private static Dataset Weather => Read("airquality", "Ozone", "Wind", "Temp");

    private static StateSpaceParameters Trend =>
        new(Matrix(2, 1, 1, 0, 1), Matrix(1, 1, 0), Matrix(2, 1400, 0, 0, 20), Matrix(1, 15000), [0]);

    /// <summary>The Nile with two long gaps, and with three steps between its first two values.</summary>
    private static Dataset NileWithGaps =>
        Column([
            .. Nile.Column(0).Select((y, t) => t is 0 or 2 or 3 or (>= 20 and < 40) or (>= 60 and < 80) ? NaN : y),
        ]);

    private static StateSpaceParameters TwoStates =>
        new(
            Transition: Matrix(2, 0.8, 0.1, -0.2, 0.5),
            Observation: Matrix(3, 1, 0, 0, 1, 0.3, -0.5),
            StateCovariance: Matrix(2, 100, -5, -5, 3),
            NoiseCovariance: Matrix(3, 500, -20, 10, -20, 8, 0, 10, 0, 12),
            Offset: [40, 10, 77]
        )
        {
            Initial = new([0, 0], Covariance.FromDiagonal([900, 9])),
        };

    /// <summary>The second column's noise alternates, so that it cannot pass for a second walk.</summary>
    private static Dataset OneWalkInTwoColumns
    {
        get
        {
            var walk = Nile.Column(0);
            return Dataset.Generate(100, 2, (t, j) => walk[t] + (j == 0 ? 0 : 50 * Pow(-1, t)));
        }
    }

    [Fact]
    public void The_level_of_the_Nile_has_the_known_variances_and_errors()
    {
        var model = StateSpace.Create(Nile).OrThrow();

        AssertMaximum(model, -632.5456251, [15098.5183, 1469.17637], [3145.54787, 1280.37543]);
    }

    [Fact]
    public void Plain_EM_reaches_the_same_maximum()
    {
        var model = StateSpace.Create(Nile).OrThrow();

        Near(-632.5456251, model.Fit(model.Steps.E >> model.Steps.M).Converged().LogLikelihood, 1e-7);
    }

    [Fact]
    public void Two_levels_with_partly_missing_steps_have_full_covariances()
    {
        // Here the likelihood is the joint normal density of all the values less the first ones, with no filter.
        var model = StateSpace.Create(Read("airquality", "Ozone", "Temp")).OrThrow();

        AssertMaximum(
            model,
            -1001.5859997,
            [592.840584, 23.9237088, 11.1531436, 78.2047399, 29.710921, 11.373959],
            [94.8493784, 13.5275438, 2.82245416, 32.6484759, 10.0134694, 3.42152413]
        );
    }

    [Fact]
    public void Beside_a_singular_covariance_the_errors_take_only_its_rank_as_known()
    {
        var model = StateSpace.Create(OneWalkInTwoColumns).OrThrow();
        var fit = model.Fit().Converged();

        var errors = model.StandardErrors(fit).OrThrow();

        // From the Hessian of the differences' joint density in SciPy, with the level's covariance as l lᵀ. With l
        // held, they would be 2449, 2418 and 2541.
        Near(-1162.0077936, fit.LogLikelihood, 1e-6);
        Near([3160.74, 3143.22, 3245.86], errors.Estimates.Take(3).Select(one => one.StandardError.Value), 0.5);
        Assert.All(errors.Estimates.Skip(3), estimate => Assert.Null(estimate.StandardError));
        Assert.Equal(["levelVariance"], Assert.Single(errors.Warnings).Parameters);
    }

    [Fact]
    public void Monte_Carlo_errors_beside_a_singular_covariance_give_way_to_the_hessian()
    {
        var model = StateSpace.Create(OneWalkInTwoColumns).OrThrow();

        var errors = model.StandardErrors(model.Fit().Converged(), ErrorMethod.MonteCarloLouis(200)).OrThrow();

        Assert.Equal(ErrorMethod.Hessian, errors.Method);
        Assert.Contains("levelVariance, which has rank 1 of 2", Assert.Single(errors.Warnings).Message);
    }

    [Fact]
    public void Several_series_share_their_variances_and_not_their_start()
    {
        var subjects = Numbers("sleepstudy", "Reaction").Chunk(10).Select(days => (Dataset)days);
        var model = StateSpace.FromSeries([.. subjects, Column(NaN, NaN)]).OrThrow();

        AssertMaximum(model, -794.4313047, [125.216393, 826.806087], [80.3686307, 168.901602]);
    }

    [Fact]
    public void The_general_structure_is_identified()
    {
        var model = StateSpace.Create(Weather, StateSpaceStructure.General).OrThrow();

        double[] coefficients = [0.91012798, -0.0745661013, 0.418490361, 39.6000603, 10.1259151, 76.9372419];
        double[] variances = [597.926788, -31.7173872, 9.80551003, 20.0293159, -1.00167875, 9.47531149, 77.5239021];
        double[] ofCoefficients = [0.040493693, 0.0123516458, 0.0446778104, 7.8398875, 0.615621443, 3.15707922];
        double[] ofVariances = [91.5974343, 8.48152472, 1.19061171, 14.0374249, 1.4824934, 3.11956636, 30.7642497];
        AssertMaximum(model, -1385.3410108, [.. coefficients, .. variances], [.. ofCoefficients, .. ofVariances]);
    }

    [Fact]
    public void A_fixed_start_has_its_own_maximum()
    {
        var model = StateSpace.Create(Weather, StateSpaceStructure.General, stationary: false).OrThrow();

        double[] coefficients = [0.909128274, -0.0742805713, 0.416417954, 41.0792983, 10.0154, 77.5578562];
        double[] variances = [597.773086, -31.7454066, 9.81293676, 19.9666713, -1.01839492, 9.42943343, 78.6834425];
        double[] ofCoefficients = [0.0415292879, 0.0122638476, 0.0439375253, 8.06429082, 0.629281661, 3.23780485];
        double[] ofVariances = [91.6688692, 8.48976968, 1.19172079, 14.0874306, 1.48699728, 3.13926376, 31.1841411];
        AssertMaximum(model, -1385.4879354, [.. coefficients, .. variances], [.. ofCoefficients, .. ofVariances]);
    }

    [Fact]
    public void A_hold_identifies_the_free_structure_as_the_general_one_is()
    {
        var general = StateSpace.Create(Weather, StateSpaceStructure.General, independentNoise: true).OrThrow();
        var free = StateSpace.Create(Weather, StateSpaceStructure.Free, independentNoise: true).OrThrow();

        Near(-1394.9974892, general.Fit().Converged().LogLikelihood, 1e-6);
        Near(-1394.9974892, free.Holding("observation[Ozone,1]", 1).Fit(starts: 1).Converged().LogLikelihood, 1e-6);
    }

    [Fact]
    public void A_trend_is_conditional_on_its_first_two_values_wherever_they_are()
    {
        var model = StateSpace.Create(NileWithGaps, StateSpaceStructure.Trend).OrThrow();

        Near(-359.8282660, model.Estep(Trend).OrThrow().LogLikelihood, 1e-7);
    }

    [Fact]
    public void A_diffuse_trend_is_smoothed_through_gaps_and_forecast()
    {
        var smoothed = StateSpace.Predict(Trend, NileWithGaps).OrThrow();
        var forecast = StateSpace.Forecast(Trend, NileWithGaps, ahead: 3).OrThrow();

        AssertStep(smoothed, 0, [1172.10202, -9.65066326, 10172.9744, 239.457411]);
        AssertStep(smoothed, 4, [1134.17268, -9.67027414, 3633.36038, 168.911425]);
        AssertStep(smoothed, 30, [862.727502, -7.62145679, 13306.611, 92.884676]);
        Assert.Equal(3, forecast.States.RowCount);
        AssertStep(forecast, 2, [744.126923, -10.219889, 14084.3741, 286.3876]);
    }

    [Fact]
    public void The_filter_says_nothing_of_a_state_until_the_values_determine_it()
    {
        var filtered = StateSpace.Filter(Trend, NileWithGaps).OrThrow();

        Assert.Equal([NaN, NaN], filtered.States.Row(0));
        Near([1160, 15000], [filtered.States[1, 0], filtered.StateVariances[1, 0]], 1e-7);
        Assert.Equal((NaN, double.PositiveInfinity), (filtered.States[1, 1], filtered.StateVariances[1, 1]));
        Assert.Equal([NaN, NaN], filtered.States.Row(3));
        AssertStep(filtered, 4, [1160, 0, 15000, 3831.11111]);
        AssertStep(filtered, 30, [922.794559, -7.40040318, 69114.4685, 465.097917]);
        AssertStep(filtered, 99, [774.78659, -10.219889, 5031.19231, 226.3876]);
    }

    [Fact]
    public void General_matrices_are_filtered_and_smoothed_with_steps_partly_missing()
    {
        var model = StateSpace.Create(Weather, StateSpaceStructure.Free, dimensions: 2).OrThrow();
        var smoothed = StateSpace.Predict(TwoStates, Weather).OrThrow();
        var filtered = StateSpace.Filter(TwoStates, Weather).OrThrow();

        Near(-1527.4600813, model.Estep(TwoStates).OrThrow().LogLikelihood, 1e-7);
        AssertStep(smoothed, 4, [-28.1574105, 6.82636301, 38.3545283, 2.60872468]);
        AssertStep(filtered, 4, [-36.5079595, 7.93035925, 58.6670215, 2.86524413]);
        AssertStep(smoothed, 55, [-2.35720578, -1.02465234, 38.7113091, 2.63917301]);
        Near(77 + 0.3 * -2.35720578 + 0.5 * 1.02465234, smoothed.Signals[55, 2], 1e-6);
    }

    [Fact]
    public void Prediction_matches_columns_by_name()
    {
        var named = TwoStates with { Columns = Weather.Names };

        Assert.Equal(StateSpace.Predict(TwoStates, Weather), StateSpace.Predict(named, Read("airquality")));
        Assert.Contains("no column Ozone", Failure(StateSpace.Predict(named, Nile)).Message);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void The_univariate_kernel_agrees_with_the_general_one(int states)
    {
        var a = Matrix(2, 0.7, 0.4, -0.3, 0.5)[..states, ..states];
        var q = Matrix(2, 900, 200, 200, 300)[..states, ..states];
        var p = new StateSpaceParameters(a, Matrix(1, 0.8, -1.5)[.., ..states], q, Matrix(1, 9000), [900]);
        var series = new Series(NileWithGaps, ahead: 0);

        double[] Everything(Kalman kalman)
        {
            var ofMeans = new SmoothedSums(states, 1, withStates: true);
            var ofCovariances = new SmoothedSums(states, 1, withStates: true);
            var information = new double[states * states];
            kalman.InformationOnStart(information);
            return
            [
                kalman.LogDeterminant,
                kalman.Filter(new double[states], series.Length, onData: true, withStates: true),
                .. kalman.Smooth(series.Length, ofMeans),
                .. kalman.SmoothCovariances(ofCovariances, stateCovariances: []).AsSpan(),
                .. ofMeans.Values,
                .. ofCovariances.Values,
                .. information,
            ];
        }

        using var special = Kalman.Create(p, series, q);
        using var general = new Kalman(p, series);
        general.ComputeGains(q);

        Assert.NotEqual(general.GetType(), special.GetType());
        Assert.All(Enumerable.Zip(Everything(general), Everything(special)), pair =>
            Near(pair.First, pair.Second, 1e-11 * Abs(pair.First))
        );
    }

    [Theory]
    [InlineData(1e100)]
    [InlineData(1e-100)]
    public void The_likelihood_of_a_level_follows_a_change_of_units(double unit)
    {
        static double LogLikelihood(double unit) =>
            StateSpace
                .Create(Column([.. NileWithGaps.Column(0).Select(y => y * unit)]))
                .OrThrow()
                .Estep(
                    new(Matrix(1, 1), Matrix(1, 1), Matrix(1, 1400 * unit * unit), Matrix(1, 15000 * unit * unit), [0])
                )
                .OrThrow()
                .LogLikelihood.Value;

        // The likelihood is that of the 57 values, given the first.
        Near(LogLikelihood(1) - 56 * Log(unit), LogLikelihood(unit), 1e-8);
    }

    [Fact]
    public void A_variance_may_end_at_zero_and_the_others_keep_their_errors()
    {
        var model = StateSpace.Create(Nile, StateSpaceStructure.Trend).OrThrow();
        var held = model.Holding("slopeVariance", 0);

        var fit = model.Fit().Converged();
        var errors = model.StandardErrors(fit).OrThrow().Estimates;
        var heldFit = held.Fit().Converged();

        Near(heldFit.LogLikelihood.Value, fit.LogLikelihood, 1e-8);
        Assert.Equal(["slopeVariance"], Assert.Single(fit.Warnings).Parameters);
        Assert.Null(errors[2].StandardError);
        Near(held.StandardErrors(heldFit).OrThrow().Estimates[1].StandardError.Value, errors[1].StandardError, 0.1);
    }

    [Fact]
    public void With_no_noise_the_coefficients_still_reach_their_maximum()
    {
        // This is an autoregression, whose offset plain EM cannot move.
        var model = StateSpace.Create(Nile, StateSpaceStructure.General).OrThrow().Holding("noiseVariance", 0);
        var y = Nile.Column(0);

        var p = model.Fit(starts: 1).Converged().Parameters;

        var phi = p.Transition[0, 0];
        var mean = p.Offset[0];
        var shocks = Enumerable.Range(1, y.Count - 1).Sum(t => y[t] - mean - phi * (y[t - 1] - mean));
        var slopeInMean = ((1 - phi * phi) * (y[0] - mean) + (1 - phi) * shocks) / p.StateCovariance[0, 0];
        Near(0, slopeInMean, 1e-5);
    }

    [Fact]
    public void Covariances_stay_positive_definite_over_a_million_steps()
    {
        const int Steps = 1_000_000;

        // Nearly no noise and a nearly constant slope, with gaps that keep the gains from ever settling.
        var p = Trend with { StateCovariance = Matrix(2, 1, 0, 0, 1e-14), NoiseCovariance = Matrix(1, 1e-12) };
        var series = new Series(Dataset.Generate(Steps, 1, (t, _) => t % 7 == 3 ? NaN : 0));
        using var special = Kalman.Create(p, series, p.StateCovariance);
        using var general = new Kalman(p, series);
        general.ComputeGains(p.StateCovariance);

        static bool IsDefinite(ReadOnlySpan<double> c) => c[0] > 0 && c[1] == c[2] && c[0] * c[3] > c[1] * c[2];
        bool BothAre(int t) => IsDefinite(special.GainsAt(t)) && IsDefinite(general.GainsAt(t));
        Assert.Equal(Steps, Enumerable.Range(0, Steps).Count(BothAre));
    }

    [Theory]
    [InlineData("level", 4)]
    [InlineData("trend", 4)]
    [InlineData("stationary", 4)]
    [InlineData("level with a long gap", 2)]
    [InlineData("constant level", 1)]
    [InlineData("given start", 1)]
    public void A_long_series_has_the_same_sums_in_windows_as_whole(string kind, int windows)
    {
        const int Steps = 70_000;
        var level = new StateSpaceParameters(Matrix(1, 1), Matrix(1, 1), Matrix(1, 0.1), Matrix(1, 1), [0]);
        var p = kind switch
        {
            "trend" => Trend,
            "stationary" => TwoStates with { Initial = null, IsStationary = true },
            "given start" => TwoStates,
            "constant level" => level with { StateCovariance = Matrix(1, 0) },
            _ => level,
        };
        var drawn = StateSpace.Sample(p, Steps, seed: 1);
        var random = new Random(1);
        bool IsMissing(int t) =>
            random.NextDouble() < 0.1 || (kind == "level with a long gap" && t is > 34_000 and < 37_000);
        var table = Dataset.Generate(Steps, drawn.ColumnCount, (t, j) => IsMissing(t) ? NaN : drawn[t, j]);
        var predictor = Dataset.Generate(Steps, 1, (t, _) => Sin(t));
        var isDiffuse = p.Initial is null && !p.IsStationary;
        var one = new PreparedSeries(table, predictor, isDiffuse ? p.States : 0, LogJacobian: 3);
        p = p with { Beta = RealMatrix.Generate(drawn.ColumnCount, 1, (_, _) => 0.5) };

        var parts = 0;
        Expectation<StateSpaceStatistics> Estep(Series part)
        {
            parts++;
            return new SeriesSums(p, withStates: true, threads: 1).Add(one, part).ToExpectation();
        }
        static RealMatrix[] Sums(StateSpaceStatistics s) =>
            [
                RealMatrix.FromDiagonal(s.InPredictors),
                s.Starts.Squares,
                .. new[] { s.Transitions, s.Observations }.SelectMany(own =>
                    new[] { own.Squares, own.Information, own.InCoefficients, own.Moments.Inputs, own.Moments.Squares }
                ),
            ];

        var inWindows = SeriesWindows.Estep(p, one.Less(p.Beta), Estep, threads: 1);
        Assert.Equal(2 * windows - 1, parts);
        var whole = Estep(one.Less(p.Beta));

        Near(whole.LogLikelihood.Value, inWindows.LogLikelihood, 1e-7);
        Assert.Equal(Steps, inWindows.Statistics.Observations.Moments.Count);
        foreach (var (expected, actual) in Enumerable.Zip(Sums(whole.Statistics), Sums(inWindows.Statistics)))
        {
            var size = expected.AsSpan().ToArray().Max(Abs);
            Assert.All((expected - actual).AsSpan().ToArray(), difference => Near(0, difference, 1e-8 * (1 + size)));
        }
    }

    [Fact]
    public void A_long_series_far_from_zero_gives_back_its_variances()
    {
        var truth = new StateSpaceParameters(Matrix(1, 1), Matrix(1, 1), Matrix(1, 0.01), Matrix(1, 1), [1e9]);
        var model = StateSpace.Create(StateSpace.Sample(truth, 200_000, seed: 1)).OrThrow();

        var estimates = model.StandardErrors(model.Fit().Converged()).OrThrow().Estimates;

        Near(1, estimates[0].Value, 4 * estimates[0].StandardError.Value);
        Near(0.01, estimates[1].Value, 4 * estimates[1].StandardError.Value);
        Assert.InRange(estimates[1].StandardError.Value, 1e-4, 4e-4);
    }

    [Theory]
    [InlineData(StateSpaceStructure.Level)]
    [InlineData(StateSpaceStructure.General)]
    public void Collinear_columns_are_not_called_converged(StateSpaceStructure structure)
    {
        var doubled = Dataset.FromColumns(Nile.Column(0), 2 * Nile.Column(0));

        var fit = StateSpace.Create(doubled, structure).OrThrow().Fit().OrThrow();

        Assert.Equal(Status.Degenerate, fit.Status);
        Assert.Contains("collinear", fit.Failure.Message);
    }

    [Fact]
    public void A_series_that_follows_its_past_exactly_is_not_called_converged()
    {
        var decay = Dataset.Generate(50, 1, (t, _) => 10 * Pow(0.9, t));

        Assert.False(StateSpace.Create(decay, StateSpaceStructure.General).OrThrow().Fit().OrThrow().Converged);
    }

    [Fact]
    public void Data_that_cannot_be_fitted_is_refused_with_its_cause()
    {
        Assert.Contains(
            "straight line",
            Failure(StateSpace.Create(Column(1, 2, NaN, 4, 5, 6), StateSpaceStructure.Trend)).Message
        );
        Assert.Contains("only 1 values", Failure(StateSpace.Create(Column(1, 2))).Message);
        Assert.Contains("weights", Failure(StateSpace.Create(Column(1, 3, 2).WithWeights([1, 1, 2]))).Message);
        Assert.Contains("Series 2", Failure(StateSpace.FromSeries([Nile, Weather])).Message);
        Assert.Contains(
            "row 5",
            Failure(StateSpace.FromSeries([Column(1, 3, 2), Column(1, double.PositiveInfinity)])).Message
        );
        Assert.Throws<ArgumentException>(() => Trend with { StateCovariance = Matrix(2, 1, 2, 2, 1) });
    }

    private static RealMatrix Matrix(int rows, params double[] entries) =>
        RealMatrix.Of(rows, entries.Length / rows, entries);

    /// <summary>The step's means and then its variances.</summary>
    private static void AssertStep(StateSpacePrediction prediction, int step, double[] expected)
    {
        double[] actual = [.. prediction.States.Row(step), .. prediction.StateVariances.Row(step)];
        Assert.All(Enumerable.Zip(expected, actual), pair =>
            Near(pair.First, pair.Second, 1e-8 * (1 + Abs(pair.First)))
        );
    }

    /// <summary>Each value is within a thousandth of its error, by every method for the observed information.</summary>
    private static void AssertMaximum(StateSpace model, double logLikelihood, double[] values, double[] errors)
    {
        var fit = model.Fit().Converged();
        Near(logLikelihood, fit.LogLikelihood, 1e-6);

        foreach (var method in new[] { ErrorMethod.Score, ErrorMethod.Oakes, ErrorMethod.Sem, ErrorMethod.Hessian })
        {
            var inference = model.StandardErrors(fit, method).OrThrow();
            Assert.Equal((method, values.Length), (inference.Method, inference.Estimates.Count));
            foreach (var (i, estimate) in inference.Estimates.Index())
            {
                Near(values[i], estimate.Value, 1e-3 * errors[i]);
                Near(errors[i], estimate.StandardError, 1e-3 * errors[i]);
            }
        }
    }
}
