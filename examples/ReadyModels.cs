namespace EmFunctional.Examples;

/// <summary>Each ready model on a sample table.</summary>
public static class ReadyModels
{
    public sealed record Line(double Intercept, double Slope, [Positive] double Variance);

    public static void Run()
    {
        Genetics();
        Mixtures();
        OwnFamily();
        MixtureOfRegressions();
        NumberOfComponents();
        MissingData();
        HeavyTails();
        ContingencyTable();
        HiddenStates();
        RandomEffects();
        SplitPlots();
        BinnedValues();
    }

    private static void Genetics()
    {
        // snippet: genetics
        // C is dominant over I, and I over T.
        static string Phenotype(string first, string second) =>
            (first, second) switch
            {
                ("C", _) or (_, "C") => "dark",
                ("I", _) or (_, "I") => "banded",
                _ => "pale",
            };

        var counts = new Dictionary<string, double>
        {
            ["dark"] = 85,
            ["banded"] = 196,
            ["pale"] = 341,
        };
        var moths = GeneCounting.Create(["C", "I", "T"], Phenotype, counts).OrThrow();
        // end
        FitAndPrint(moths);
    }

    private static void Mixtures()
    {
        // snippet: mixtures
        var faithful = Samples.Table("faithful");
        var best = Mixture.Choose(faithful, Family.Normal(), [1, 2, 3]).OrThrow()[0];
        var labels = Mixture.Predict(best.Fit.Parameters, faithful, Family.Normal()).OrThrow().Labels;
        // end
        var inFirst = labels.Count(label => label == 0);
        var bic = best[Criterion.Bic];
        Console.WriteLine($"{best.Model.Components} components, BIC {bic:F1}, {inFirst} rows in the first");

        // snippet: structures
        var families = Family.AllStructures.Select(structure => Family.Normal(structure));
        var winner = Mixture.Search(faithful, families, [2, 3]).OrThrow()[0];
        // end
        Console.WriteLine($"{winner.Model.Family} with {winner.Model.Components} components");
    }

    private static void OwnFamily()
    {
        var faithful = Samples.Table("faithful");

        // snippet: own-family
        // A row is (x, y).
        static double LogDensity(RealVector row, Line line)
        {
            var residual = row[1] - line.Intercept - line.Slope * row[0];
            return Normal.PDFLn(0, Sqrt(line.Variance), residual);
        }

        static Line LeastSquares(Moments s)
        {
            var slope = s.Scatter[1, 0] / s.Scatter[0, 0];
            var intercept = s.Mean[1] - slope * s.Mean[0];
            var variance = (s.Scatter[1, 1] - slope * s.Scatter[1, 0]) / s.Weight;
            return new Line(intercept, slope, variance);
        }

        var lines = Family.Create("line", LogDensity, statistics: row => row, estimate: LeastSquares);
        var regressions = Mixture.Create(faithful, lines, components: 2).OrThrow();
        // end
        FitAndPrint(regressions);
    }

    private static void MixtureOfRegressions()
    {
        // snippet: regression-mixtures
        var patent = Samples.Table("patent");
        var data = new GlmData(GlmFamily.Poisson, patent.Select("Patents"), patent.Select("lgRD"))
        {
            Concomitants = patent.Select("RDS"),
        };
        var best = GlmMixture.Choose(data, [1, 2, 3, 4]).OrThrow()[0];
        var prediction = GlmMixture.Predict(best.Fit.Parameters, data).OrThrow();
        // end
        var bic = best[Criterion.Bic];
        var expected = prediction.Fitted[0];
        Console.WriteLine($"{best.Model.Components} regressions, BIC {bic:F1}, {expected:F1} patents in the first row");
    }

    private static void NumberOfComponents()
    {
        var waiting = Samples.Table("faithful").Select("waiting");

        // snippet: bootstrap-test
        var one = Mixture.Create(waiting, Family.Normal(CovarianceStructure.Tied), 1).OrThrow();
        var two = Mixture.Create(waiting, Family.Normal(CovarianceStructure.Tied), 2).OrThrow();
        var test = BootstrapLikelihoodRatio.Test(one, one.Fit().OrThrow(), two, two.Fit().OrThrow(), replicates: 99);
        // end
        Console.WriteLine(test.OrThrow());
    }

    private static void MissingData()
    {
        // snippet: missing-data
        var air = Samples.Table("airquality");
        var normal = MultivariateNormal.Create(air).Bind(model => model.Fit()).OrThrow().Parameters;
        var (mean, covariance) = normal.Given([double.NaN, 200, 10, 80]);

        var regression = NormalRegression.Create(air.Select("Ozone", "Solar.R"), air.Select("Wind", "Temp")).OrThrow();
        // end
        Console.WriteLine($"ozone {mean[0]:F1} ± {Sqrt(covariance[0, 0]):F1}");
        FitAndPrint(regression);

        // snippet: bounded-imputation
        var model = MultivariateNormal.Create(air).OrThrow();
        AllowedValues[] allowed = [AllowedValues.Between("Ozone", 0, double.PositiveInfinity)];
        var tables = model.ImputationsWithin(allowed, model.Fit().OrThrow(), count: 5).Collect().OrThrow();
        // end
        Console.WriteLine($"least ozone {tables.Min(table => table.Column(0).Min()):F2}");
    }

