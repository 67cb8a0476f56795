using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>One variable, or the interaction of several.</summary>
internal sealed record Term(ValueList<Variable> Variables)
{
    public string Name => string.Join(':', Variables.Select(variable => variable.Name));
}

/// <summary>
/// A list of predictors, read as R reads the right side of a formula: <c>A:B</c> is an interaction, and <c>A*B</c> is
/// <c>A,B,A:B</c>. Each may be a <see cref="Variable"/> such as <c>x^2</c>. A column whose own name holds one of those
/// signs is taken as that column.
/// </summary>
/// <param name="Columns">The columns, in the order in which they are first named.</param>
/// <param name="Terms">Single columns first, then the interactions of two, and so on.</param>
internal sealed record Formula(Column[] Columns, Term[] Terms)
{
    private static readonly char[] Operators = [':', '*'];

    /// <summary>The formula of the intercept alone.</summary>
    public static Formula Empty => new([], []);

    /// <summary>The terms' names, as the settings keep them.</summary>
    public ValueList<string> Names => [.. Terms.Select(term => term.Name)];

    /// <param name="file">The table, and the options.</param>
    /// <param name="option">The option that holds the list.</param>
    /// <param name="responses">Columns that cannot be predictors too.</param>
    public static Formula Read(Table file, Option<string> option, params Column[] responses)
    {
        var items = Array.ConvertAll(file.Arguments.List(option), item => Parse(file, option, item));
        var variables = items.SelectMany(item => item).SelectMany(part => part).Distinct().ToArray();
        var columns = variables.Select(variable => variable.Column).Distinct().ToArray();

        // Looking columns up together refuses one that is given twice.
        string[] namedAlone =
        [
            .. items.Where(item => item is [[{ Function: null }]]).Select(item => item[0][0].Column),
        ];
        file.Find([.. Settings.Names(responses), .. namedAlone, .. columns.Except(namedAlone)]);

        Term InOrderOfFormula(Variable[] members) => new([.. variables.Intersect(members)]);
        var terms = items.SelectMany(Cross).Select(InOrderOfFormula).Distinct();
        return new(file.Find(columns), [.. terms.OrderBy(term => term.Variables.Count)]);
    }

    /// <summary>One item of the list, as the parts between its stars. Each is the columns between its colons.</summary>
    private static Variable[][] Parse(Table file, Option<string> option, string item)
    {
        List<List<Variable>> parts =
        [
            [],
        ];
        for (var start = 0; start <= item.Length; )
        {
            var end = EndOfName(file, item, start);
            var name = item[start..end].Trim();
            if (name == "")
                throw file.Arguments.Wrong(option, "a column on each side of : and *");

            var variable = Variable.Parse(file, name);
            if (parts.Any(part => part.Contains(variable)))
                throw new UsageException($"{item} has {variable.Name} twice. Write a power as {variable.Column}^2.");

            parts[^1].Add(variable);
            if (end < item.Length && item[end] == '*')
                parts.Add([]);
            start = end + 1;
        }

        Fault.IfAbove(Math.Pow(2, parts.Count) - 1, Limits.FittedColumns, $"terms in {item}");
        return [.. parts.Select(part => part.ToArray())];
    }

    /// <summary>Where the longest name of a column ends; or if there is none, where the next operator is.</summary>
    private static int EndOfName(Table file, string item, int start)
    {
        var operators = Enumerable.Range(start, item.Length - start).Where(i => Operators.Contains(item[i]));
        int[] ends = [.. operators, item.Length];
        return ends.LastOrDefault(end => file.Has(item[start..end]), ends[0]);
    }

    /// <summary>Each part, and its interaction with every term before it: A, B, A:B, C, A:C, B:C, A:B:C.</summary>
    private static Variable[][] Cross(Variable[][] parts)
    {
        Variable[][] terms = [];
        foreach (var part in parts)
            terms = [.. terms, part, .. terms.Select(earlier => earlier.Concat(part).ToArray())];
        return terms;
    }
}
