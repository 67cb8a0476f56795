namespace EmFunctional.Cluster;

/// <summary>What was read from a file.</summary>
/// <param name="Header">The names of all its columns.</param>
/// <param name="Values">The values of those that were chosen, with NaN where one is missing.</param>
internal sealed record FileColumns(ValueList<string> Header, double[][] Values);

/// <summary>Takes a file's header, and returns the places of the columns to read.</summary>
internal delegate int[] ColumnChoice(ValueList<string> header);
