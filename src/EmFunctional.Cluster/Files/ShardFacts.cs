namespace EmFunctional.Cluster;

/// <summary>What a client learns of a shard.</summary>
/// <param name="Name">Its path.</param>
/// <param name="Rows">The number of its rows.</param>
/// <param name="Columns">The chosen columns.</param>
/// <param name="Header">The names of all the file's columns.</param>
/// <param name="Fingerprint">A hash of all that was read, by which a change is noticed.</param>
internal sealed record ShardFacts(
    string Name,
    int Rows,
    ValueList<string> Columns,
    ValueList<string> Header,
    string Fingerprint
)
{
    /// <summary>How many rows have some value, but lack a required one.</summary>
    public int RowsLeftOut { get; init; }

    /// <summary>What had to be assumed of the file.</summary>
    public ValueList<string> Notes { get; init; } = [];

    /// <summary>Where no columns were named, those that this shard leaves out, and why.</summary>
    public ValueList<LeftOutColumn> LeftOut { get; init; } = [];

    /// <summary>The columns that it took as categories, with the levels that it has.</summary>
    public ValueList<ColumnLevels> Levels { get; init; } = [];
}

internal sealed record LeftOutColumn(string Name, string Reason);

internal sealed record ColumnLevels(string Column, ValueList<string> Labels, bool AreNumbers);

/// <summary>How every shard turns what it has read into the table of the models.</summary>
/// <param name="Levels">The levels of all the shards together.</param>
/// <param name="Derived">The columns to make, or none to keep those that were read.</param>
internal sealed record Coding(ValueList<ColumnLevels> Levels, ValueList<DerivedColumn> Derived);
