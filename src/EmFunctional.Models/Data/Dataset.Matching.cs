namespace EmFunctional.Models;

// Lining new rows up with those that were fitted.
public sealed partial class Dataset
{
    /// <summary>
    /// The columns with these names, in this order. A name may differ in case.
    /// If the table has no names of its own, or the given ones are "1", "2" and so on, it is returned
    /// as it is.
    /// </summary>
    /// <param name="names">The names of the columns that were fitted.</param>
    /// <returns>The columns with the rows' weights, or the first name that the table lacks.</returns>
    public Either<EmError, Dataset> Matching(ValueList<string> names)
    {
        ArgumentNullException.ThrowIfNull(names);
        var goesByPlace = names.Count > 0 && (ArePlaces(names) || (ColumnCount > 0 && ArePlaces(Names)));
        return goesByPlace && flaw is null ? this : Named(names);
    }

    /// <summary>The same, but always by name.</summary>
    internal Either<EmError, Dataset> Named(ValueList<string> names)
    {
        if (flaw is not null)
            return flaw;

        var columns = new double[names.Count][];
        for (var j = 0; j < columns.Length; j++)
        {
            if (IndexOfName(names[j]) is not { } index)
            {
                var message = $"There is no column {names[j]}, which the model takes; the rows have {Names}.";
                return new EmError.InvalidData(message) { Columns = [names[j]] };
            }
            columns[j] = Columns[index];
        }
        return WithColumns(columns, names);
    }

    /// <summary>The table without the columns of these names.</summary>
    internal Dataset Without(ValueList<string> names) =>
        names.Count == 0 || flaw is not null
            ? this
            : Select([.. Names.Where((_, j) => !names.Any(name => IndexOfName(name) == j))]);

    /// <summary>The first column of each name.</summary>
    internal Dataset WithoutRepeats()
    {
        var first = Names.Index().DistinctBy(name => name.Item).ToArray();
        return WithColumns([.. first.Select(name => Columns[name.Index])], [.. first.Select(name => name.Item)]);
    }

    /// <summary>Whether these are the names that a table has when it is given none.</summary>
    internal static bool ArePlaces(ValueList<string> names) =>
        names.Index().All(name => name.Item == $"{name.Index + 1}");

    /// <summary>The column of exactly this name, or else the only one that has it in another case.</summary>
    private int? IndexOfName(string name)
    {
        int[] Matches(StringComparison comparison) =>
            [.. Enumerable.Range(0, ColumnCount).Where(j => Names[j].Equals(name, comparison))];

        if (Matches(StringComparison.Ordinal) is [var exact])
            return exact;

        return Matches(StringComparison.OrdinalIgnoreCase) is [var only] ? only : null;
    }
}
