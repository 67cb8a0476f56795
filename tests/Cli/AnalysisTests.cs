using System.Text.Json.Nodes;

namespace EmFunctional.Tests;

/// <summary>
/// Whole analyses. Series are compared with statsmodels 0.13, and the rest with R; data/analyses.R has most of that.
/// </summary>
public class AnalysisTests : Shell
{
    private const string Seatbelts = "statespace data/seatbelts.csv --season 12 --predictors log(PetrolPrice),law";

    [Fact]
    public void A_season_mends_the_forecast_and_its_lack_is_named()
    {
        Succeed("statespace data/co2.csv --structure trend --season 12 --save @fit.json");

        var last = Succeed("predict @fit.json data/co2.csv --ahead 12 --json").Json["rows"][11];

        Near([363.77, 0.81], Fields(last, "fitted", "fittedStandardError"), 0.005);
        Assert.Contains("Try --season 12.", Succeed("statespace data/co2.csv --structure trend").Error);
    }

    [Fact]
    public void Predictors_of_a_series_are_estimated_tested_and_forecast()
    {
        Write("more.csv", File.ReadAllText(DataPath("seatbelts.csv")) + ",0.12,1\n,0.12,1\n");

        var fit = Succeed($"{Seatbelts} --save @fit.json --report @fit.html --json");
        var second = Succeed("predict @fit.json @more.csv --ahead 2 --json").Json["rows"][1];

        Near([4.08389739e-3, 2.23718114e-4, 0, -0.281653088, -0.235925204], fit.Estimates, 1e-6);
        Near(
            [42.55348, 2.588153, 0.274151, 0.909949, 0.715938],
            Fields(
                fit.Json["innovations"][0],
                "ljungBox",
                "jarqueBera",
                "jarqueBeraP",
                "varianceRatio",
                "varianceRatioP"
            ),
            1e-4
        );
        Near([2, 7.1126014, 0.07537635], Fields(second, "ahead", "fitted", "fittedStandardError"), 1e-6);
        Refused("predict @fit.json @more.csv --ahead 3", "A forecast needs its predictors");
    }

    [Fact]
    public void A_stationary_series_with_gaps_takes_a_predictor()
    {
        var fit = Succeed("statespace data/airquality.csv --columns Ozone --predictors Temp --dimensions 1 --json");

        Near(-530.0568002, fit.LogLikelihood, 1e-6);
        Near([0.39265, -142.72368, 2.37387], [fit.Estimates[0], fit.Estimates[1], fit.Estimate("beta[Temp]")], 1e-3);
    }

    /// <summary>A simulated AR(1) process with noise.</summary>
    [Fact]
    public void The_number_of_states_is_chosen() =>
        Assert.Equal(1, (int)Succeed("statespace data/ar1.csv --dimensions 1-3 --json").Json["criteria"]["dimensions"]);

    [Fact]
    public void Nested_groups_have_the_degrees_of_freedom_of_a_split_plot()
    {
        var fit = Succeed(
            "mixed data/oats.csv --response yield --predictors nitro,Variety --group Block/Variety --reml --json"
        );

        Near(-289.445893, fit.LogLikelihood, 1e-6);
        Near([73.667, 6.7815, 53], WithError(fit["beta[nitro]"]), 1e-3);
        Near([7.0789, 10], WithError(fit["beta[Variety=Victory]"])[1..], 1e-3);
        Near([14.645, 10.438, 12.867], fit.Estimates[^3..].Select(Sqrt), 1e-3);
    }

    [Fact]
    public void Crossed_groups_agree_with_lmerTest_and_predict_when_saved()
    {
        var fit = Succeed(
            "mixed data/penicillin.csv --response diameter --group plate,sample --reml --save @fit.json --json"
        );
        var rows = Succeed("predict @fit.json - --json", "plate,sample\na,A\nnew,new\n").Json["rows"];

        Near(-165.430294, fit.LogLikelihood, 1e-6);
        Near([22.9722222, 0.8085735, 5.48709], WithError(fit["beta[intercept]"]), 1e-4);
        Near([0.71690834, 3.730919, 0.302415445], fit.Estimates[1..], 1e-4);
        Near([25.9638272, 22.9722222], [(double)rows[0]["withEffects"], (double)rows[1]["withEffects"]], 1e-5);
    }

    [Fact]
    public void Crossed_groups_take_random_slopes()
    {
        var fit = Succeed(
            "mixed data/crossed-slopes.csv --response y --predictors x --random x --group rater,item --json"
        );

        Near(-485.925038, fit.LogLikelihood, 1e-6);
        Near(
            [0.368167, 1.299197, 3.993555, -0.905543, 0.258012, 1.996445, -0.397733, 0.119094, 0.910056],
            fit.Estimates,
            1e-4
        );
    }

