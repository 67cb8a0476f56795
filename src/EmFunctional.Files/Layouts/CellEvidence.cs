using System.Buffers;

namespace EmFunctional.Files;

/// <summary>
/// What the cells of a sample say of the separator that split them. A wrong one leaves the right one inside cells, and
/// cuts numbers up or joins them into text.
/// </summary>
/// <param name="Tidiness">From 0 to 1, which is for cells that hold no quote or separator.</param>
/// <param name="Digits">How many digits are in cells that are numbers.</param>
/// <param name="IsAllNumbers">Whether every cell is a number or missing.</param>
internal sealed record CellEvidence(double Tidiness, int Digits, bool IsAllNumbers)
{
    /// <summary>The last rows of the sample, which are the same under every separator, are evidence enough.</summary>
    private const int RowsExamined = 20;

    private static readonly SearchValues<char> Separators = SearchValues.Create("\t;|,");
    private static readonly Cells WithPoint = new('.', new() { DecimalMark = '.' });
    private static readonly Cells WithComma = new(',', new() { DecimalMark = ',' });

    public bool IsSpotless => Tidiness == 1;

    public static CellEvidence Of(SampleTable table)
    {
        var cells = table.Body.TakeLast(RowsExamined).SelectMany(row => row.Cells).ToLookup(IsNumberOrMissing);
        var numbers = cells[true];
        var texts = cells[false];

        var tidiness = (numbers.Count() + texts.Sum(TidinessOfText)) / (numbers.Count() + texts.Count());
        var digits = numbers.Sum(number => number.Count(char.IsAsciiDigit));
        return new(tidiness, digits, IsAllNumbers: !texts.Any());
    }

    /// <summary>"1," would parse, but is what the wrong separator leaves of "1, 2".</summary>
    private static bool IsNumberOrMissing(string cell) =>
        !cell.EndsWith(',') && !(Cells.IsTextMark(WithPoint.Value(cell)) && Cells.IsTextMark(WithComma.Value(cell)));

    /// <summary>Only the order of these values matters: the rarer in real text, the lower.</summary>
    private static double TidinessOfText(string text)
    {
        if (text.Contains('"'))
            return 0.25;
        if (text.Replace(", ", "").AsSpan().ContainsAny(Separators))
            return 0.5;

        return text.Contains(',') ? 0.75 : 1;
    }
}
