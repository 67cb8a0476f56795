namespace EmFunctional.Examples;

/// <summary>Each ready model on a sample table.</summary>
public static class ReadyModels
{
    public sealed record Line(double Intercept, double Slope, [Positive] double Variance);

    public static void Run()
    {
        // snippet: genetics
        var counts = new Dictionary<string, double>
        {
            ["dark"] = 85,
            ["banded"] = 196,
            ["pale"] = 341,
        };
        var moths = GeneCounting
            .Create(
                ["C", "I", "T"],
                (a, b) =>
                    a == "C" || b == "C" ? "dark"
                    : a == "I" || b == "I" ? "banded"
                    : "pale",
                counts
            )
            .OrThrow();
        // end
        Show(moths);

        // snippet: mixtures
        var faithful = Samples.Table("faithful");
        var best = Mixture.Choose(faithful, Family.Normal(), [1, 2, 3]).OrThrow()[0];
        var labels = Mixture.Predict(best.Fit.Parameters, faithful, Family.Normal()).OrThrow().Labels;
        // end
        Console.WriteLine(
            $"{best.Model.Components} components, BIC {best[Criterion.Bic]:F1}, {labels.Count(label => label == 0)} rows in the first"
        );

        // snippet: own-family
        static double Residual(RealVector row, Line line) => row[1] - line.Intercept - line.Slope * row[0];
        var lines = Family.Create(
            "line",
            logDensity: (RealVector row, Line line) => Normal.PDFLn(0, Sqrt(line.Variance), Residual(row, line)),
            statistics: row => row,
            estimate: s =>
            {
                var slope = s.Scatter[1, 0] / s.Scatter[0, 0];
                return new Line(
                    s.Mean[1] - slope * s.Mean[0],
                    slope,
                    (s.Scatter[1, 1] - slope * s.Scatter[1, 0]) / s.Weight
                );
            }
        );
        var regressions = Mixture.Create(faithful, lines, components: 2).OrThrow();
        // end
        Show(regressions);

        // snippet: missing-data
        var air = Samples.Table("airquality");
        var normal = MultivariateNormal.Create(air).Bind(model => model.Fit()).OrThrow().Parameters;
        var (mean, covariance) = normal.Given([double.NaN, 200, 10, 80]);
        var regression = NormalRegression.Create(air.Select("Ozone", "Solar.R"), air.Select("Wind", "Temp")).OrThrow();
        // end
        Console.WriteLine($"ozone {mean[0]:F1} ± {Sqrt(covariance[0, 0]):F1}");
        Show(regression);

        // snippet: student
        var returns = MultivariateStudent.Create(Samples.Table("sp500")).OrThrow();
        var ecme = returns
            .Fit(returns.Steps.E >> returns.Steps.Location >> returns.Steps.Scale >> returns.Steps.Likelihood)
            .OrThrow();
        // end
        Console.WriteLine(ecme);

        // snippet: log-linear
        Factor[] factors = [new("smoker", ["no", "yes"]), new("cough", ["no", "yes"])];
        CellCount[] cells =
        [
            new(["no", "no"], 60),
            new(["no", "yes"], 12),
            new(["yes", "no"], 18),
            new(["yes", "yes"], 20),
            new(["yes", null], 9),
        ];
        var table = LogLinear
            .Create(
                factors,
                cells,
                margins:
                [
                    ["smoker"],
                    ["cough"],
                ]
            )
            .OrThrow();
        var fitted = table.Fitted(table.Fit().OrThrow().Parameters);
        var raking = Raking.Create(factors, fitted, [new(["smoker"], [80, 20]), new(["cough"], [70, 30])]).OrThrow();
        // end
        Show(raking);

        // snippet: hidden-markov
        var years = Samples.Table("discoveries");
        var chain = HiddenMarkov.Create([years], Family.Poisson(), states: 2).OrThrow();
        var path = HiddenMarkov.Predict(chain.Fit().OrThrow().Parameters, years, chain.Family).OrThrow().Labels;
        // end
        Console.WriteLine(string.Concat(path));

        // snippet: mixed
        var (reaction, days, subjects) = (
            Samples.Table("sleepstudy", "Reaction"),
            Samples.Table("sleepstudy", "Days"),
            Samples.Texts("sleepstudy", "Subject")
        );
        var sleep = LinearMixed
            .Create(reaction, predictors: days, random: days, subjects)
            .Bind(model => model.Fit())
            .OrThrow();
        var effects = LinearMixed.Predict(sleep.Parameters, reaction, days, days, subjects).OrThrow();
        // end
        Console.WriteLine(effects[0]);

        // snippet: censored
        var bins = Dataset.FromRows([
            [double.NaN, 1],
            [1, 2],
            [2, 3],
            [3, double.NaN],
        ]);
        var binned = CensoredRegression.Create(bins.WithWeights([7, 21, 38, 34])).OrThrow();
        // end
        Show(binned);
    }

    private static void Show<TParams, TStats>(Model<TParams, TStats> model) =>
        Console.WriteLine($"{model}: {model.Fit().Bind(fit => fit.RequireConverged()).OrThrow()}");
}
