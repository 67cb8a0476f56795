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
        ["multilevel"] = MixedCases.TwoFactors,
        ["censored"] = CensoredCases.Draw,
        ["loglinear"] = LogLinearCases.Draw,
        ["factor"] = FactorCases.Draw,
        ["factor-matrix"] = FactorCases.OfMatrix,
        ["drift"] = SeriesCases.Drift,
        ["seasonal"] = SeriesCases.Seasonal,
        ["dynamics"] = SeriesCases.General,
        ["statespace"] = OwnStateSpace.Marked,
        ["statespace-plain"] = OwnStateSpace.Plain,
        ["schools"] = OwnSchools.Marked,
        ["schools-plain"] = OwnSchools.Plain,
    };

    /// <summary>The models with a kink or with Monte Carlo error, which are judged by their height alone.</summary>
    private static readonly OrderedDictionary<string, Func<Random, Verdict>> ByHeight = new()
    {
        ["lasso"] = OwnPenalties.Lasso,
        ["group-lasso"] = OwnPenalties.GroupLasso,
        ["fused-lasso"] = OwnPenalties.FusedLasso,
        ["saem"] = OwnSamplers.Independent,
        ["saem-chain"] = OwnSamplers.Metropolis,
    };

    private static readonly string[] Names = [.. Models.Keys, .. ByHeight.Keys];

    /// <summary>Returns the exit code: 1 if any answer is wrong, and 2 for wrong arguments.</summary>
    public static int Run(string[] arguments) =>
        arguments switch
        {
            [] => Run(["all"]),
            [var text] when Number(text) is not null => Run(["all", text]),
            [var model] => Run([model, $"{DefaultCount}"]),
            [var model, var count] => Run([model, count, "from", "1"]),
            [var model, "case", var text] when Models.ContainsKey(model) && Number(text) is { } number => Show(
                model,
                number
            ),
            [var models, var text, "from", var seed]
                when Chosen(models) is { } chosen && Number(text) is { } count && Number(seed) is { } first => Run(
                chosen,
                count,
                first
            ),
            _ => Usage(),
        };

    private static string[]? Chosen(string models) =>
        models == "all" ? Names
        : models.Split(',') is var some && some.All(Names.Contains) ? some
        : null;

    private static int? Number(string text) => int.TryParse(text, out var number) && number > 0 ? number : null;

    private static int Usage()
    {
        Console.Error.WriteLine("Use: sweep [MODEL,MODEL] [COUNT [from NUMBER]], or sweep MODEL case NUMBER.");
        Console.Error.WriteLine($"The models are {string.Join(", ", Names)}.");
        return 2;
    }

    private static int Run(IEnumerable<string> models, int count, int first)
    {
        var verdicts = new OrderedDictionary<string, Verdict[]>();
        foreach (var model in models)
        {
            var ofModel = new Verdict[count];
            Parallel.For(0, count, index =>
                ofModel[index] = Judge(model, first + index) with { Number = first + index }
            );
            SweepReport.PrintCases(model, ofModel);
            verdicts[model] = ofModel;
        }

        SweepReport.PrintTotals(verdicts);
        return verdicts.Values.SelectMany(all => all).Any(verdict => verdict.Outcome == Outcome.Wrong) ? 1 : 0;
    }

    private static Verdict Judge(string model, int number)
    {
        var random = new MersenneTwister(number);
        if (ByHeight.TryGetValue(model, out var judge))
            return judge(random);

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
