namespace EmFunctional.Cli;

/// <summary>What the process returns.</summary>
internal static class ExitStatus
{
    /// <summary>The fit converged, or ran the set number of iterations that is its normal end.</summary>
    public const int Success = 0;

    /// <summary>The fit ended in any other way.</summary>
    public const int Unfinished = 1;

    /// <summary>The input or the options were refused.</summary>
    public const int BadInput = 2;
}
