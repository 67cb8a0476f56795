namespace EmFunctional;

/// <summary>A statement that some draws have a known mean.</summary>
/// <param name="Observed">Their mean.</param>
/// <param name="Expected">What it should be.</param>
/// <param name="Allowance">A difference that finite differences alone could make, and that does not count.</param>
/// <param name="Refutation">The finding, should the statement be false.</param>
internal sealed record Claim(SampleMean Observed, double Expected, double Allowance, Func<Finding> Refutation)
{
    /// <summary>1 if the mean is too large, and −1 if it is too small.</summary>
    public int Side => Observed.Value > Expected ? 1 : -1;

    /// <summary>By how many Monte Carlo errors the mean is beyond the allowance, on one side.</summary>
    public double Excess(int side)
    {
        if (!double.IsFinite(Observed.Value))
            return double.PositiveInfinity;

        var beyond = side * (Observed.Value - Expected) - Allowance;
        return beyond > 0 ? beyond / Observed.Error : 0;
    }
}
