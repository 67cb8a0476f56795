using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>What --lrt, --replicates and --significance ask of the test for the number of components.</summary>
/// <param name="Replicates">The number of simulated tables for each test.</param>
/// <param name="Significance">The largest p-value at which another component is added.</param>
internal sealed record SizeTestOptions(int Replicates, double Significance)
{
    /// <summary>
    /// The same as in the library. With the observed table they make 200, of which 5% is a whole number.
    /// </summary>
    private const int DefaultReplicates = 199;

    /// <summary>The customary level of a test.</summary>
    private const double DefaultSignificance = 0.05;

    public static readonly Option<bool> Wanted = Options.Switch(
        "--lrt",
        "Choose from the range by bootstrap likelihood-ratio tests, of 199 --replicates by default."
    );

    private static readonly Option<string> Level = Options.Value(
        "--significance",
        "0.05",
        "With --lrt, the largest p-value at which another component is added."
    );

    public static Option[] Choices => [Wanted, Level];

    /// <summary>Null unless the test is wanted.</summary>
    public static SizeTestOptions? Read(Arguments arguments)
    {
        if (!arguments.Flag(Wanted))
            return arguments.Has(Level) ? throw new UsageException("--significance goes with --lrt.") : null;

        string[] clashes = ["--criterion", Options.Prior.Name, Options.Start.Name];
        if (arguments.Given.FirstOrDefault(option => clashes.Contains(option.Name)) is { } clash)
            throw new UsageException($"Pass --lrt or {clash.Name}, not both.");

        var replicates = arguments.Integer(Options.Replicates, 1, Limits.Replicates) ?? DefaultReplicates;
        var level = arguments.Number(Level, x => x is > 0 and < 1, "a number between 0 and 1") ?? DefaultSignificance;
        if (1.0 / (1 + replicates) > level)
        {
            var needed = Math.Ceiling(1 / level) - 1;
            throw new UsageException(Invariant($"A p-value of {level} needs {needed} --replicates, not {replicates}."));
        }
        return new(replicates, level);
    }
}
