namespace EmFunctional.Cluster;

/// <summary>The failures of a cluster, ready to be thrown out of a deep call.</summary>
internal static class Faults
{
    public static EmException Unavailable(string message) => new(new EmError.Unavailable(message));

    public static EmException Cancelled() => new(new EmError.Cancelled());
}
