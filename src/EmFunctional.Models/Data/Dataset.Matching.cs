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
        if (flaw is not null)
            return flaw;
        if (names.Count == 0)
            return WithColumns([]);
        if (ArePlaces(names) || (ColumnCount > 0 && ArePlaces(Names)))
            return this;

        var columns = new double[names.Count][];
        for (var j = 0; j < columns.Length; j++)
        {
            if (IndexOfName(names[j]) is not { } index)
            {
                var message = $"There is no column {names[j]}, which was fitted; the rows have {Names}.";
                return new EmError.InvalidData(message) { Columns = [names[j]] };
            }
            columns[j] = Columns[index];
        }
        return WithColumns(columns, names);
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
