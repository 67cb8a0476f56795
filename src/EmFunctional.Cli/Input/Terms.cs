using System.Collections.Immutable;
using Coded = (string Name, System.Collections.Immutable.ImmutableArray<double> Values);

namespace EmFunctional.Cli;

/// <summary>
/// Turns categories and interactions into numbers. Their levels and columns are kept in the settings, so that new rows
/// are coded alike.
/// </summary>
internal static class Terms
{
    private const string CodedColumns = "predictors, counting indicators";

    /// <summary>Keeps a column's levels: in numerical order if all are numbers, and otherwise alphabetical.</summary>
    public static void LearnLevels(Table table, Column column, Settings settings) =>
        settings[Settings.LevelsKey(column.Name)] = CategoryLevels.Of(
            column.Name,
            table.Labels(column),
            areNumbers: !column.IsText
        );

    /// <summary>Keeps the levels of those predictors that are text or that --factors names, and the terms.</summary>
    public static void LearnFormulas(Table table, Settings settings, params Formula[] formulas)
    {
        var factors = table.Find(table.Arguments.List(Options.Factors));
        var columns = formulas.SelectMany(formula => formula.Columns).Distinct();
        foreach (var column in columns.Where(column => column.IsText || factors.Contains(column)))
            LearnLevels(table, column, settings);

        Keep([.. formulas.SelectMany(formula => formula.Terms).Distinct()], settings, table.Arguments.Terminal);
    }

    /// <summary>Keeps what some terms are made from. The levels of their categories must be known by then.</summary>
    public static void Keep(Term[] terms, Settings settings, Terminal terminal)
    {
        if (terms.GroupBy(term => term.Name).FirstOrDefault(same => same.Count() > 1) is { Key: var shared })
            throw new UsageException(
                $"Two predictors would both be called {shared}. Rename the column with the colon."
            );

        foreach (var interaction in terms.Where(term => term.Variables.Count > 1))
            settings[ColumnsKey(interaction.Name)] = [.. interaction.Variables.Select(variable => variable.Name)];

        foreach (var variable in terms.SelectMany(term => term.Variables))
        {
            variable.AddTo(settings);
            if (!settings.TryGetValue(Settings.LevelsKey(variable.Column), out var levels))
                continue;
            if (levels.Count < 2)
                throw new UsageException(
                    $"The predictor {variable.Column} is constant, so its coefficient cannot be estimated."
                );

            terminal.Note(
                $"The predictor {variable.Column} has {levels.Count} categories, each compared with {levels[0]}."
            );
        }
    }

    /// <summary>The names of the columns that some terms are made from.</summary>
    public static string[] ColumnsOf(IEnumerable<string> terms, Settings settings) =>
        [
            .. terms
                .SelectMany(term => MembersOf(term, settings))
                .Select(name => Variable.Named(name, settings).Column)
                .Distinct(),
        ];

    /// <summary>
    /// The named terms, as R's model.matrix codes them. A column of categories becomes an indicator for every level but
    /// its first, and an interaction becomes every product of its columns' codes.
    /// </summary>
    public static Dataset Predictors(Table table, IEnumerable<string> names, Settings settings) =>
        table.Dataset(Coded(table, names, settings));

    /// <inheritdoc cref="Predictors"/>
    public static Coded[] Coded(Table table, IEnumerable<string> names, Settings settings)
    {
        var known = new Dictionary<string, ImmutableArray<double>>();
        ImmutableArray<double> ValuesOf(string column) =>
            known.TryGetValue(column, out var values)
                ? values
                : known[column] = settings.ContainsKey(Settings.LevelsKey(column))
                    ? Codes(table, column, settings)
                    : table.Values(column);

        return [.. Derived(names, settings).Select(column => (column.Name, table.Unwrap(column.Values(ValuesOf))))];
    }

