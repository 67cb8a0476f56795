namespace EmFunctional.Cli;

/// <summary>
/// What a saved fit needs besides its parameters: column names, options and the levels of categories.
/// </summary>
internal sealed class Settings() : Dictionary<string, ValueList<string>>(StringComparer.Ordinal)
{
    public Settings(IReadOnlyDictionary<string, ValueList<string>> saved)
        : this()
    {
        // Cells are read with their accents composed, so names and levels must be too, unless two would become one.
        foreach (var (key, values) in saved)
        {
            ValueList<string> composed = [.. values.Select(Spelling.Composed)];
            var staysDistinct = composed.Distinct().Count() == values.Distinct().Count();
            this[Spelling.Composed(key)] = staysDistinct ? composed : values;
        }
    }

    /// <summary>The names of the columns that the model itself takes.</summary>
    public IEnumerable<string> NamesInModel =>
        Terms.ColumnsOf(
            (
                (string[])["columns", "responses", "response", "bounds", "predictors", "random", "concomitants"]
            ).SelectMany(key => this.GetValueOrDefault(key, [])),
            this
        );

    public static ValueList<string> Names(IEnumerable<Column> columns) => [.. columns.Select(column => column.Name)];

    /// <summary>The key under which the levels of a column are kept.</summary>
    public static string LevelsKey(string column) => $"levels of {column}";

    public static UsageException Damaged(string key) => new($"The setting \"{key}\" of the saved fit is damaged.");

    /// <summary>The values of a setting that must be there.</summary>
    public string[] Many(string key)
    {
        if (!TryGetValue(key, out var values))
            throw new UsageException($"The saved fit has no setting \"{key}\", which emfit --save writes.");

        return [.. values];
    }

    /// <summary>The value of a setting that must have exactly one.</summary>
    public string One(string key)
    {
        if (Many(key) is not [var only])
            throw Damaged(key);
        return only;
    }

    /// <summary>The number in a setting, or null if there is none.</summary>
    public double? Number(string key, Func<double, bool> isValid)
    {
        if (this.GetValueOrDefault(key, []) is [])
            return null;
        return Arguments.Parse(One(key)) is { } value && isValid(value) ? value : throw Damaged(key);
    }

    /// <summary>The same for a whole number from 1.</summary>
    public int? Integer(string key, int most) => (int?)Number(key, x => double.IsInteger(x) && x >= 1 && x <= most);
}
