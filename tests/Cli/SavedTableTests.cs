using System.IO.Compression;
using System.Text;

namespace EmFunctional.Tests;

/// <summary>Three samples give the same fit under each layout, in each way of saving it.</summary>
public class SavedTableTests : Shell
{
    private static readonly Dictionary<string, (string Command, string Rows)> Samples = new()
    {
        ["numeric"] = ("normal", "x,y/1.5,10/2.25,/-3.5,14/4,11.5/0.5,19/7.25,12/3,8.5/6.5,16"),
        ["text"] = (
            "mixture --family categorical --components 1 --starts 1",
            "hair,eye,town/red,blue,Évry/fair,green,Le Mans/red,green,Évry/dark,,Metz/dark,blue,Metz/"
                + "fair,blue,Le Mans/red,blue,Metz/dark,green,Évry"
        ),
        ["mixed"] = (
            "regression --responses y --predictors x,town",
            "town,x,y/Évry,1.5,10/Le Mans,2.25,13/Évry,-3.5,14/Metz,4,11.5/Metz,0.5,/Le Mans,7.25,12/"
                + "Metz,3,8.5/Évry,6.5,16"
        ),
    };

    private static readonly Dictionary<string, Func<string[][], string[][]>> Layouts = new()
    {
        ["plain"] = rows => rows,
        ["title"] = rows =>
            [
                ["Survey of 2024"],
                [],
                .. rows,
            ],
        ["title with no gap"] = rows =>
            [
                ["Survey of 2024"],
                .. rows,
            ],
        ["export details"] = rows =>
            [
                ["Exported", "Monday"],
                ["By", "the office"],
                [],
                .. rows,
            ],
        ["comments"] = rows =>
            [
                ["# Exported: Monday"],
                ["# Source: the office"],
                .. rows,
            ],
        ["groups of columns"] = rows =>
            [
                ["", "Values"],
                .. rows,
            ],
        ["row numbers"] = rows => WithFirstColumn(rows, "", i => $"{i}"),
        ["row names"] = rows => WithFirstColumn(rows, "", i => $"unit{i}"),
        ["margin"] = rows =>
            [
                [],
                .. WithFirstColumn(rows, "", _ => ""),
            ],
        ["margin and row numbers"] = rows => WithFirstColumn(WithFirstColumn(rows, "", i => $"{i}"), "", _ => ""),
        ["empty first column"] = rows => WithFirstColumn(rows, "spare", _ => ""),
        ["empty last column"] = rows =>
            [
                [.. rows[0], "spare"],
                .. rows[1..].Select(row => row.Append("").ToArray()),
            ],
        ["blank rows"] = rows => [.. rows[..3], [], .. rows[3..], [], []],
        ["footnotes"] = rows => [.. rows, [], ["Source: the office"], [], ["Checked twice"]],
        ["notes at the side"] = rows => WithNotesBeside(rows, at: 1),
        ["notes at the side, low down"] = rows => WithNotesBeside(rows, at: rows.Length - 1),
        ["totals"] = rows => WithTotals(WithFirstColumn(rows, "", i => $"unit{i}")),
        ["decomposed accent"] = rows =>
            [rows[0], [.. rows[1].Select(cell => cell.Replace("É", "E\u0301"))], .. rows[2..]],
    };

    public static IEnumerable<object[]> Cases =>
        from sample in Samples.Keys
        from layout in Layouts.Keys
        select new object[] { sample, layout };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Every_way_of_saving_gives_the_same_fit(string sample, string layout)
    {
        var (command, text) = Samples[sample];
        var clean = text.Replace('/', '\n');
        var expected = Succeed($"{command} - --se none --json", clean).Parameters.ToJsonString();

        var rows = Layouts[layout](Cells(clean));

        Assert.All(SaveInEveryWay(rows), file =>
            Assert.Equal(expected, Succeed($"{command} @{file} --se none --json").Parameters.ToJsonString())
        );
    }

    private static string[][] WithFirstColumn(string[][] rows, string name, Func<int, string> cell) =>
        [.. rows.Select((row, i) => row.Prepend(i == 0 ? name : cell(i)).ToArray())];

    private static string[][] WithNotesBeside(string[][] rows, int at)
    {
        string[] Beside(int i) => i == at ? ["", "mean", "3.5"] : ["", "", ""];

        return [.. rows.Select((row, i) => row.Concat(Beside(i)).ToArray())];
    }

    private static string[][] WithTotals(string[][] rows)
    {
        string Total(int j) =>
            FormattableString.Invariant($"{rows.Sum(row => Cli.Arguments.Parse(row[j]) ?? 0):0.##;-0.##;''}");

        return [.. rows, ["Total", .. Enumerable.Range(1, rows[0].Length - 1).Select(Total)]];
    }

    private static string Join(string[][] rows, string separator, string lineEnd, Func<string, string> write) =>
        string.Concat(rows.Select(row => string.Join(separator, row.Select(write)) + lineEnd));

    /// <summary>The names of the files.</summary>
    private string[] SaveInEveryWay(string[][] rows)
    {
        // A spreadsheet makes every row as long as the longest.
        var width = rows.Max(row => row.Length);
        string[][] padded = [.. rows.Select(row => row.Concat(Enumerable.Repeat("", width - row.Length)).ToArray())];

        static string Same(string cell) => cell;
        static string WithComma(string cell) => cell.Replace('.', ',');

        Write("typed.csv", Join(rows, ", ", "\n", Same));
        Write("excel.csv", Join(padded, ",", "\r\n", Same), Encoding.UTF8);
        Write("european.csv", Join(padded, ";", "\r\n", WithComma), Encoding.UTF8);
        Write("unicode.txt", Join(padded, "\t", "\r\n", Same), Encoding.Unicode);
        Write("quoted.csv", Join(padded, ",", "\r", cell => $"\"{WithComma(cell)}\""));
        Write("bars.txt", Join(rows, "|", "\n", Same));
        Write("spaces.txt", Join(rows, "  ", "\n", cell => $"\"{cell}\""));
        SheetWriter.Write(At("numbers.xlsx"), rows);
        SheetWriter.Write(At("texts.xlsx"), rows, numbersAsText: true);
        using (var packed = new GZipStream(File.Create(At("packed.csv.gz")), CompressionMode.Compress))
            packed.Write(File.ReadAllBytes(At("excel.csv")));

        return [.. Directory.GetFiles(At("")).Select(Path.GetFileName)];
    }
}
