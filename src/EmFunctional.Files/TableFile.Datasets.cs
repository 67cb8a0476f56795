using LanguageExt;

namespace EmFunctional.Files;

// The table as the models take it.
public sealed partial class TableFile
{
    /// <summary>Some columns as numbers, where NaN is a missing value.</summary>
    /// <param name="columns">Their names. By default they are the measurements, and no ids, dates or text.</param>
    public Either<EmError, Dataset> ToDataset(params string[] columns) =>
        Attempt(() => NumbersOf(Chosen(columns, []), rows: null));

    /// <summary>A table for each sequence, in order of time and with a row of NaN for each absent step.</summary>
    /// <param name="columns">The columns' names. By default they are the measurements.</param>
    /// <param name="sequence">The column that tells independent sequences apart.</param>
    /// <param name="time">
    /// The column of times, or a year's and its month's, or none for the file's order. By default it is found.
    /// </param>
    public Either<EmError, ValueList<Dataset>> ToSeries(
        string[]? columns = null,
        string? sequence = null,
        string[]? time = null
    ) =>
        Attempt<ValueList<Dataset>>(() =>
        {
            var steps = Timeline.Of(
                this,
                sequence is null ? null : Find(sequence),
                time is null ? null : Find(time),
                Find(columns ?? [])
            );
            var chosen = Chosen(columns ?? [], steps.Columns);
            return [.. steps.Sequences.Select(rows => NumbersOf(chosen, rows))];
        });

    private Column[] Chosen(string[] names, Column[] reserved) =>
        names.Length > 0 ? Find(names) : Kept(ReasonsToLeaveOut(reserved), note: _ => { });

    private Dataset NumbersOf(Column[] columns, int[]? rows)
    {
        RequireRowsOfData();
        var numbers = columns.Select(IEnumerable<double> (column) => Numeric(column).NumbersIn(rows));
        return Dataset.FromColumns(numbers).WithNames(columns.Select(column => column.Name));
    }
}
