namespace EmFunctional.Models;

/// <summary>How long data augmentation must run to forget its start, which it does at plain EM's rate.</summary>
internal static class ImputationChain
{
    /// <summary>The start counts as forgotten when its slowest direction has shrunk to this share.</summary>
    private const double ShareRemembered = 0.02;

    /// <summary>A floor for safety, since the rate is only measured at the estimate.</summary>
    private const int Shortest = 50;

    /// <summary>A longer chain takes too much time to run unasked. The failure's message quotes this number.</summary>
    private const int Longest = 200_000;

    /// <summary>
    /// By then a parameter of which the data say nothing has wandered 30 of its complete-data errors. Matched values
    /// stay within their column's range, so going further would change little.
    /// </summary>
    private const int LongestMatched = 1000;

    /// <summary>The rate matrix DM takes E-steps for each parameter, so it is used only up to this many.</summary>
    private const int MostParametersForRate = 100;

    /// <summary>The rate is kept above 0, so that its logarithm is finite.</summary>
    private const double LowestRate = 0.01;

    /// <summary>The rate is kept below 1, so that its logarithm is negative.</summary>
    private const double HighestRate = 1 - 1e-12;

    /// <summary>Plain EM counts as having arrived when this little log-likelihood is left to gain.</summary>
    private const double NegligibleGain = 1e-5;

    /// <exception cref="EmException">The chain would be too long, or the rate could not be found.</exception>
    public static int Length(Model<NormalParameters, Moments> model, Fit<NormalParameters> fit, ImputedValues values)
    {
        var isMatched = values == ImputedValues.Matched;
        var rateIsCheap = model.ParameterCount(fit.Parameters) <= MostParametersForRate;
        var needed = rateIsCheap
            ? LengthFromRate(model, fit)
            : LengthOfPlainEm(model, isMatched ? LongestMatched : Longest + 1);
        if (isMatched)
            needed = Math.Min(needed, LongestMatched);
        if (!(needed <= Longest))
            throw new EmException(TooLong());
        return (int)Math.Max(Shortest, needed);
    }

    /// <summary>The t at which rateᵗ is the share remembered. The rate is the largest eigenvalue of DM.</summary>
    private static double LengthFromRate(Model<NormalParameters, Moments> model, Fit<NormalParameters> fit)
    {
        var rate = Math.Clamp(model.Diagnose(fit).OrThrow().Rate, LowestRate, HighestRate);
        return Math.Log(ShareRemembered) / Math.Log(rate);
    }

    /// <summary>The iterations that plain EM takes from a random start.</summary>
    private static int LengthOfPlainEm(Model<NormalParameters, Moments> model, int most)
    {
        var randomStart = model.Start(1).OrThrow();
        var arrived = Stop.RemainingGain(NegligibleGain) | Stop.After(most);
        return model.Iterate(randomStart).Until(arrived).ToFit().Iterations;
    }

    private static EmError TooLong()
    {
        var error = new EmError.Degenerate(
            "So much information is missing that a chain would need over 200,000 iterations to forget its start."
        );
        return error.WithRemedies(new("give the length yourself"), Remedy.UsePrior);
    }
}
