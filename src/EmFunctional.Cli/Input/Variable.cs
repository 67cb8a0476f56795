using System.Collections.Immutable;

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
    public static Variable Parse(Table file, string text)
    {
        string? Inside(string function) =>
            text.StartsWith($"{function}(", StringComparison.Ordinal) && text.EndsWith(')')
                ? text[(function.Length + 1)..^1].Trim()
                : null;
        Variable Of(string column, string? function) => new(file.Find(column).Name, function);

        var caret = text.LastIndexOf('^');
        if (file.File.Columns.Any(column => column.Name == text))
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

    /// <summary>Its value in each row. One that is missing stays so.</summary>
    public ImmutableArray<double> Values(Table table)
    {
        var given = table.Values(Column);
        if (Function is null)
            return given;

        var power = Arguments.Parse(Function);
        double Applied(double x, int row)
        {
            var value = power is null ? Math.Log(x) : Math.Pow(x, power.Value);
            if (double.IsFinite(value) || double.IsNaN(x))
                return value;
            throw table.Refusal(
                EmError.InvalidData.InRow(Invariant($"The value {x}"), row + 1, $"has no finite {Name}.", Column)
            );
        }
        return [.. given.Select(Applied)];
    }

    private static string Key(string name) => $"function in {name}";
}
