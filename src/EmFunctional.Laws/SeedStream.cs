namespace EmFunctional;

/// <summary>
/// The index at which a case's seed is split for each use, so that the uses are independent. Changing one changes the
/// case that a reported seed replays.
/// </summary>
internal static class SeedStream
{
    public const int Data = 0;
    public const int Start = 1;
    public const int Nudge = 2;
    public const int Schedule = 3;
    public const int Sampler = 4;
    public const int RowOrder = 5;
    public const int Weights = 6;
    public const int Directions = 7;
    public const int Posterior = 8;
    public const int Simulation = 9;
    public const int Resampling = 10;
    public const int OtherCases = 11;
    public const int Run = 12;
    public const int Labels = 13;
}
