namespace EmFunctional.Files;

/// <summary>What every step of reading one file needs.</summary>
/// <param name="Name">What messages call the file.</param>
/// <param name="Options">What the user has said of it.</param>
/// <param name="Cancellation">Checked at each row.</param>
internal sealed record Reading(string Name, ReadOptions Options, CancellationToken Cancellation)
{
    /// <summary>Whether it should be bare numbers, so that no row of numbers is a header or a total.</summary>
    public bool IsMatrix { get; init; }

    /// <summary>Is told now and then what share of a long table's rows has been read.</summary>
    public Action<double>? Progress { get; init; }

    public bool MayHaveFooter => !IsMatrix && !Options.KeepLastRows;

    /// <summary>What had to be assumed, or was left out.</summary>
    public List<string> Notes { get; } = [];

    public void Note(string message) => Notes.Add(message);
}

/// <summary>The failures of reading, and the sizes past which a file is refused before memory is spent on it.</summary>
internal static class Fault
{
    public const int LongestLine = 4_000_000;
    public const int MostColumns = 20_000;
    public const long MostCells = 1_000_000_000;
    public const int MostBytes = 2_000_000_000;

    public static EmException Of(string message) => new(new EmError.InvalidData(message));

    /// <summary>Refuses an amount above the limit. <paramref name="what"/> is in the plural: "columns".</summary>
    public static void IfAbove(double amount, double limit, string what)
    {
        if (amount > limit)
            throw Of(Invariant($"There are {amount:N0} {what}, and the limit is {limit:N0}."));
    }

    /// <summary>Refuses a compressed file of which so many bytes, or more, would come.</summary>
    public static void IfTooLargeUnpacked(double bytes, string name)
    {
        if (bytes > MostBytes)
            throw Of($"{name} unpacks to more than the limit of 2 GB. Split it, or give the table as plain CSV.");
    }

    /// <summary>Runs a library's reader, which throws whatever a damaged file happens to lead it to.</summary>
    public static T IfDamaged<T>(string name, string format, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception fault) when (fault is not (EmException or OperationCanceledException or OutOfMemoryException))
        {
            throw Of($"{name} is damaged, or cannot be read as {format}. {fault.Message}");
        }
    }
}