    [Fact]
    public void A_factor_model_is_tested_and_rotated_obliquely()
    {
        var oblimin = Succeed("factor data/bfi.csv --dimensions 5 --rotation oblimin --json").Json;
        var promax = Succeed("factor data/bfi.csv --dimensions 5 --rotation promax --json").Json;

        // The programs order the factors, and sign them, each in its own way.
        string[] factors = ["factor1", "factor2", "factor3", "factor4", "factor5"];
        IEnumerable<double> Sizes(JsonNode row) => Fields(row, factors).Select(Abs).Order();
        Near([1490.59, 185], Fields(oblimin["goodnessOfFit"], "chiSquared", "degreesOfFreedom"), 0.005);
        Near(Sqrt((1490.59 / 185 - 1) / 2435), (double)oblimin["goodnessOfFit"]["rmsea"], 1e-6);
        Near([0.000423, 0.046225, 0.084939, 0.093898, 0.865015], Sizes(oblimin["loadings"][15]), 1e-5);
        Near([0.000968, 0.040389, 0.206898, 0.235263, 1], Sizes(oblimin["factorCorrelations"][0]), 1e-5);
        Near([0.015930, 0.062923, 0.150071, 0.173643, 0.909121], Sizes(promax["loadings"][15]), 1e-5);
    }

    /// <summary>Thurstone's scores are Φ PᵀΣ⁻¹(x − μ), and what they leave is Φ − Φ PᵀΣ⁻¹P Φ.</summary>
    [Fact]
    public void Oblique_factors_have_scores_and_errors()
    {
        var data = Read("bfi", "A2", "A3", "A5", "C1", "C2", "C3");
        var model = FactorModel.Create(data, 2).OrThrow().WithOblique(ObliqueRotation.Oblimin);
        var fit = model.Fit().Converged();
        var oblique = FactorModel.Oblique(fit.Parameters);

        var scores = FactorModel.Predict(fit.Parameters, data, ObliqueRotation.Oblimin).OrThrow();
        double Correlation(FactorParameters p) => FactorModel.Oblique(p).Correlations[1, 0];
        var error = model
            .StandardErrors(fit, ErrorMethod.Sandwich)
            .OrThrow()
            .Derive("r", Correlation)
            .StandardError.Value;
        var byBootstrap = model
            .StandardErrors(fit, ErrorMethod.Bootstrap(200))
            .OrThrow()
            .Derive("r", Correlation)
            .StandardError.Value;

        var structure = oblique.Loadings * oblique.Correlations;
        var weights = fit.Parameters.ImpliedCovariance().Solve(structure).Transpose();
        Near(weights * (data.Row(0) - fit.Parameters.Mean), scores.Means.Row(0), 1e-9);
        Near((oblique.Correlations - weights * structure).Diagonal(), scores.Variances.Row(0), 1e-9);
        Near(1, error / byBootstrap, 0.15);
    }

    [Fact]
    public void A_triangle_of_covariances_gives_the_fit_of_its_rows()
    {
        string[] names = ["A1", "A2", "A3", "A4", "A5"];
        double Entry(string a, string b) =>
            MathNet.Numerics.Statistics.Statistics.Covariance(Numbers("bfi", a), Numbers("bfi", b));
        var lines = names.Select(
            (a, i) =>
                string.Join(
                    ',',
                    [a, .. names.Select((b, j) => j <= i ? FormattableString.Invariant($"{Entry(a, b):R}") : "")]
                )
        );
        Write("matrix.csv", string.Join('\n', [$",{string.Join(',', names)}", .. lines]));

        var ofRows = Succeed($"factor data/bfi.csv --columns {string.Join(',', names)} --dimensions 1 --json");
        var ofMatrix = Succeed("factor @matrix.csv --rows 2436 --save @fit.json --dimensions 1 --json");

        Near(ofRows.LogLikelihood, ofMatrix.LogLikelihood, 1e-6);
        Near(ofRows.Estimates[5..], ofMatrix.Estimates, 1e-5);
        Near(
            (double)ofRows["loading[A2,1]"]["standardError"],
            (double)ofMatrix["loading[A2,1]"]["standardError"],
            1e-6
        );
        Refused("predict @fit.json data/bfi.csv", "fitted to a matrix");
    }

    [Fact]
    public void Powers_and_logarithms_agree_with_lm_and_are_saved()
    {
        double[] beta = [-794.003732344, 24.104420495, 0.385884199, 208.502061305, -8.216938709];

        var fit = Succeed(
            "regression data/airquality.csv --responses Ozone --predictors Wind,I(Wind^2),log(Temp),Wind:log(Temp) --save @fit.json --json"
        );
        var predicted = Cells(Succeed("predict @fit.json -", "Wind,Temp\n10,80\n").Out);

        Near(beta, fit.Estimates[..5], 1e-5);
        Near(RealVector.Of(beta).Dot([1, 10, 100, Log(80), 10 * Log(80)]), Number(predicted[1][0]), 1e-5);
    }

