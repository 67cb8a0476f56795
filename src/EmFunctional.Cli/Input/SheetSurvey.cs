using System.IO.Compression;
using System.Xml;

namespace EmFunctional.Cli;

/// <summary>
/// What ExcelDataReader does not tell of a sheet. It gives an error, or a formula that was never calculated, as an
/// empty cell, and it counts cells that have only a format. Rows and columns count from 0.
/// </summary>
internal sealed class SheetSurvey
{
    private const int Letters = 26;

    private readonly Dictionary<(int Row, int Column), string> errors = [];
    private int row = -1;
    private int column = -1;
    private int lastColumn = -1;
    private bool hasNumber;
    private int formulas;
    private int formulasAtZero;
    private int formulasWithoutValue;

    /// <summary>The number of rows down to the last that has a value.</summary>
    public int Rows { get; private set; }

    /// <summary>The first column that has a value.</summary>
    public int FirstColumn { get; private set; } = int.MaxValue;

    /// <summary>The number of columns from that to the last that has a value.</summary>
    public int Width => Rows == 0 ? 0 : lastColumn - FirstColumn + 1;

    /// <summary>Whether there is more than one row, and more than one column of text.</summary>
    public bool HasTable => Rows > 1 && (hasNumber || Width > 1);

    public static SheetSurvey Of(ZipArchiveEntry part, CancellationToken cancellation)
    {
        using var stream = part.Open();
        using var xml = XmlReader.Create(stream, new() { IgnoreWhitespace = true });

        var survey = new SheetSurvey();
        while (xml.Read())
        {
            cancellation.ThrowIfCancellationRequested();
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "row", Depth: 2 })
                survey.BeginRow(xml.GetAttribute("r"));
            else if (xml is { NodeType: XmlNodeType.Element, LocalName: "c", Depth: 3 })
                survey.ReadCell(xml);
        }
        return survey;
    }

    /// <summary>The text of the error in a cell, such as #DIV/0!, or null.</summary>
    public string? ErrorAt(int row, int column) => errors.GetValueOrDefault((row, column));

    /// <summary>A script that writes formulas cannot calculate them, and stores nothing or 0 for them.</summary>
    public IEnumerable<string> Doubts(string name)
    {
        const string Remedy = "To calculate them, open the workbook in a spreadsheet and save it.";
        if (formulasWithoutValue > 0)
            yield return $"Formulas in {name} with no stored value were taken as missing: "
                + $"{formulasWithoutValue}. {Remedy}";

        if (formulas > 0 && formulasAtZero == formulas)
            yield return $"Every formula in {name} has the stored value 0, so they may never have been run. {Remedy}";
    }

    /// <summary>The column of a reference such as AB12.</summary>
    private static int ColumnOf(string reference)
    {
        var letters = reference.TakeWhile(char.IsAsciiLetterUpper);
        return letters.Aggregate(0, (number, letter) => checked(Letters * number + letter - 'A' + 1)) - 1;
    }

    /// <summary>A row or a cell that does not state its place is the next one.</summary>
    private void BeginRow(string? number)
    {
        row = number is null ? row + 1 : XmlConvert.ToInt32(number) - 1;
        column = -1;
    }

    /// <summary>A cell has a type t, and may hold a formula f, and a value v or an inline string.</summary>
    private void ReadCell(XmlReader xml)
    {
        column = xml.GetAttribute("r") is { } reference ? ColumnOf(reference) : column + 1;
        if (xml.IsEmptyElement)
            return;

        var type = xml.GetAttribute("t") ?? "n";
        var depth = xml.Depth;
        var element = "";
        var hasFormula = false;
        string? value = null;
        while (xml.Read() && xml.Depth > depth)
        {
            if (xml.NodeType == XmlNodeType.Element)
                element = xml.LocalName;
            else if (xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && element != "f")
                value = xml.Value;

            hasFormula |= element == "f";
        }

        if (hasFormula)
            CountFormula(type, value);
        if (value is not null)
            CountValue(type, value);
    }

    private void CountFormula(string type, string? value)
    {
        formulas++;
        formulasAtZero += type == "n" && value == "0" ? 1 : 0;

        // A formula that gives text may give an empty one.
        formulasWithoutValue += type != "str" && value is null ? 1 : 0;
    }

    private void CountValue(string type, string value)
    {
        Rows = Math.Max(Rows, row + 1);
        FirstColumn = Math.Min(FirstColumn, column);
        lastColumn = Math.Max(lastColumn, column);
        hasNumber |= type == "n";
        if (type == "e")
            errors[(row, column)] = value;
    }
}
