namespace EmFunctional.Benchmarks;

/// <summary>What the sweep prints.</summary>
internal static class SweepReport
{
    /// <summary>A line for each case that is wrong, needlessly declined or undecided.</summary>
    public static void PrintCases(string model, Verdict[] verdicts)
    {
        foreach (var verdict in verdicts)
        {
            if (verdict.IsNeedless || verdict.Outcome is Outcome.Wrong or Outcome.Unsure)
                Console.WriteLine($"{model} case {verdict.Number}: {verdict}");
        }
    }

    public static void PrintTotals(OrderedDictionary<string, Verdict[]> verdicts)
    {
        const int Examples = 4;

        Console.WriteLine("\n| Model | Outcome | Reason | Cases | Such as |");
        Console.WriteLine("|---|---|---|---|---|");
        foreach (var (model, all) in verdicts)
        {
            var reasons = all.Where(verdict => verdict.Outcome != Outcome.Right)
                .GroupBy(verdict => $"{verdict.Outcome} | {verdict.Reason}", verdict => verdict.Number);
            foreach (var cases in reasons.OrderBy(group => group.Key, StringComparer.Ordinal))
            {
                var examples = string.Join(", ", cases.Take(Examples));
                Console.WriteLine($"| {model} | {cases.Key} | {cases.Count()} | {examples} |");
            }
        }

        Console.WriteLine(
            "\n| Model | Right | Declined or warned | Other maximum | Unsure | Wrong | Needlessly declined | Mean passes |"
        );
        Console.WriteLine("|---|---|---|---|---|---|---|---|");
        foreach (var (model, all) in verdicts)
            PrintRow(model, all);
        PrintRow("all", [.. verdicts.Values.SelectMany(all => all)]);
    }

    public static void PrintEverything(Reference reference, Comparison comparison)
    {
        var answer = comparison.Answer;
        Console.WriteLine(
            $"\n{answer.Status?.ToString() ?? "Refused"} after {answer.Iterations} iterations and {answer.Passes} passes."
        );
        Console.WriteLine($"Errors by: {answer.Method?.ToString() ?? "none"}. {answer.Failure}");
        Console.WriteLine($"Log-likelihood {answer.LogLikelihood:G12}, truly {comparison.TrueLogLikelihood:G12}");
        foreach (var warning in answer.Warnings)
            Console.WriteLine($"{warning.Kind}: {warning.Message}");

        if (comparison.FromEstimate is { } summit)
        {
            Console.WriteLine($"\n{"", -22}{"library", 20}{"error", 14}{"reference", 20}{"error", 14}");
            var values = reference.Values(summit.Point.AsArray());
            foreach (var (i, estimate) in answer.Estimates.Index())
            {
                var error = comparison.Errors.ElementAtOrDefault(i);
                Console.Write($"{estimate.Name, -22}{estimate.Value, 20:G11}{estimate.StandardError, 14:G5}");
                Console.WriteLine($"{values[i], 20:G11}{error?.Error, 14:G5}  {error?.Standing}");
            }
            PrintSummit("\nFrom the estimate", reference, summit);
        }

        foreach (var other in comparison.FromElsewhere)
            PrintSummit("From elsewhere", reference, other);
        Console.WriteLine($"\n{comparison.Judge()}");
    }

    private static void PrintRow(string model, Verdict[] verdicts)
    {
        var counts = Enum.GetValues<Outcome>().Select(outcome => verdicts.Count(verdict => verdict.Outcome == outcome));
        var needless = verdicts.Count(verdict => verdict.IsNeedless);
        var passes = verdicts.Average(verdict => verdict.Passes);
        Console.WriteLine($"| {model} | {string.Join(" | ", counts)} | {needless} | {passes:F1} |");
    }

    private static void PrintSummit(string title, Reference reference, Summit summit)
    {
        static string List(IEnumerable<double> numbers) => string.Join(' ', numbers.Select(number => $"{number:G6}"));

        Console.WriteLine($"{title}: {summit.Ending} at {summit.LogLikelihood:G12}");
        Console.WriteLine($"  values {List(reference.Values(summit.Point.AsArray()))}");
        if (summit.Curvature is { } curvature)
            Console.WriteLine($"  curvatures {List(curvature.Eigenvalues)}");
    }
}
