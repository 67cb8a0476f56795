using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>The test of a log-linear model against the saturated one, for counts y that are fitted as m.</summary>
public sealed record GoodnessOfFit
{
    internal GoodnessOfFit(double gSquared, double? xSquared, int? degreesOfFreedom, ValueList<CountResidual> residuals)
    {
        GSquared = gSquared;
        XSquared = xSquared;
        DegreesOfFreedom = degreesOfFreedom;
        Residuals = residuals;
    }

    /// <summary>
    /// The deviance: twice the log-likelihood that the saturated model gains. It is 2 Σ (y log(y/m) − y + m) where
    /// every count is fully classified.
    /// </summary>
    public double GSquared { get; }

    /// <summary>Pearson's Σ (y − m)²/m, or null where some counts are partly classified.</summary>
    public double? XSquared { get; }

    /// <summary>
    /// The cells that are not fitted as zero, less the effects that those determine. It is null only where some cells
    /// are fitted as zero and there are over 3,000 effects.
    /// </summary>
    public int? DegreesOfFreedom { get; }

    /// <summary>The χ² tail beyond G², or null with no degrees of freedom.</summary>
    public double? GSquaredPValue => Tail(GSquared);

    /// <summary>The χ² tail beyond X², or null where there is no X² or no degree of freedom.</summary>
    public double? XSquaredPValue => Tail(XSquared);

    /// <summary>
    /// One for each cell, in the order of <see cref="LogLinear.Cells"/>, and then each partial count.
    /// </summary>
    public ValueList<CountResidual> Residuals { get; }

    /// <inheritdoc/>
    public override string ToString()
    {
        var pearson = XSquared is null ? "" : Invariant($" and X² {XSquared:G7}");
        var freedom = DegreesOfFreedom is null ? "" : Invariant($" on {DegreesOfFreedom} degrees of freedom");
        return Invariant($"G² {GSquared:G7}{pearson}{freedom}");
    }

    private double? Tail(double? statistic)
    {
        if (statistic is not { } value || DegreesOfFreedom is not { } freedom || freedom == 0)
            return null;

        return SpecialFunctions.GammaUpperRegularized(freedom / 2.0, value / 2);
    }
}

/// <summary>A count y beside its fit m. Both residuals are zero where it is fitted as zero.</summary>
public sealed record CountResidual
{
    internal CountResidual(ValueList<string?> levels, double observed, double fitted)
    {
        Levels = levels;
        Observed = observed;
        Fitted = fitted;
    }

    /// <summary>The level of each factor, or null where the count was not classified by it.</summary>
    public ValueList<string?> Levels { get; }

    /// <summary>y.</summary>
    public double Observed { get; }

    /// <summary>
    /// m: the fit of its cells, times the share of all counts that were classified by the same factors.
    /// </summary>
    public double Fitted { get; }

    /// <summary>(y − m)/√m.</summary>
    public double Pearson => Fitted > 0 ? (Observed - Fitted) / Math.Sqrt(Fitted) : 0;

    /// <summary>The root of 2 (y log(y/m) − y + m), with the sign of y − m.</summary>
    public double Deviance
    {
        get
        {
            // The logarithm is taken from the difference, so that a large count that fits well keeps its digits.
            var excess = Observed - Fitted;
            var logTerm = Observed > 0 ? Observed * SpecialFunctions.Log1p(excess / Fitted) : 0;
            return Math.Sign(excess) * Math.Sqrt(2 * Math.Max(0, logTerm - excess));
        }
    }
}
