namespace EmFunctional.Models;

/// <summary>The indices at which a start's seed is split, so that each random choice has a stream of its own.</summary>
internal static class StartStreams
{
    /// <summary>Which rows are clustered.</summary>
    public const int Rows = 0;

    /// <summary>The first centres of k-means.</summary>
    public const int Clusters = 1;

    /// <summary>The transitions of a hidden Markov model.</summary>
    public const int Transitions = 2;

    /// <summary>The order of the components.</summary>
    public const int Order = 3;
}