    private static void HeavyTails()
    {
        // snippet: student
        var returns = MultivariateStudent.Create(Samples.Table("sp500")).OrThrow();
        var steps = returns.Steps;
        var ecme = returns.Fit(steps.E >> steps.Location >> steps.Scale >> steps.Likelihood).OrThrow();
        // end
        Console.WriteLine(ecme);
    }

    private static void ContingencyTable()
    {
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
        string[][] independence =
        [
            ["smoker"],
            ["cough"],
        ];
        var table = LogLinear.Create(factors, cells, margins: independence).OrThrow();
        var fit = table.Fit().OrThrow();
        var fitted = table.Fitted(fit.Parameters);
        var test = table.TestFit(fit).OrThrow();

        var raking = Raking.Create(factors, fitted, [new(["smoker"], [80, 20]), new(["cough"], [70, 30])]).OrThrow();
        // end
        Console.WriteLine(test);
        FitAndPrint(raking);
    }

    private static void HiddenStates()
    {
        // snippet: hidden-markov
        var years = Samples.Table("discoveries");
        var chain = HiddenMarkov.Create([years], Family.Poisson(), states: 2).OrThrow();
        var fit = chain.Fit().OrThrow();
        var path = HiddenMarkov.Predict(fit.Parameters, years, chain.Family).OrThrow().Labels;
        // end
        Console.WriteLine(string.Concat(path));

        // snippet: markov-choice
        var best = HiddenMarkov.Choose([years], Family.Poisson(), states: [1, 2, 3]).OrThrow()[0];
        var soFar = HiddenMarkov.Filter(best.Fit.Parameters, years, Family.Poisson()).OrThrow();
        var next = HiddenMarkov.Forecast(best.Fit.Parameters, years, Family.Poisson(), ahead: 5).OrThrow();
        // end
        Console.WriteLine($"{best.Size} states; last year {soFar.Row(99)}; next year {next.Means.Row(0)}");

        // snippet: markov-emissions
        var century = RealVector.Generate(years.RowCount, year => year / 100.0);
        var trends = MarkovRegression.Create([new GlmData(GlmFamily.Poisson, years, century)], states: 2).OrThrow();

        var twoNormals = HiddenMarkov.MixturesOf(Family.Normal(CovarianceStructure.Tied), components: 2);
        var waits = HiddenMarkov.Create([Samples.Table("geyser", "waiting")], twoNormals, states: 2).OrThrow();
        // end
        Console.WriteLine(trends.Fit().OrThrow());
        Console.WriteLine(waits.Fit().OrThrow());
    }

    private static void SplitPlots()
    {
        // snippet: multilevel
        var blocks = GroupingFactor.Of("block", Samples.Texts("oats", "Block"));
        var plots = GroupingFactor.Of("variety", Samples.Texts("oats", "Variety")).Within(blocks);
        var oats = Multilevel
            .Create(Samples.Table("oats", "yield"), Samples.Table("oats", "nitro"), [blocks, plots], reml: true)
            .OrThrow();
        var errors = oats.StandardErrors(oats.Fit().OrThrow()).OrThrow();
        // end
        Console.WriteLine(errors);
    }

    private static void RandomEffects()
    {
        // snippet: mixed
        var reaction = Samples.Table("sleepstudy", "Reaction");
        var days = Samples.Table("sleepstudy", "Days");
        var subjects = Samples.Texts("sleepstudy", "Subject");

        var sleep = LinearMixed.Create(reaction, predictors: days, random: days, subjects).OrThrow();
        var fit = sleep.Fit().OrThrow();
        var effects = LinearMixed.Predict(fit.Parameters, reaction, days, days, subjects).OrThrow();

        var reml = LinearMixed.CreateReml(reaction, predictors: days, random: days, subjects).OrThrow();
        // end
        Console.WriteLine(effects[0]);
        FitAndPrint(reml);
    }

    private static void BinnedValues()
    {
        // snippet: censored
        var bins = Dataset.FromRows([
            [double.NaN, 1],
            [1, 2],
            [2, 3],
            [3, double.NaN],
        ]);
        var binned = CensoredRegression.Create(bins.WithWeights([7, 21, 38, 34])).OrThrow();
        // end
        FitAndPrint(binned);
    }

    private static void FitAndPrint<TParams, TStats>(Model<TParams, TStats> model)
    {
        var fit = model.Fit().OrThrow().RequireConverged().OrThrow();
        Console.WriteLine($"{model}: {fit}");
    }
}
