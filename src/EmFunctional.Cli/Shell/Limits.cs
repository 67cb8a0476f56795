namespace EmFunctional.Cli;

/// <summary>
/// Sizes well above real use, past which a file or an option is refused before memory or time is spent on it.
/// </summary>
internal static class Limits
{
    // What is read, beside the limits of the reader itself.
    public const int SkippedLines = 1_000_000;
    public const int HeaderRows = 100;
    public const int SavedBytes = 500_000_000;

    // What is fitted.
    public const int FittedColumns = 1000;

    public const int Components = 1000;
    public const long Parameters = 5_000_000;
    public const int InformationMatrixParameters = 2000;
    public const int RandomEffects = 20;
    public const int ContingencyCells = 2_000_000;
    public const int ImageSide = 8192;

    // How much work is asked for.
    public const int Iterations = int.MaxValue - 1;
    public const int Starts = 100_000;
    public const int Threads = 1024;
    public const int Replicates = 1_000_000;
    public const int Chains = 256;
    public const int ChainLength = 10_000_000;
    public const int Thinning = 100_000;
    public const int Imputations = 10_000;
}
