namespace EmFunctional.Cluster;

/// <summary>The failures of a cluster, ready to be thrown out of a deep call.</summary>
internal static class Faults
{
    /// <summary>Orleans drops a message of over 100 MiB without a word. This leaves room for its envelope.</summary>
    private const int LongestMessage = 104_000_000;

    public static EmException Invalid(string message) => new(new EmError.InvalidData(message));

    public static EmException Unavailable(string message) => new(new EmError.Unavailable(message));

    public static EmException Cancelled() => new(new EmError.Cancelled());

    /// <summary>The bytes of a question or an answer, unless no message could hold them.</summary>
    public static byte[] UnlessTooLong(byte[] message, string what) =>
        message.Length <= LongestMessage
            ? message
            : throw Unavailable(
                Invariant($"{what} has {message.Length / 1e6:F0} MB, and a message holds {LongestMessage / 1e6:F0}. ")
                    + "Fit fewer columns or components, or diagonal covariances. More shards or workers do not help."
            );
}
