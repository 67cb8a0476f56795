using System.IO.Compression;
using System.Xml.Linq;
using ExcelDataReader;

namespace EmFunctional.Cli;

/// <summary>Reads one sheet of an .xlsx workbook, with ExcelDataReader. A formula gives its stored value.</summary>
internal static class Workbook
{
    private const string SheetList = "xl/workbook.xml";
    private const string SheetPlaces = "xl/_rels/workbook.xml.rels";

    public static void Copy(InputBytes bytes, CsvCopy copy, Arguments arguments)
    {
        using var archive = new ZipArchive(bytes.Open());

        // No more of a part is unpacked than the length that the archive states for it.
        Limits.RequireUnpacked(archive.Entries.Sum(entry => (double)entry.Length), bytes.Name);

        var sheets = SheetsOf(archive, bytes.Name, arguments.Terminal.Cancellation);
        var sheet = arguments.Text(Options.Sheet) is { } given
            ? Named(sheets, given, bytes.Name)
            : FirstWithTable(sheets, bytes.Name, arguments.Terminal);

        var survey = sheet.Survey.Value;
        if (survey.Rows == 0)
            throw new UsageException($"The sheet {sheet.Name} of {bytes.Name} is empty.");

        Limits.Require((double)survey.Rows * survey.Width, Limits.Cells, $"cells in {bytes.Name}");
        foreach (var doubt in survey.Doubts(bytes.Name))
            arguments.Terminal.Note(doubt);

        CopyCells(bytes, sheet, copy);
    }

    private static void CopyCells(InputBytes bytes, Sheet sheet, CsvCopy copy)
    {
        using var stream = bytes.Open();
        using var reader = ExcelReaderFactory.CreateOpenXmlReader(stream);
        while (reader.Name != sheet.Name)
        {
            if (!reader.NextResult())
                throw new UsageException(
                    $"The sheets of {bytes.Name} cannot be read. Save it as a plain Excel workbook."
                );
        }

        var survey = sheet.Survey.Value;
        var columns = Enumerable.Range(survey.FirstColumn, survey.Width);
        for (var row = 0; row < survey.Rows; row++)
        {
            if (!reader.Read())
                throw new InvalidDataException($"Row {row + 1} is missing.");

            copy.AddRow(columns.Select(column => reader.GetValue(column) ?? survey.ErrorAt(row, column)));
        }
    }

    /// <summary>The sheets in the order of their tabs. Each is looked through only if it has to be.</summary>
    private static Sheet[] SheetsOf(ZipArchive archive, string name, CancellationToken cancellation)
    {
        ZipArchiveEntry Part(string path) =>
            archive.Entries.FirstOrDefault(entry =>
                path.Equals(entry.FullName.Replace('\\', '/'), StringComparison.OrdinalIgnoreCase)
            )
            ?? throw new UsageException(
                $"{name} is an archive, but no .xlsx workbook. Save the table as .xlsx or CSV."
            );

        XElement[] Elements(string path, string kind)
        {
            using var stream = Part(path).Open();
            return [.. XDocument.Load(stream).Descendants().Where(element => element.Name.LocalName == kind)];
        }

        static string? Attribute(XElement element, string attribute) =>
            element.Attributes().FirstOrDefault(own => own.Name.LocalName == attribute)?.Value;

        var places = Elements(SheetPlaces, "Relationship");
        Sheet ToSheet(XElement sheet)
        {
            var place = places.First(place => Attribute(place, "Id") == Attribute(sheet, "id"));
            var target = Attribute(place, "Target") ?? "";
            var path = target.StartsWith('/') ? target[1..] : $"xl/{target}";
            var isVisible = Attribute(sheet, "state") is null or "visible";
            return new(Attribute(sheet, "name") ?? "", isVisible, new(() => SheetSurvey.Of(Part(path), cancellation)));
        }

        return Array.ConvertAll(Elements(SheetList, "sheet"), ToSheet);
    }

    /// <summary>The sheet with a name, in any case; failing that, with a number from 1.</summary>
    private static Sheet Named(Sheet[] sheets, string given, string name)
    {
        bool HasName(Sheet sheet) => sheet.Name.Trim().Equals(given.Trim(), StringComparison.OrdinalIgnoreCase);

        if (Array.Find(sheets, HasName) is { } named)
            return named;
        if (int.TryParse(given, out var number) && number >= 1 && number <= sheets.Length)
            return sheets[number - 1];

        throw new UsageException($"{name} has no sheet {given}; its sheets are {ListNames(sheets)}.");
    }

    /// <summary>One column of text is taken for notes. If every sheet is so, the longest is the table.</summary>
    private static Sheet FirstWithTable(Sheet[] sheets, string name, Terminal terminal)
    {
        var visible = Array.FindAll(sheets, sheet => sheet.IsVisible);
        var chosen = Array.Find(visible, sheet => sheet.Survey.Value.HasTable)
            ?? visible.MaxBy(sheet => sheet.Survey.Value.Rows)
            ?? throw new UsageException($"{name} has no sheet that is not hidden. Pass --sheet.");

        if (visible.Length > 1)
        {
            var others = ListNames(visible.Where(sheet => sheet != chosen));
            terminal.Note($"The sheet {chosen.Name} of {name} was read. Pass --sheet for another: {others}.");
        }
        return chosen;
    }

    private static string ListNames(IEnumerable<Sheet> sheets) => string.Join(", ", sheets.Select(sheet => sheet.Name));

    private sealed record Sheet(string Name, bool IsVisible, Lazy<SheetSurvey> Survey);
}
