namespace EmFunctional.Cli;

/// <summary>A column, or a power or the logarithm of one, as a predictor.</summary>
/// <param name="Column">The column's name.</param>
/// <param name="Function">"log", or an exponent; null for the column itself.</param>
internal sealed record Variable(string Column, string? Function = null)
{
    private const string Logarithm = "log";

    public string Name =>
        Function switch
        {
            null => Column,
            Logarithm => $"log({Column})",
            _ => $"{Column}^{Function}",
        };

    /// <summary>Reads x, x^2, log(x), sqrt(x) or R's I(x^2). A column that has such a name is taken as it is.</summary>
    public static Variable Parse(Header file, string text)
    {
        string? Inside(string function) =>
            text.StartsWith($"{function}(", StringComparison.Ordinal) && text.EndsWith(')')
                ? text[(function.Length + 1)..^1].Trim()
                : null;
        Variable Of(string column, string? function) => new(file.NameOf(column), function);

        var caret = text.LastIndexOf('^');
        if (file.Has(text) && file.NameOf(text) == text)
            return Of(text, null);
        if (Inside("I") is { } plain)
            return Parse(file, plain);
        if (Inside(Logarithm) is { } logged)
            return Of(logged, Logarithm);
        if (Inside("sqrt") is { } rooted)
            return Of(rooted, "0.5");
        if (caret > 0 && Arguments.Parse(text[(caret + 1)..]) is { } power and not 0)
            return Of(text[..caret].Trim(), power == 1 ? null : Invariant($"{power}"));
        return Of(text, null);
    }

    /// <summary>The variable that a name stands for in some settings.</summary>
    public static Variable Named(string name, Settings settings) =>
        settings.GetValueOrDefault(Key(name)) switch
        {
            null => new(name),
            [var column, var function] when function == Logarithm || Arguments.Parse(function) is not null => new(
                column,
                function
            ),
            _ => throw Settings.Damaged(Key(name)),
        };

    /// <summary>Keeps what <see cref="Named"/> needs. The levels of categories must be known by then.</summary>
    public void AddTo(Settings settings)
    {
        if (Function is null)
            return;
        if (settings.ContainsKey(Settings.LevelsKey(Column)))
            throw new UsageException($"{Name} needs numbers, but column {Column} holds categories.");
        settings[Key(Name)] = [Column, Function];
    }

    public Multiplier AsMultiplier() =>
        new(Column)
        {
            IsLogarithm = Function == Logarithm,
            Power = Function is null ? null : Arguments.Parse(Function),
        };

    private static string Key(string name) => $"function in {name}";
}
