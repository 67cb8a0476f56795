using MathNet.Numerics.Random;

namespace EmFunctional.Benchmarks;

/// <summary>
/// Fits small, awkward, seeded data sets, and compares each default answer with direct maximisation of a log-likelihood
/// that shares no code with the library.
/// </summary>
internal static class Sweep
{
    private const int DefaultCount = 200;

    private static readonly OrderedDictionary<string, Func<Random, Case>> Models = new()
    {
        ["genes"] = GeneCases.Draw,
        ["normal"] = MissingValueCases.Normal,
        ["regression"] = MissingValueCases.Regression,
        ["t"] = StudentCases.Draw,
        ["mixture"] = HiddenClassCases.NormalMixture,
        ["poisson"] = HiddenClassCases.PoissonMixture,
        ["hmm"] = HiddenClassCases.Markov,
        ["mixed"] = MixedCases.Draw,
        ["censored"] = CensoredCases.Draw,
        ["loglinear"] = LogLinearCases.Draw,
        ["factor"] = FactorCases.Draw,
        ["drift"] = SeriesCases.Drift,
        ["dynamics"] = SeriesCases.General,
        ["statespace"] = OwnStateSpace.Marked,
        ["statespace-plain"] = OwnStateSpace.Plain,
        ["schools"] = OwnSchools.Marked,
        ["schools-plain"] = OwnSchools.Plain,
    };

    /// <summary>Returns the exit code: 1 if any answer is wrong, and 2 for wrong arguments.</summary>
    public static int Run(string[] arguments) =>
        arguments switch
        {
            [] or ["all"] => Run(Models.Keys, DefaultCount),
            [var model] when Models.ContainsKey(model) => Run([model], DefaultCount),
            [var text] when Number(text) is { } count => Run(Models.Keys, count),
            ["all", var text] when Number(text) is { } count => Run(Models.Keys, count),
            [var model, var text] when Models.ContainsKey(model) && Number(text) is { } count => Run([model], count),
            [var model, var text, "from", var seed] when Number(text) is { } count && Number(seed) is { } first =>
                model == "all" ? Run(Models.Keys, count, first)
                : Models.ContainsKey(model) ? Run([model], count, first)
                : Usage(),
            [var model, "case", var text] when Models.ContainsKey(model) && Number(text) is { } number => Show(
                model,
                number
            ),
            _ => Usage(),
        };

    private static int? Number(string text) => int.TryParse(text, out var number) && number > 0 ? number : null;

    private static int Usage()
    {
        Console.Error.WriteLine("Use: sweep [MODEL] [COUNT [from NUMBER]], or sweep MODEL case NUMBER.");
        Console.Error.WriteLine($"The models are {string.Join(", ", Models.Keys)}.");
        return 2;
    }

    private static int Run(IEnumerable<string> models, int count, int first = 1)
    {
        var verdicts = new OrderedDictionary<string, Verdict[]>();
        foreach (var model in models)
        {
            var ofModel = new Verdict[count];
            Parallel.For(0, count, index => ofModel[index] = Judge(model, first + index) with { Number = first + index });
            SweepReport.PrintCases(model, ofModel);
            verdicts[model] = ofModel;
        }

        SweepReport.PrintTotals(verdicts);
        return verdicts.Values.SelectMany(all => all).Any(verdict => verdict.Outcome == Outcome.Wrong) ? 1 : 0;
    }

    private static Verdict Judge(string model, int number)
    {
        var random = new MersenneTwister(number);
        var drawn = Models[model](random);

        Answer answer;
        try
        {
            answer = drawn.Ask();
        }
        catch (Exception escaped)
        {
            return new(Outcome.Wrong, "an exception escaped", $"{escaped.GetType().Name}: {escaped.Message}");
        }
        var verdict = new Comparison(drawn.Reference, answer, random).Judge();
        return verdict with { Passes = answer.Status == Status.Converged ? answer.Passes : null };
    }

    private static int Show(string model, int number)
    {
        var random = new MersenneTwister(number);
        var drawn = Models[model](random);
        Console.WriteLine(drawn.Data);

        var comparison = new Comparison(drawn.Reference, drawn.Ask(), random);
        SweepReport.PrintEverything(drawn.Reference, comparison);
        return comparison.Judge().Outcome == Outcome.Wrong ? 1 : 0;
    }
}
