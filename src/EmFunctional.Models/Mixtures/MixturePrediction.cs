namespace EmFunctional.Models;

/// <summary>What a mixture says of some rows.</summary>
public sealed record MixturePrediction
{
    internal MixturePrediction(ValueList<int> labels, RealMatrix memberships, RealVector logDensities)
    {
        Labels = labels;
        Memberships = memberships;
        LogDensities = logDensities;
    }

    /// <summary>For each row, the likeliest component, numbered from 0. Any noise comes after the last.</summary>
    public ValueList<int> Labels { get; }

    /// <summary>For each row, the probability of each component, and last of any noise.</summary>
    public RealMatrix Memberships { get; }

    /// <summary>For each row, the mixture's log-density.</summary>
    public RealVector LogDensities { get; }
}
