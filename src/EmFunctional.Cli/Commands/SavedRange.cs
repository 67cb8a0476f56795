namespace EmFunctional.Cli;

/// <summary>
/// What a saved imputation model keeps of the values that a column can have: its least, its greatest, and the step
/// between them if there is one. The rows themselves are not kept.
/// </summary>
internal sealed record SavedRange(double Least, double Most, double Step)
{
    /// <summary>The range of a column's different values.</summary>
    public static SavedRange Of(double[] values) =>
        new(
            values.Min(),
            values.Max(),
            values.Length == 2 ? values.Max() - values.Min()
                : values.All(double.IsInteger) ? 1
                : 0
        );

    /// <summary>Null for a column of categories, and in a fit that has no ranges.</summary>
    public static SavedRange? Read(Settings settings, string column) =>
        settings.GetValueOrDefault(Key(column))?.Select(Arguments.Parse).ToArray() switch
        {
            null => null,
            [{ } least, { } most, { } step] when least < most && step >= 0 => new(least, most, step),
            _ => throw Settings.Damaged(Key(column)),
        };

    public void AddTo(Settings settings, string column) =>
        settings[Key(column)] = [.. new[] { Least, Most, Step }.Select(value => Invariant($"{value:R}"))];

    /// <summary>Each step has the half of a step on either side of it.</summary>
    public AllowedValues Rule(string column) =>
        this is (0, 1, 1)
            ? AllowedValues.Categories(column)
            : AllowedValues.Between(column, Least - Step / 2, Most + Step / 2);

    /// <summary>The nearest value that the column can have.</summary>
    public double Nearest(double drawn) =>
        Step == 0 ? drawn : Math.Clamp(Least + Step * Math.Round((drawn - Least) / Step), Least, Most);

    private static string Key(string column) => $"range of {column}";
}
