using MathNet.Numerics.Distributions;

namespace EmFunctional.Benchmarks;

/// <summary>Passes over the data that each accelerator needs on slow problems.</summary>
public static class PassCounts
{
    /// <summary>The number of starts for each problem, except in the first row.</summary>
    private const int Starts = 20;

    /// <summary>A run is cut off here, and then counts as one that did not converge.</summary>
    private const int MostIterations = 50_000;

    /// <summary>A fit this far below the best has missed the maximum, and not merely stopped a little early.</summary>
    private const double MissedMaximum = 1e-6;

    /// <summary>The square of the step length 1e-8, which is the rule that the first row names.</summary>
    private const double ShortStepSquared = 1e-16;

    /// <summary>The accelerator of each column, as a schedule's text names it. The first is plain EM.</summary>
    private static readonly string[] Accelerators = ["", "squarem", "anderson", "quasinewton", "auto"];

    /// <summary>The further columns: SQUAREM with these other factors for the growth of its step limit.</summary>
    private static readonly double[] OtherGrowths = [2, 4, 8, 32, 64];

    /// <summary>
    /// Fires where a plain EM step would be shorter than 1e-8. That step follows from the pass that scored the state.
    /// </summary>
    public static Stop ShortStep(Mixture<double> model)
    {
        static RealVector WeightAndRates(MixtureParameters<double> p) => [p.Weights[0], .. p.Components];

        bool NextStepIsShort(State<MixtureParameters<double>> state)
        {
            var statistics = model.Estep(state.Parameters).OrThrow().Statistics;
            var next = model.Mstep(statistics, state.Parameters).OrThrow();
            var step = WeightAndRates(next) - WeightAndRates(state.Parameters);
            return step.Dot(step) < ShortStepSquared;
        }

        return Stop.When<MixtureParameters<double>>(NextStepIsShort);
    }

    public static void Print()
    {
        Console.WriteLine(
            "| Problem | Parameters | Plain | SQUAREM | Anderson | Quasi-Newton | auto |"
                + string.Concat(OtherGrowths.Select(growth => $" SQUAREM ×{growth} |"))
        );
        Console.WriteLine("|---|---|---|---|---|---|---|" + string.Concat(OtherGrowths.Select(_ => "---|")));

        PrintDeathNotices();
        PrintSimulatedProblems();
        PrintSampleTables();

        Console.WriteLine();
        Console.WriteLine(
            "Mean passes. In brackets: the starts that ended below the best maximum, or did not converge."
        );
    }

    private static void PrintDeathNotices()
    {
        var model = Samples.DeathNotices;
        var starts = Enumerable.Range(0, 200).Select(DeathNoticesStart).ToArray();
        PrintRow("Death notices, 200 starts, to a step of 1e-8", model, starts, ShortStep(model));
        PrintRow("Death notices, default rule", model, starts[..Starts], Stop.Converged());
    }

    private static MixtureParameters<double> DeathNoticesStart(int index)
    {
        var random = new Seed(index).Split(0).CreateRandom();
        double Rate() => 0.1 + 3.9 * random.NextDouble();

        var weight = 0.05 + 0.9 * random.NextDouble();
        return new([weight, 1 - weight], [Rate(), Rate()]);
    }

    private static void PrintSimulatedProblems()
    {
        var random = new Seed(1).CreateRandom();

        var twoNormals = Generate(2000, i => Normal.Sample(random, i % 3 == 0 ? 2 : 0, 1));
        PrintRow("Two overlapping normals", Mixture.Create(twoNormals, Family.Normal(), 2).OrThrow());

        var threeNormals = Generate(3000, i => Generate(3, j => Normal.Sample(random, i % 3 == j ? 2 : 0, 1)));
        PrintRow("Three overlapping normals in 3 columns", Mixture.Create(threeNormals, Family.Normal(), 3).OrThrow());

        var answers = Generate(3000, i => SixAnswers(random, chanceOfYes: i % 2 == 0 ? 0.35 : 0.6));
        PrintRow("Latent classes, 6 weak items", Mixture.Create(answers, Family.Categorical(), 2).OrThrow());

        var incomplete = Generate(1000, _ => MostlyMissingRow(random));
        PrintRow("Normal, 5 columns, 65% missing", MultivariateNormal.Create(incomplete).OrThrow());
    }

    private static double[] SixAnswers(Random random, double chanceOfYes) =>
        Generate(6, _ => random.NextDouble() < chanceOfYes ? 1.0 : 0);

    private static double[] MostlyMissingRow(Random random)
    {
        var common = Normal.Sample(random, 0, 1);
        return Generate(5, _ => random.NextDouble() < 0.65 ? double.NaN : Normal.Sample(random, common, 0.5));
    }

    private static T[] Generate<T>(int count, Func<int, T> entry) => [.. Enumerable.Range(0, count).Select(entry)];

    private static void PrintSampleTables()
    {
        PrintRow("t with ν by plain EM, S&P 500", MultivariateStudent.Create(Samples.Table("sp500")).OrThrow());

        var reaction = Samples.Table("sleepstudy", "Reaction");
        var days = Samples.Table("sleepstudy", "Days");
        var subjects = Samples.Texts("sleepstudy", "Subject");
        PrintRow("Mixed model by plain EM, sleep study", LinearMixed.Create(reaction, days, days, subjects).OrThrow());

        var bounds = Samples.Table("motorettes", "lower", "upper");
        PrintRow("Censored motorettes", CensoredRegression.Create(bounds, Samples.Table("motorettes", "x")).OrThrow());

        var discoveries = Samples.Table("discoveries");
        PrintRow("Hidden Markov, discoveries", HiddenMarkov.Create([discoveries], Family.Poisson(), 2).OrThrow());
    }

    /// <summary>A row from the model's own starts, under the default rule.</summary>
    private static void PrintRow<TParams, TStats>(string name, Model<TParams, TStats> model) =>
        PrintRow(name, model, Generate(Starts, index => model.Start(index).OrThrow()), Stop.Converged());

    private static void PrintRow<TParams, TStats>(
        string name,
        Model<TParams, TStats> model,
        TParams[] starts,
        Stop stop
    )
    {
        Fit<TParams>[] FitEachStart(EmSchedule<TParams, TStats> schedule)
        {
            var stopOrLimit = stop | Stop.After(MostIterations);
            return [.. starts.Select(start => model.Iterate(start, schedule).Until(stopOrLimit).ToFit())];
        }

        var named = Accelerators.Select(accelerator => model.Steps.Parse($"{accelerator}(E-M)").OrThrow());
        var regrown = OtherGrowths.Select(growth => SquaremMethod.Around(model.Steps.E >> model.Steps.M, growth));
        var columns = named.Concat(regrown).Select(FitEachStart).ToArray();
        var best = columns.SelectMany(fits => fits).Where(fit => fit.Converged).Max(fit => fit.LogLikelihood);
        var cells = columns.Select(fits => Cell(fits, best));
        Console.WriteLine($"| {name} | {model.ParameterCount(starts[0])} | {string.Join(" | ", cells)} |");
    }

    private static string Cell<TParams>(Fit<TParams>[] fits, double? best)
    {
        var passes = fits.Average(fit => fit.ESteps);
        var missed = fits.Count(fit => !fit.Converged || fit.LogLikelihood < best - MissedMaximum);
        return missed > 0 ? $"{passes:F1} ({missed})" : $"{passes:F1}";
    }
}
