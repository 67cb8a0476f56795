using System.IO.Compression;
using System.Xml.Linq;

namespace EmFunctional.Tests;

/// <summary>Writes the least that makes an .xlsx workbook of one sheet.</summary>
internal static class SheetWriter
{
    private const string Relationships = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    private static readonly XNamespace Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";

    /// <summary>A cell that looks like a number is stored as one, unless numbers are to be stored as text.</summary>
    public static void Write(string path, IEnumerable<string[]> rows, bool numbersAsText = false)
    {
        XElement Cell(string text, int row, int column)
        {
            var place = new XAttribute("r", $"{(char)('A' + column)}{row + 1}");
            if (!numbersAsText && Cli.Arguments.Parse(text) is not null)
                return new(Main + "c", place, new XElement(Main + "v", text));

            var content = new XElement(Main + "is", new XElement(Main + "t", text));
            return new(Main + "c", place, new XAttribute("t", "inlineStr"), content);
        }

        XElement Row(string[] cells, int row)
        {
            var filled = cells.Index().Where(cell => cell.Item != "").Select(cell => Cell(cell.Item, row, cell.Index));
            return new(Main + "row", new XAttribute("r", row + 1), filled);
        }

        WriteXml(path, new XElement(Main + "sheetData", rows.Select(Row)).ToString(SaveOptions.DisableFormatting));
    }

    /// <summary>Writes a workbook around the XML of a sheet's cells.</summary>
    public static void WriteXml(string path, string sheetData)
    {
        using var archive = new ZipArchive(File.Create(path), ZipArchiveMode.Create);
        void Add(string name, string xml)
        {
            using var writer = new StreamWriter(archive.CreateEntry(name).Open());
            writer.Write(xml);
        }

        Add(
            "xl/workbook.xml",
            $"""
            <workbook xmlns="{Main}" xmlns:r="{Relationships}">
              <sheets><sheet name="Data" sheetId="1" r:id="first"/></sheets>
            </workbook>
            """
        );
        Add(
            "xl/_rels/workbook.xml.rels",
            $"""
            <Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
              <Relationship Id="first" Type="{Relationships}/worksheet" Target="worksheets/sheet1.xml"/>
            </Relationships>
            """
        );
        Add("xl/worksheets/sheet1.xml", $"""<worksheet xmlns="{Main}">{sheetData}</worksheet>""");
    }
}
