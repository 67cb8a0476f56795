namespace EmFunctional.Models;

/// <summary>A group's random effects given its rows, the intercept first.</summary>
public sealed record GroupEffects<TGroup>
{
    internal GroupEffects(TGroup group, RealVector mean, RealMatrix covariance)
    {
        Group = group;
        Mean = mean;
        Covariance = covariance;
    }

    /// <summary>The group.</summary>
    public TGroup Group { get; }

    /// <summary>The best linear predictions.</summary>
    public RealVector Mean { get; }

    /// <summary>Their conditional covariance, taking the parameters as known.</summary>
    public RealMatrix Covariance { get; }
}