    /// <summary>What each of those columns is made from.</summary>
    public static DerivedColumn[] Derived(IEnumerable<string> names, Settings settings)
    {
        var terms = names.Select(name => MembersOf(name, settings)).ToArray();
        var columns = new List<DerivedColumn>();
        for (var t = 0; t < terms.Length; t++)
        {
            columns.AddRange(CodeTerm(terms[t], earlier: terms[..t], settings));
            Fault.IfAbove(columns.Count, Limits.FittedColumns, CodedColumns);
        }
        return [.. columns];
    }

    /// <summary>"Sex=Male".</summary>
    public static string IndicatorName(string column, string level) => $"{column}={level}";

    /// <summary>Each cell's place among the column's levels, from 0; NaN where it is missing.</summary>
    public static ImmutableArray<double> Codes(Table table, string name, Settings settings)
    {
        var levels = settings.Many(Settings.LevelsKey(name)).Distinct();
        var codeOfLevel = levels.Select((level, code) => (level, (double)code)).ToDictionary();

        double Code(string? label, int row)
        {
            if (label is null)
                return double.NaN;

            if (codeOfLevel.TryGetValue(label, out var code))
                return code;

            const string Fault = "is not one of the categories that were fitted.";
            throw table.Refusal(EmError.InvalidData.InRow($"\"{label}\"", row + 1, Fault, name));
        }

        var labels = table.Labels(table.Find(name));
        return [.. labels.Select(Code)];
    }

    /// <summary>The key under which the columns of an interaction are kept.</summary>
    public static string ColumnsKey(string term) => $"columns of {term}";

    /// <summary>The columns of an interaction. Any other name is one column, even if it holds a colon.</summary>
    private static string[] MembersOf(string term, Settings settings) =>
        settings.TryGetValue(ColumnsKey(term), out var members) && members.Count > 0 ? [.. members] : [term];

    /// <summary>
    /// Categories lose their first level only if the rest of the term is empty or lies within an earlier term, which
    /// then stands for that level. So <c>g,g:x</c> has a slope for each level, and <c>x,g:x</c> has their differences.
    /// </summary>
    private static DerivedColumn[] CodeTerm(string[] term, string[][] earlier, Settings settings)
    {
        bool IsCategories(string column) => settings.ContainsKey(Settings.LevelsKey(column));

        bool HasBaseline(string column)
        {
            var rest = term.Except([column]).ToArray();
            return rest.Length == 0 || earlier.Any(other => rest.All(other.Contains));
        }

        var products = term.Select(column => CodeColumn(column, HasBaseline(column), settings)).Aggregate(Products);

        // With no baseline, the products add up to those of the term's numbers alone. If that sum is the intercept or
        // an earlier term, one product is redundant. Like R's lm, this drops the last.
        var numbers = term.Where(column => !IsCategories(column)).ToArray();
        var sumIsFitted = numbers.Length == 0 || earlier.Any(other => other.SequenceEqual(numbers));
        var lacksBaseline = term.Any(IsCategories) && !term.Where(IsCategories).Any(HasBaseline);
        return lacksBaseline && sumIsFitted ? [.. products.SkipLast(1)] : products;
    }

    /// <summary>A column's numbers, or an indicator for each of its levels but a baseline.</summary>
    private static DerivedColumn[] CodeColumn(string name, bool hasBaseline, Settings settings)
    {
        if (!settings.TryGetValue(Settings.LevelsKey(name), out var levels))
            return [new(name, [Variable.Named(name, settings).AsMultiplier()])];

        var indicators =
            from level in Enumerable.Range(0, levels.Count).Skip(hasBaseline ? 1 : 0)
            select new DerivedColumn(IndicatorName(name, levels[level]), [new Multiplier(name) { Level = level }]);
        return [.. indicators];
    }

    /// <summary>Each of the first columns times each of the second, with the first varying fastest.</summary>
    private static DerivedColumn[] Products(DerivedColumn[] first, DerivedColumn[] second)
    {
        Fault.IfAbove(first.Length * second.Length, Limits.FittedColumns, CodedColumns);

        var products =
            from b in second
            from a in first
            select new DerivedColumn($"{a.Name}:{b.Name}", [.. a.Multipliers, .. b.Multipliers]);
        return [.. products];
    }
}
