namespace EmFunctional.Cli;

/// <summary>Estimates whose names differ only in their last two indices, such as cov[1,a,b].</summary>
internal sealed class EstimateMatrix
{
    /// <summary>A wider matrix is shown in its first columns, since nobody reads it whole.</summary>
    private const int MostColumns = 12;

    private readonly Dictionary<(string Row, string Column), Estimate> entries;
    private readonly string[] rows;
    private readonly string[] columns;

    private EstimateMatrix(string name, ParameterName[] named)
    {
        Name = name;
        Estimates = Array.ConvertAll(named, one => one.Estimate);
        entries = named
            .DistinctBy(one => (one.Indices[^2], one.Indices[^1]))
            .ToDictionary(one => (one.Indices[^2], one.Indices[^1]), one => one.Estimate);
        rows = [.. named.Select(one => one.Indices[^2]).Distinct()];
        columns = [.. named.Select(one => one.Indices[^1]).Distinct()];
        IsCovariance =
            named[0].IsSpread && rows.SequenceEqual(columns) && entries.Count == rows.Length * (rows.Length + 1) / 2;
    }

    public string Name { get; }

    public Estimate[] Estimates { get; }

    public bool IsCovariance { get; }

    /// <summary>
    /// The matrices among the estimates of one stem. There are none for coefficients, which are read with their
    /// intervals, or where a comma in a column's name leaves the indices in doubt.
    /// </summary>
    public static EstimateMatrix[] Among(ParameterName[] named)
    {
        var depth = named[0].Indices.Length;
        if (depth < 2 || named[0].IsCoefficient || named.Any(one => one.Indices.Length != depth))
            return [];

        var matrices = named
            .GroupBy(one => depth == 2 ? one.Stem : $"{one.Stem}[{string.Join(',', one.Indices[..^2])}]")
            .Select(group => new EstimateMatrix(group.Key, [.. group]))
            .ToArray();
        return matrices.All(matrix => matrix.IsWorthIt) ? matrices : [];
    }

    /// <summary>The entries with their errors; and for a covariance, its standard deviations and correlations.</summary>
    public Display ToDisplay(int mostRows)
    {
        var across = columns.Take(MostColumns).ToArray();
        var down = IsCovariance ? across : [.. rows.Take(mostRows)];
        string Cell(string row, string column) =>
            entries.GetValueOrDefault((row, column)) is { } entry
                ? Digits.WithError(entry.Value, entry.StandardError)
                : "";

        string[] Row(string row) =>
            [row, .. across.Select(column => Cell(row, column)), .. IsCovariance ? Spread(row, across[..^1]) : []];
        string[] ofSpread = IsCovariance ? ["std. dev.", .. across[..^1].Select(column => $"corr. {column}")] : [];
        var errors = Estimates.Any(entry => entry.StandardError is not null) ? " (standard errors)" : "";
        return new($"{Name}{errors}", ["", .. across, .. ofSpread], Array.ConvertAll(down, Row))
        {
            Omitted = entries.Count - down.Sum(row => across.Count(column => entries.ContainsKey((row, column)))),
        };
    }

    /// <summary>It has two rows and two columns, and at least half of its cells are filled.</summary>
    private bool IsWorthIt =>
        entries.Count == Estimates.Length
        && rows.Length > 1
        && columns.Length > 1
        && 2 * entries.Count >= rows.Length * columns.Length;

    private string[] Spread(string row, string[] others)
    {
        double Deviation(string label) => Math.Sqrt(entries[(label, label)].Value);
        string Correlation(string other) =>
            other == row || entries.GetValueOrDefault((row, other)) is not { } entry ? ""
            : entry.Value / Deviation(row) / Deviation(other) is var r && double.IsFinite(r) ? Invariant($"{r:F2}")
            : Digits.None;
        return [ParameterName.RootOf(entries[(row, row)]), .. others.Select(Correlation)];
    }
}
