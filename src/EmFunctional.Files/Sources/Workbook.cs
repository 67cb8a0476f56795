using System.IO.Compression;
using System.IO.Enumeration;
using System.Text;
using System.Xml;
using System.Xml.Linq;
using ExcelDataReader;

namespace EmFunctional.Files;

/// <summary>Reads one sheet of an .xlsx workbook, with ExcelDataReader. A formula gives its stored value.</summary>
internal static class Workbook
{
    /// <summary>The sheet's rows from its first column that has a value, each up to its last value.</summary>
    public static object?[][] Read(InputBytes bytes, Reading reading)
    {
        using var archive = new ZipArchive(bytes.Open());
        if (!archive.Entries.Any(entry => entry.Name.Equals("workbook.xml", StringComparison.OrdinalIgnoreCase)))
            throw Fault.Of($"{reading.Name} is an archive, but no .xlsx workbook. Save the table as .xlsx or CSV.");

        // No more of a part is unpacked than the length that the archive states for it.
        Fault.IfTooLargeUnpacked(archive.Entries.Sum(entry => (double)entry.Length), reading.Name);

        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var reader = ExcelReaderFactory.CreateOpenXmlReader(bytes.Open());
        var (name, rows) = ChosenSheet(reader, reading);
        if (rows.All(row => row.Length == 0))
            throw Fault.Of($"The sheet {name} of {reading.Name} is empty.");

        NoteFormulasNeverRun(archive, reading);
        var margin = rows.Where(row => row.Length > 0).Min(row => Array.FindIndex(row, cell => cell is not null));
        return margin == 0 ? rows : Array.ConvertAll(rows, row => row.Skip(margin).ToArray());
    }

    /// <summary>
    /// That of the option, or else the first visible one that has a table; failing that, the longest.
    /// </summary>
    private static (string Name, object?[][] Rows) ChosenSheet(IExcelDataReader reader, Reading reading)
    {
        IEnumerable<IExcelDataReader> Sheets()
        {
            reader.Reset();
            for (var index = 0; index < reader.ResultsCount; index++, reader.NextResult())
                yield return reader;
        }

        (string Name, object?[][] Rows) Read(IExcelDataReader sheet) => (sheet.Name, RowsOf(sheet, reading));
        if (reading.Options.Sheet is { } given)
        {
            var names = Sheets().Select(sheet => sheet.Name).ToList();
            var index = names.FindIndex(name => name.Trim().Equals(given.Trim(), StringComparison.OrdinalIgnoreCase));
            index = index < 0 && int.TryParse(given, out var number) ? number - 1 : index;
            if (index < 0 || index >= names.Count)
                throw Fault.Of($"{reading.Name} has no sheet {given}; its sheets are {string.Join(", ", names)}.");
            return Sheets().Skip(index).Select(Read).First();
        }

        var visible = Sheets().Where(sheet => sheet.VisibleState is null or "" or "visible");
        string[] shown = [.. visible.Select(sheet => sheet.Name)];
        if (shown.Length == 0)
            throw Fault.Of($"{reading.Name} has no sheet that is not hidden. Pass --sheet.");

        var sheets = visible.Select(Read);
        var chosen = sheets.FirstOrDefault(sheet => IsTable(sheet.Rows));
        chosen = chosen.Name is null ? sheets.MaxBy(sheet => sheet.Rows.Length) : chosen;
        if (string.Join(", ", shown.Except([chosen.Name])) is not "" and var others)
            reading.Note($"The sheet {chosen.Name} of {reading.Name} was read. Pass --sheet for another: {others}.");
        return chosen;
    }

    /// <summary>One column of text is taken for notes.</summary>
    private static bool IsTable(object?[][] rows) =>
        rows.Count(row => row.Length > 0) > 1
        && rows.Any(row => row.Any(cell => cell is double) || row.Count(cell => cell is not null) > 1);

    /// <summary>A merged cell's value holds for all its rows.</summary>
    private static object?[][] RowsOf(IExcelDataReader reader, Reading reading)
    {
        Fault.IfAbove((double)reader.RowCount * reader.FieldCount, Fault.MostCells, $"cells in {reading.Name}");

        var merged = (reader.MergeCells ?? []).ToLookup(range => range.FromRow);
        var above = new (object? Value, int LastRow)[reader.FieldCount];
        var cells = new object?[reader.FieldCount];
        var rows = new List<object?[]>();
        while (reader.Read())
        {
            reading.Cancellation.ThrowIfCancellationRequested();
            for (var j = 0; j < cells.Length; j++)
                cells[j] = reader.GetValue(j)
                    ?? ErrorText(reader.GetCellError(j))
                    ?? (rows.Count <= above[j].LastRow ? above[j].Value : null);
            foreach (var range in merged[rows.Count].Where(range => range.FromColumn < cells.Length))
                above[range.FromColumn] = (cells[range.FromColumn], range.ToRow);

            rows.Add(cells[..(Array.FindLastIndex(cells, cell => cell is not null) + 1)]);
        }
        return [.. rows.Take(rows.FindLastIndex(row => row.Length > 0) + 1)];
    }

    private static string? ErrorText(CellError? error) =>
        error switch
        {
            null => null,
            CellError.NA => "#N/A",
            CellError.DIV0 => "#DIV/0!",
            CellError.NAME => "#NAME?",
            CellError.GETTING_DATA => "#ERROR!",
            _ => $"#{error}!",
        };

    /// <summary>
    /// A script that writes formulas cannot calculate them, and stores nothing or 0 in the element v that follows each
    /// f. ExcelDataReader does not tell a formula from a value.
    /// </summary>
    private static void NoteFormulasNeverRun(ZipArchive archive, Reading reading)
    {
        IEnumerable<string> StoredValues(ZipArchiveEntry sheet)
        {
            using var xml = XmlReader.Create(sheet.Open(), new() { IgnoreWhitespace = true, CloseInput = true });
            var givesText = false;
            while (xml.Read())
            {
                reading.Cancellation.ThrowIfCancellationRequested();
                if (xml is { NodeType: XmlNodeType.Element, LocalName: "c" })
                    givesText = xml.GetAttribute("t") == "str";
                if (xml is not { NodeType: XmlNodeType.Element, LocalName: "f", Depth: 4 } || givesText)
                    continue;

                xml.Skip();
                yield return xml.LocalName == "v" ? ((XElement)XNode.ReadFrom(xml)).Value : "";
            }
        }

        const string Remedy = "To calculate them, open the workbook in a spreadsheet and save it.";
        var sheets = archive.Entries.Where(part =>
            FileSystemName.MatchesSimpleExpression("*worksheets*.xml", part.FullName)
        );
        var stored = sheets.SelectMany(StoredValues).ToList();
        if (stored.Count(value => value == "") is > 0 and var without)
            reading.Note($"Formulas in {reading.Name} with no stored value were taken as missing: {without}. {Remedy}");
        if (stored.Distinct().SequenceEqual(["0"]))
            reading.Note($"Every formula in {reading.Name} has the stored value 0, as if it was never run. {Remedy}");
    }
}
