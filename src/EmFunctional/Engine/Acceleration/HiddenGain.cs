namespace EmFunctional;

/// <summary>
/// Keeps an accelerated run from being called converged on gains that rounding hides. Where an accelerator has gone S
/// times as far as the plain cycle, EM is about that slow, and a plain cycle that gains no more than the rounding error
/// may still be S such errors from the maximum. The accelerator then gets a few more cycles to find that gain.
/// </summary>
/// <param name="LongestStretch">The largest S of the run so far.</param>
/// <param name="QuietCycles">How many cycles in a row have gained no more than rounding.</param>
internal sealed record HiddenGain(double LongestStretch, int QuietCycles)
{
    public static readonly HiddenGain None = new(LongestStretch: 1, QuietCycles: 0);

    /// <summary>A smaller gain is less than a thousandth of a standard error, and may stay hidden.</summary>
    private const double NegligibleGain = 1e-7;

    /// <summary>
    /// An accelerator that has had to forget its history needs about this many cycles to learn it again.
    /// </summary>
    private const int Patience = 8;

    public HiddenGain After(double stretch, bool wasQuiet) =>
        new(stretch > LongestStretch ? stretch : LongestStretch, wasQuiet ? QuietCycles + 1 : 0);

    public bool MayRemain(double roundingError) =>
        QuietCycles is > 0 and <= Patience && LongestStretch * roundingError > NegligibleGain;
}
