namespace EmFunctional.Cli;

/// <summary>Sizes well above real use, past which a file is refused before memory is spent on it.</summary>
internal static class Limits
{
    public const int LineLength = 4_000_000;
    public const int FileColumns = 20_000;
    public const int FittedColumns = 1000;
    public const int Levels = 200;
    public const int Components = 1000;
    public const long Cells = 1_000_000_000;
    public const long Parameters = 5_000_000;
    public const int PipedBytes = 2_000_000_000;
    public const int SavedBytes = 500_000_000;

    public static void Require(double amount, double limit, string what)
    {
        if (amount > limit)
            throw new UsageException(Invariant($"There are {amount:N0} {what}, and the limit is {limit:N0}."));
    }
}
