using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>The options of emfit predict that are for models of sequences.</summary>
internal static class PredictOptions
{
    public static readonly Option<bool> Filtered = Options.Switch(
        "--filtered",
        "For a sequence, use only the steps up to each row, as they would be known at the time."
    );

    public static readonly Option<string> Ahead = Options.Value(
        "--ahead",
        "N",
        "For a sequence, forecast this many steps past its end."
    );

    /// <summary>The most steps of a forecast, which is as many as a large file has rows.</summary>
    private const int MostAhead = 10_000_000;

    public static Option[] Choices => [Filtered, Ahead, Options.Time];

    /// <summary>The steps of --ahead, or null.</summary>
    public static int? StepsAhead(Arguments arguments) => arguments.Integer(Ahead, 1, MostAhead);
}
