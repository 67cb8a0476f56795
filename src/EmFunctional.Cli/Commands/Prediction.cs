using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>What emfit predict writes. The rows are made as they are written.</summary>
internal sealed record Prediction(string[] Fields, IEnumerable<object?[]> Rows)
{
    public static readonly Option<string> Keep = Options.Value(
        "--keep",
        "a,b|all",
        "Columns to copy beside the results. Ids, times and sequences always are."
    );

    /// <summary>
    /// A row for each of the file's, in its order, with the columns that identify it after the results.
    /// </summary>
    /// <param name="predicted">The rows that have a result.</param>
    /// <param name="saved">The fit's settings.</param>
    /// <param name="fields">The names of a result's values.</param>
    /// <param name="result">An index into <paramref name="predicted"/> → that row's values.</param>
    public static Prediction OfEachRow(Table predicted, Settings saved, string[] fields, Func<int, object?[]> result)
    {
        var file = predicted.File;
        var indexOfFileRow = new int?[file.RowCount];
        foreach (var i in Enumerable.Range(0, predicted.Count).Where(i => predicted.RowInFile(i) != Timeline.Absent))
            indexOfFileRow[predicted.RowInFile(i)] = i;

        var identifying = Identifying(predicted, saved);
        var sequence = saved.GetValueOrDefault("sequence", []).Select(file.Find);
        var kept =
            predicted.Arguments.List(Keep) is var names && names is ["all"] && !file.Has("all")
                ? [.. file.Columns]
                : file.Find(names);
        Column[] carried = [.. file.Columns.Intersect([.. identifying, .. sequence, .. kept])];
        var texts = Array.ConvertAll(carried, column => column.Texts);
        var isNumbered = identifying.Except(sequence).Any() is false;

        // A number stays one in JSON, unless it has more digits than a double, or zeros in front.
        object? Cell(int j, int row) =>
            !carried[j].IsText
            && carried[j].Numbers[row] is var number
            && Spelling.OfValue(number) == texts[j][row]?.Replace(',', '.')
                ? number
                : texts[j][row];
        object?[] Row(int? index, int row) =>
            [
                .. index is { } i ? result(i) : new object?[fields.Length],
                .. isNumbered ? [row + 1] : Array.Empty<object>(),
                .. carried.Select((_, j) => Cell(j, row)),
            ];

        string NameOf(Column column) => column.Heading is { IsRowLabel: true, IsUnnamed: true } ? "row" : column.Name;
        return new(
            [.. fields, .. isNumbered ? ["row"] : Array.Empty<string>(), .. carried.Select(NameOf)],
            indexOfFileRow.Select(Row)
        );
    }

    /// <summary>A name that is taken already gets an underscore.</summary>
    public void Write(TextWriter writer, string model, Arguments arguments)
    {
        var taken = new HashSet<string>();
        string Free(string name) => taken.Add(name) ? name : Free($"{name}_");
        var fields = Array.ConvertAll(Fields, Free);

        if (arguments.Flag(Options.Json))
            JsonReport.WriteRows(writer, model, fields, Rows, arguments.Terminal.Cancellation);
        else
            Csv.Write(writer, Rows.Prepend(fields), arguments.Terminal.Cancellation);
    }

    /// <summary>
    /// Ids and times that the model does not take, and the first column of text if it names each row.
    /// </summary>
    private static Column[] Identifying(Table table, Settings saved)
    {
        var file = table.File;
        var others = file.Columns.Except(saved.NamesInModel.Where(file.Has).Select(file.Find)).ToArray();
        var firstText = table.IsShard ? null : Array.Find(others, column => column.Type == ColumnType.Text);
        bool Identifies(Column column) =>
            (
                file.RoleOf(column, byNameOnly: table.IsShard || column.IsText || column.UnreadBytes > 0)
                    != ColumnRole.Measurement
                && !column.IsEmpty
            ) || (column == firstText && column.Texts.OfType<string>().Distinct().Count() == file.RowCount);

        return [.. others.Where(Identifies), .. table.Arguments.List(Options.Time).Where(file.Has).Select(file.Find)];
    }
}
