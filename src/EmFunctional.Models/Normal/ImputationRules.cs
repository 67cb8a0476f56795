namespace EmFunctional.Models;

/// <summary>The limits of the column at an index.</summary>
internal sealed record ColumnBounds(int Column, double Lower, double Upper);

/// <summary>A categorical variable, coded in columns of two values each.</summary>
/// <param name="Columns">Their indices.</param>
/// <param name="Codes">
/// The values of the columns for each category. The first has them all low, and each other raises one in turn.
/// </param>
internal sealed record CodedCategories(int[] Columns, RealVector[] Codes);

/// <summary>Some <see cref="AllowedValues"/>, once they have been checked against a table.</summary>
internal sealed record ImputationRules(CodedCategories[] Categories, ColumnBounds[] Bounds)
{
    public bool IsEmpty => Categories.Length == 0 && Bounds.Length == 0;

    /// <param name="allowed">The rules.</param>
    /// <param name="data">The table.</param>
    /// <param name="twoValues">The values of every column of categories, where the table need not show them.</param>
    public static Either<EmError, ImputationRules> Of(AllowedValues[] allowed, Dataset data, double[]? twoValues = null)
    {
        var named = allowed.SelectMany(rule => rule.Columns).ToArray();
        if (named.Except(data.Names).FirstOrDefault() is { } unknown)
            return Fault($"There is no column {unknown}; the table has {data.Names}.", unknown);
        if (named.GroupBy(name => name).FirstOrDefault(same => same.Count() > 1) is { Key: var repeated })
            return Fault($"The allowed values of column {repeated} are given twice.", repeated);

        var names = data.Names.ToList();
        var bounds =
            from rule in allowed
            where rule.Range is not null
            select new ColumnBounds(names.IndexOf(rule.Columns[0]), rule.Range!.Value.Lower, rule.Range.Value.Upper);
        var categories =
            from rule in allowed
            where rule.Range is null
            select Coded(data, [.. rule.Columns.Select(name => names.IndexOf(name))], twoValues);
        return categories.Collect().Map(coded => new ImputationRules([.. coded], [.. bounds]));
    }

    private static Either<EmError, CodedCategories> Coded(Dataset data, int[] columns, double[]? twoValues)
    {
        double[] ValuesOf(int j) => twoValues ?? [.. data.Columns[j].Where(x => !double.IsNaN(x)).Distinct().Order()];

        var values = Array.ConvertAll(columns, ValuesOf);
        if (Array.FindIndex(values, own => own.Length != 2) is >= 0 and var bad)
        {
            var name = data.Names[columns[bad]];
            return Fault($"Column {name} codes categories, so it needs two values, not {values[bad].Length}.", name);
        }

        RealVector CodeOf(int category) =>
            RealVector.Generate(columns.Length, a => values[a][a + 1 == category ? 1 : 0]);
        var codes = Enumerable.Range(0, columns.Length + 1).Select(CodeOf).ToArray();

        var known = codes.ToHashSet();
        for (var i = 0; i < data.RowCount; i++)
        {
            var code = RealVector.Generate(columns.Length, a => data[i, columns[a]]);
            if (!known.Contains(code) && !code.All(double.IsNaN))
                return data.Fault(i, columns[0], $"begins the code {code}, which is neither one category nor missing");
        }
        return new CodedCategories(columns, codes);
    }

    private static EmError.InvalidData Fault(string message, string column) => new(message) { Columns = [column] };
}
