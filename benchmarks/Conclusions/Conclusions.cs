namespace EmFunctional.Benchmarks;

/// <summary>Simulates from known truths, and judges what an analyst who keeps every default would conclude.</summary>
internal static class Conclusions
{
    /// <summary>Each part prints a table, and says whether every row met its target.</summary>
    private static readonly Dictionary<string, Func<bool>> Parts = new()
    {
        ["coverage"] = Coverage.Judge,
        ["imputation"] = ImputationBias.Judge,
        ["maxima"] = TwoMaxima.Judge,
        ["tests"] = SizeTests.Judge,
    };

    /// <param name="names">The parts to run; none for all.</param>
    /// <returns>The exit status: 1 if a target was missed, and 2 for an unknown part.</returns>
    public static int Run(string[] names)
    {
        if (!names.All(Parts.ContainsKey))
        {
            Console.Error.WriteLine($"The parts are {string.Join(", ", Parts.Keys)}.");
            return 2;
        }

        var missed = (names.Length > 0 ? names : [.. Parts.Keys]).Where(name => !Parts[name]()).ToArray();
        Console.WriteLine(missed.Length == 0 ? "Every target was met." : $"Missed: {string.Join(", ", missed)}.");
        return missed.Length == 0 ? 0 : 1;
    }

    /// <summary>The results of so many simulations, each from its own seed.</summary>
    public static T[] Simulate<T>(int count, Func<Seed, T> one) =>
        [.. Enumerable.Range(0, count).AsParallel().AsOrdered().Select(index => one(new Seed(1).Split(index)))];

    public static void PrintHeader(params string[] columns)
    {
        Console.WriteLine();
        Console.WriteLine($"| {string.Join(" | ", columns)} |");
        Console.WriteLine($"|{string.Concat(columns.Select(_ => "---|"))}");
    }
}
