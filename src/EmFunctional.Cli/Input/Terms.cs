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
    public static void LearnLevels(Table table, Column column, Settings settings)
    {
        var levels = table.Labels(column).OfType<string>().Distinct().Take(Limits.Levels + 1).ToArray();
        if (levels.Length > Limits.Levels)
        {
            throw new UsageException(
                $"Column {column.Name} has more than the limit of {Limits.Levels} different values. "
                    + "Is it a measurement or an identifier?"
            );
        }

        double? NumericalOrder(string level) => !column.IsText ? Arguments.Parse(level.Replace(',', '.')) : 0;

        var ordered = levels.OrderBy(NumericalOrder).ThenBy(level => level, StringComparer.Ordinal);
        settings[Settings.LevelsKey(column.Name)] = [.. ordered];
    }

    /// <summary>Keeps the levels of those predictors that are text, or that --factors names.</summary>
    public static void LearnPredictors(Table table, IEnumerable<Column> predictors, Settings settings)
    {
        var factors = table.Find(table.Arguments.List(Options.Factors));
        foreach (var column in predictors.Where(column => column.IsText || factors.Contains(column)))
        {
            LearnLevels(table, column, settings);

            var name = column.Name;
            var levels = settings[Settings.LevelsKey(name)];
            if (levels.Count < 2)
                throw new UsageException($"The predictor {name} is constant, so its coefficient cannot be estimated.");

            var note = $"The predictor {name} has {levels.Count} categories, each compared with {levels[0]}.";
            table.Arguments.Terminal.Note(note);
        }
    }

    /// <summary>Keeps the levels of the formulas' categories, and the columns of each interaction.</summary>
    public static void LearnFormulas(Table table, Settings settings, params Formula[] formulas)
    {
        var terms = formulas.SelectMany(formula => formula.Terms).Distinct().ToArray();
        if (terms.GroupBy(term => term.Name).FirstOrDefault(same => same.Count() > 1) is { Key: var shared })
            throw new UsageException(
                $"Two predictors would both be called {shared}. Rename the column with the colon."
            );

        foreach (var interaction in terms.Where(term => term.Variables.Count > 1))
            settings[ColumnsKey(interaction.Name)] = [.. interaction.Variables.Select(variable => variable.Name)];

        LearnPredictors(table, formulas.SelectMany(formula => formula.Columns).Distinct(), settings);
        foreach (var variable in terms.SelectMany(term => term.Variables))
            variable.AddTo(settings);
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
        var terms = names.Select(name => MembersOf(name, settings)).ToArray();
        var columns = new List<Coded>();
        for (var t = 0; t < terms.Length; t++)
        {
            columns.AddRange(CodeTerm(table, terms[t], earlier: terms[..t], settings));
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
    private static Coded[] CodeTerm(Table table, string[] term, string[][] earlier, Settings settings)
    {
        bool IsCategories(string column) => settings.ContainsKey(Settings.LevelsKey(column));

        bool HasBaseline(string column)
        {
            var rest = term.Except([column]).ToArray();
            return rest.Length == 0 || earlier.Any(other => rest.All(other.Contains));
        }

        var products = term.Select(column => CodeColumn(table, column, HasBaseline(column), settings))
            .Aggregate(Products);

        // With no baseline, the products add up to those of the term's numbers alone. If that sum is the intercept or
        // an earlier term, one product is redundant. Like R's lm, this drops the last.
        var numbers = term.Where(column => !IsCategories(column)).ToArray();
        var sumIsFitted = numbers.Length == 0 || earlier.Any(other => other.SequenceEqual(numbers));
        var lacksBaseline = term.Any(IsCategories) && !term.Where(IsCategories).Any(HasBaseline);
        return lacksBaseline && sumIsFitted ? [.. products.SkipLast(1)] : products;
    }

    /// <summary>A column's numbers, or an indicator for each of its levels but a baseline.</summary>
    private static Coded[] CodeColumn(Table table, string name, bool hasBaseline, Settings settings)
    {
        if (!settings.TryGetValue(Settings.LevelsKey(name), out var levels))
            return [(name, Variable.Named(name, settings).Values(table))];

        var codes = Codes(table, name, settings);
        var indicators =
            from level in Enumerable.Range(0, levels.Count).Skip(hasBaseline ? 1 : 0)
            select (IndicatorName(name, levels[level]), Indicator(codes, level));
        return [.. indicators];
    }

    /// <summary>Each of the first columns times each of the second, with the first varying fastest.</summary>
    private static Coded[] Products(Coded[] first, Coded[] second)
    {
        Fault.IfAbove(first.Length * second.Length, Limits.FittedColumns, CodedColumns);

        var products =
            from b in second
            from a in first
            select ($"{a.Name}:{b.Name}", a.Values.Zip(b.Values, (x, y) => x * y).ToImmutableArray());
        return [.. products];
    }

    /// <summary>1 where the code is that of the level and 0 elsewhere. A missing code stays missing.</summary>
    private static ImmutableArray<double> Indicator(ImmutableArray<double> codes, int level)
    {
        double Indicate(double code)
        {
            if (double.IsNaN(code))
                return code;

            return code == level ? 1 : 0;
        }

        return ImmutableArray.CreateRange(codes, Indicate);
    }
}
