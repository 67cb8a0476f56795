using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>What a formula needs to know of a table.</summary>
/// <param name="Has">Whether some text is the name of a column.</param>
/// <param name="NameOf">A name as the user wrote it → that name as the table spells it.</param>
internal sealed record Header(Func<string, bool> Has, Func<string, string> NameOf);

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
        var items = Items(new(file.Has, name => file.Find(name).Name), file.Arguments, option);
        var columns = VariablesOf(items).Select(variable => variable.Column).Distinct().ToArray();

        // Looking columns up together refuses one that is given twice.
        string[] namedAlone =
        [
            .. items.Where(item => item is [[{ Function: null }]]).Select(item => item[0][0].Column),
        ];
        file.Find([.. Settings.Names(responses), .. namedAlone, .. columns.Except(namedAlone)]);

        return new(file.Find(columns), TermsOf(items));
    }

    /// <summary>The terms alone, for a table that is kept elsewhere.</summary>
    public static Term[] TermsIn(Header header, Arguments arguments, Option<string> option) =>
        TermsOf(Items(header, arguments, option));

    private static Variable[][][] Items(Header header, Arguments arguments, Option<string> option) =>
        Array.ConvertAll(arguments.List(option), item =>
            Parse(header, item) ?? throw arguments.Wrong(option, "a column on each side of : and *")
        );

    private static IEnumerable<Variable> VariablesOf(Variable[][][] items) =>
        items.SelectMany(item => item).SelectMany(part => part).Distinct();

    private static Term[] TermsOf(Variable[][][] items)
    {
        Variable[] variables = [.. VariablesOf(items)];
        Term InOrderOfFormula(Variable[] members) => new([.. variables.Intersect(members)]);
        return [.. items.SelectMany(Cross).Select(InOrderOfFormula).Distinct().OrderBy(term => term.Variables.Count)];
    }

    /// <summary>One item of the list, as the parts between its stars. Each is the columns between its colons. Null if a name is lacking.</summary>
    private static Variable[][]? Parse(Header file, string item)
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
                return null;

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
    private static int EndOfName(Header file, string item, int start)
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
