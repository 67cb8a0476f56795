namespace EmFunctional.Examples;

/// <summary>Each ready model on a sample table.</summary>
public static class ReadyModels
{
    public static void Run()
    {
        // snippet: genetics
        var counts = new Dictionary<string, double> { ["dark"] = 85, ["banded"] = 196, ["pale"] = 341 };
        var moths = GeneCounting.Create(["C", "I", "T"], (a, b) => a == "C" || b == "C" ? "dark" : a == "I" || b == "I" ? "banded" : "pale", counts).OrThrow();
        // end
        Show(moths);

        // snippet: mixtures
        var faithful = Samples.Table("faithful");
        var (mixture, fit, criteria) = Mixture.Choose(faithful, Family.Normal(), [1, 2, 3]).OrThrow()[0];
        var memberships = Mixture.Predict(mixture.Family, fit.Parameters, new double[,] { { 3.0, 70 } }).OrThrow().Memberships;
        // end
        Console.WriteLine($"{mixture.Components} components, BIC {criteria.Bic:F1}, memberships {memberships}");

        // snippet: missing-data
        var air = Samples.Table("airquality");
        var normal = MultivariateNormal.Create(air).Bind(model => model.Fit()).OrThrow().Parameters;
        var (mean, covariance) = normal.Given([double.NaN, 200, 10, 80]);
        var regression = NormalRegression.Create(Samples.Table("airquality", "Ozone", "Solar.R"), Samples.Table("airquality", "Wind", "Temp")).OrThrow();
        // end
        Console.WriteLine($"ozone {mean[0]:F1} ± {Sqrt(covariance[0, 0]):F1}");
        Show(regression);

        // snippet: student
        var returns = StudentTModel.Create(Samples.Table("sp500")).OrThrow();
        var ecme = returns.Fit(returns.Steps.E >> returns.Steps.Location >> returns.Steps.Scale >> returns.Steps.DegreesOfFreedom).OrThrow();
        // end
        Console.WriteLine(ecme);

        // snippet: log-linear
        Factor[] factors = [new("smoker", ["no", "yes"]), new("cough", ["no", "yes"])];
        CellCount[] cells = [new(["no", "no"], 60), new(["no", "yes"], 12), new(["yes", "no"], 18), new(["yes", "yes"], 20), new(["yes", null], 9)];
        var table = LogLinearModel.Create(factors, cells, margins: [["smoker"], ["cough"]]).OrThrow();
        var fitted = table.Fitted(table.Fit().OrThrow().Parameters);
        var raking = Raking.Create(factors, fitted, [new(["smoker"], [80, 20]), new(["cough"], [70, 30])]).OrThrow();
        // end
        Show(raking);

        // snippet: hidden-markov
        var years = Samples.Table("discoveries");
        var chain = HiddenMarkov.Create([years], Family.Poisson, states: 2).OrThrow();
        var path = HiddenMarkov.Predict(chain.Family, chain.Fit().OrThrow().Parameters, years).OrThrow().Path;
        // end
        Console.WriteLine(string.Concat(path));

        // snippet: mixed
        var (reaction, days, subjects) = (Samples.Table("sleepstudy", "Reaction"), Samples.Table("sleepstudy", "Days"), Samples.Texts("sleepstudy", "Subject"));
        var sleep = LinearMixed.Create(reaction, predictors: days, random: days, subjects).Bind(model => model.Fit()).OrThrow();
        var effects = LinearMixed.Predict(sleep.Parameters, reaction, days, days, subjects).OrThrow();
        // end
        Console.WriteLine(effects[0]);

        // snippet: censored
        double[,] bins = { { double.NaN, 1 }, { 1, 2 }, { 2, 3 }, { 3, double.NaN } };
        var binned = CensoredRegression.Create(((Dataset)bins).WithWeights([7, 21, 38, 34])).OrThrow();
        // end
        Show(binned);
    }

    private static void Show<TParams, TStats>(Model<TParams, TStats> model) => Console.WriteLine($"{model}: {model.Fit().Bind(fit => fit.RequireConverged()).OrThrow()}");
}
