namespace EmFunctional.Models;

/// <summary>What a hidden Markov model says of the steps after a sequence's end. Row 0 is the next step.</summary>
public sealed record MarkovForecast
{
    internal MarkovForecast(RealMatrix memberships, RealMatrix means)
    {
        Memberships = memberships;
        Means = means;
    }

    /// <summary>For each step, the probability of each state.</summary>
    public RealMatrix Memberships { get; }

    /// <summary>
    /// For each step, the mean of each column. For the binomial family it is the probability of a success, and for the
    /// categorical that of each level, column after column. A regression has none, unless it is normal and its
    /// predictors are earlier values of its response.
    /// </summary>
    public RealMatrix Means { get; }
}
