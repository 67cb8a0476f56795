namespace EmFunctional.Cluster;

/// <summary>
/// Shards that the workers have read. Each has chosen its columns and their types for itself, and here they are made to
/// agree, as the parts of one table would on one machine.
/// </summary>
internal sealed class ReadShards
{
    private readonly ShardFiles asked;

    /// <summary>Has every file read. A fault is thrown.</summary>
    public ReadShards(Scatter scatter, ShardFiles files, ValueList<string> paths)
    {
        asked = files;
        Scatter = scatter;
        Files = [.. paths.Select(path => Wire.Write(files with { Pattern = path }))];
        Facts = [.. scatter.AskAll(shard => new(Topic.Facts, Files[shard]), Wire.Read<ShardFacts>)];

        // Files that differ even in columns that are not fitted are unlikely to be parts of one table.
        TableFolder.RequireSameColumns(paths, [.. Facts.Select(facts => facts.Header)]);
    }

    public Scatter Scatter { get; }

    /// <summary>The <see cref="ShardFiles"/> of each shard, as a question carries it.</summary>
    public byte[][] Files { get; }

    public ValueList<ShardFacts> Facts { get; }

    /// <summary>The levels of each column of categories, in all the shards.</summary>
    public ValueList<ColumnLevels> Levels =>
        [
            .. from own in Facts.SelectMany(facts => facts.Levels)
            group own by own.Column into same
            let areNumbers = same.All(own => own.AreNumbers)
            select new ColumnLevels(
                same.Key,
                CategoryLevels.Of(same.Key, same.SelectMany(own => own.Labels), areNumbers),
                areNumbers
            ),
        ];

    /// <summary>
    /// The columns that the shards with most of the rows leave out. One that is empty in a shard has no say there.
    /// </summary>
    public LeftOutColumn[] LeftOut()
    {
        var votes = Facts.SelectMany(facts =>
            facts.LeftOut.Select(column => (Column: column, Rows: column.Reason == TableFile.Empty ? 0.0 : facts.Rows))
        );
        var lost = votes
            .GroupBy(vote => vote.Column.Name)
            .Where(same => same.Sum(vote => vote.Rows) >= RowsWhere(facts => facts.Columns.Contains(same.Key)));
        return [.. lost.Select(same => same.MaxBy(vote => vote.Rows).Column)];
    }

    /// <summary>What all must read so as to agree, or null if they do.</summary>
    public ShardFiles? Agreed()
    {
        ValueList<string> chosen =
        [
            .. Facts.SelectMany(facts => facts.Columns).Except(LeftOut().Select(column => column.Name)),
        ];
        if (chosen.Count == 0)
            throw Faults.Invalid($"{asked.Pattern} has no numeric column to fit.");
        if (asked.Columns.Count == 0 && Facts.Any(facts => !facts.Columns.Equals(chosen)))
            return asked with
            {
                Columns = [.. chosen.Where(name => asked.Labels is null || name != Facts[0].Columns[^1])],
            };

        // Text in a few rows is a typo among numbers, which is then reported as one.
        static bool IsCoded(ShardFacts facts, string column) => facts.Levels.Any(own => own.Column == column);
        string[] coded = [.. Levels.Select(own => own.Column)];
        if (coded.All(column => Facts.All(facts => IsCoded(facts, column))))
            return null;

        bool IsMostlyText(string column) =>
            RowsWhere(facts => IsCoded(facts, column)) >= RowsWhere(facts => !IsCoded(facts, column));
        return asked with { Categories = [.. coded.Where(IsMostlyText)], CategoriesIfText = [] };
    }

    private double RowsWhere(Func<ShardFacts, bool> holds) => Facts.Where(holds).Sum(facts => (double)facts.Rows);
}