    [Fact]
    public void Pooling_agrees_with_mice()
    {
        Directory.CreateDirectory(At("filled"));
        foreach (var (m, value) in new[] { "20", "40", "60" }.Index())
        {
            var rows = Texts("airquality", "Ozone")
                .Zip(Texts("airquality", "Wind"), (y, x) => $"{(y == "" ? value : y)},{x}");
            Write($"filled/imputation-{m + 1}.csv", string.Join('\n', ["Ozone,Wind", .. rows]));
        }

        var pooled = Succeed("regression @filled --pool --responses Ozone --predictors Wind --json");

        Near([84.79760693, Sqrt(55.99651706), 16.3461335], WithError(pooled["beta[Ozone,intercept]"]), 1e-5);
        Near(0.0665647876, (double)pooled.Json["pooling"][1]["fractionMissing"], 1e-7);
        Refused("regression @filled --responses Ozone --predictors Wind", "Pass --pool");
    }

    /// <summary>The components are far apart in b. In a, by which a fit orders them, the two tables disagree.</summary>
    [Fact]
    public void Pooling_keeps_the_labels_of_a_mixture()
    {
        double[][] Table(double lead) => Gaussian(200, 2, seed: 1, (i, j) => i % 2 * (j == 0 ? lead : 20));
        double[][][] tables = [Table(0.5), Table(-0.5)];
        Directory.CreateDirectory(At("filled"));
        foreach (var (m, table) in tables.Index())
            Write(
                $"filled/imputation-{m + 1}.csv",
                string.Join('\n', ["a,b", .. table.Select(row => FormattableString.Invariant($"{row[0]},{row[1]}"))])
            );

        var inShell = Succeed("mixture @filled --pool --components 1-3 --json");
        var inLibrary = Pooled
            .FromModels(tables.Select(table => Mixture.Create(table, Family.Normal(), 2).OrThrow()))
            .OrThrow();

        Near([0, 20], [inShell.Estimate("mean[1,b]"), inShell.Estimate("mean[2,b]")], 0.3);
        Near(20, inLibrary.Single(one => one.Estimate.Name == "mean[2,2]").Estimate.Value, 0.3);
    }

    [Fact]
    public void A_saved_imputation_model_fills_new_rows_with_values_that_they_can_have()
    {
        Succeed("impute data/airquality.csv --out @first --imputations 1 --save @fit.json");
        var rows = Enumerable.Range(0, 400).Select(i => i % 2 == 0 ? ",190,20,57" : ",190,5,90");
        Write("new.csv", string.Join('\n', ["Ozone,Solar.R,Wind,Temp", .. rows]));

        Succeed("impute @new.csv --model @fit.json --out @second --imputations 1");

        double[] drawn = [.. Cells(ReadBack("second/imputation-1.csv")).Skip(1).Select(cells => Number(cells[0]))];
        Assert.All(drawn, ozone => Assert.True(double.IsInteger(ozone) && ozone is >= 1 and <= 168));

        // R's lm predicts 79.0 for the hot days.
        Near(79.0, drawn.Where((_, i) => i % 2 == 1).Average(), 5);
    }

    [Theory]
    [InlineData("statespace data/nile.csv --season 100", "needs a longer series than 100 steps")]
    [InlineData("statespace data/nile.csv --season 4 --dimensions 1", "--season goes with")]
    [InlineData(
        "statespace - --time none --columns y --structure trend --predictors t",
        "predictor t cannot be told from",
        "y,t\n1,1\n4,2\n2,3\n5,4\n3,5\n8,6\n4,7\n9,8\n"
    )]
    [InlineData("factor - --rows 50", "not positive definite", "a,b,c\n1,0.9,-0.9\n0.9,1,0.9\n-0.9,0.9,1\n")]
    [InlineData("factor data/iris.csv --rows 150", "symmetric matrix")]
    [InlineData("factor data/correlation-matrix.csv", "--rows")]
    [InlineData(
        "mixed data/oats.csv --response yield --predictors Variety --group Block,Variety",
        "variance of Variety cannot be estimated"
    )]
    [InlineData("mixed data/oats.csv --response yield --group Block/Variety/nitro", "an effect for every row")]
    [InlineData(
        "regression data/oats.csv --responses yield --predictors log(nitro)",
        "on line 2 in column nitro has no finite log(nitro)"
    )]
    [InlineData("regression data/oats.csv --responses yield --predictors Variety^2", "holds categories")]
    [InlineData("normal data/iris.csv --pool", "needs a folder")]
    public void What_cannot_be_fitted_is_refused_with_its_cause(string command, string cause, string input = "") =>
        Refused(command, cause, input);

    private static double[] Fields(JsonNode row, params string[] names) => [.. names.Select(name => (double)row[name])];

    private static double[] WithError(JsonNode parameter) =>
        Fields(parameter, "estimate", "standardError", "degreesOfFreedom");
}
