using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace EmFunctional.Tests;

/// <summary>Workbooks, Parquet and gzip. Files/make.py has the values in the sample files.</summary>
public class FormatTests : SampleFiles
{
    private const string AsCsv = "x,n\n1.5,10\n2.25,\n-3.5,14\n4,11\n0.5,19\n7.25,12\n";

    [Theory]
    [InlineData("report.xlsx")]
    [InlineData("pandas.xlsx")]
    [InlineData("pandas-snappy.parquet")]
    [InlineData("pandas-gzip.parquet")]
    [InlineData("pandas-zstd.parquet")]
    public void A_file_of_typed_cells_gives_the_fit_of_its_csv(string file)
    {
        var expected = Succeed("normal - --json", AsCsv).Parameters.ToJsonString();

        Assert.Equal(expected, Succeed($"normal {Sample(file)} --json").Parameters.ToJsonString());
        Assert.Equal(expected, Succeed($"normal {Sample(file)} --decimal comma --json").Parameters.ToJsonString());
    }

    [Theory]
    [InlineData("report.xlsx", "The sheet Data of")]
    [InlineData("report.xlsx", "starts on line 3")]
    [InlineData("report.xlsx", "#DIV/0! on line 5, column n")]
    [InlineData("report.xlsx", "left out as text: done, group")]
    [InlineData("report.xlsx", "left out as dates: day")]
    [InlineData("uncalculated.xlsx", "no stored value were taken as missing: 6")]
    [InlineData("zeros.xlsx", "has the stored value 0")]
    [InlineData("types.parquet", "type is not read: time, done, list.list.element, bytes")]
    public void What_was_assumed_is_noted(string file, string note) =>
        Assert.Contains(note, Succeed($"normal {Sample(file)}").Error);

    [Theory]
    [InlineData("other", 3)]
    [InlineData("4", 3)]
    [InlineData("Lists", 2)]
    public void A_sheet_is_chosen_by_name_or_number(string sheet, double mean) =>
        Near(mean, Succeed($"normal {Sample("report.xlsx")} --sheet {sheet} --json").Estimates[0], 1e-12);

    [Fact]
    public void A_sheet_that_is_not_there_is_refused()
    {
        Refused($"normal {Sample("report.xlsx")} --sheet Third", "its sheets are Read me, Lists, Data, Other");
        Refused("normal - --sheet Data", "is for a workbook", AsCsv);
    }

    [Fact]
    public void Each_numeric_type_of_Parquet_is_read()
    {
        string[] columns = ["single", "exact", "small"];

        var result = Succeed($"normal {Sample("types.parquet")} --columns single,exact,small --json");
        var nested = Succeed("normal @types.parquet --columns size.width --json");

        Near([2, 3, 80], columns.Select(name => result.Estimate($"mean[{name}]")), 1e-12);
        Near(13.2, nested.Estimates[0], 1e-12);
    }

    [Fact]
    public void A_workbook_is_completed_as_csv()
    {
        Succeed($"impute {Sample("pandas.xlsx")} --imputations 1 --out @done");

        var completed = ReadBack("done/imputation-1.csv");

        Assert.StartsWith(",x,n,group\n3,1.5,10,a\n", completed);
        Assert.Contains("9,0.5,19,\"two\nlines\"\n", completed);
    }

    [Fact]
    public void An_image_may_lie_anywhere_on_a_sheet()
    {
        var rows = Cells(File.ReadAllText(DataPath("sinogram-small.csv")));
        SheetWriter.Write(
            At("scan.xlsx"),
            [
                [],
                .. rows.Select(row => row.Prepend("").ToArray()),
            ]
        );

        var expected = Succeed("pet data/sinogram-small.csv --json").LogLikelihood;

        Assert.Equal(expected, Succeed("pet @scan.xlsx --json").LogLikelihood);
    }

    [Theory]
    [InlineData("pandas.xlsx")]
    [InlineData("pandas-snappy.parquet")]
    public void A_file_that_was_cut_short_is_refused(string file)
    {
        Sample(file);
        File.WriteAllBytes(At(file), File.ReadAllBytes(At(file))[..^100]);

        Refused($"normal @{file}", "is damaged");
    }

    [Fact]
    public void Gzip_is_read_in_several_parts_and_refused_when_cut_short()
    {
        byte[] joined = [.. Gzip("x\n1\n2\n"), .. Gzip("6\n")];
        File.WriteAllBytes(At("whole.gz"), joined);
        File.WriteAllBytes(At("short.gz"), joined[..^9]);

        Near(3, Succeed("normal @whole.gz --json").Estimates[0], 1e-12);
        Refused("normal @short.gz", "cut short");
    }

    [Fact]
    public void The_limits_hold_for_unpacked_text()
    {
        var tenMegabytes = Gzip(new StringBuilder().Insert(0, "1,2\n", 2_500_000).ToString());
        File.WriteAllBytes(At("huge.gz"), [.. Enumerable.Repeat(tenMegabytes, 201).SelectMany(part => part)]);
        File.WriteAllBytes(At("long.gz"), Gzip(new string('1', 4_100_000)));

        Refused("normal @huge.gz", "limit of 2 GB");
        Refused("normal @long.gz", "4,000,000 characters");
    }

    [Fact]
    public void The_limits_hold_for_what_a_workbook_or_Parquet_would_unpack_to()
    {
        const string Corners = """
            <sheetData>
              <row r="1"><c r="A1"><v>1</v></c></row>
              <row r="1048576"><c r="XFD1048576"><v>1</v></c></row>
            </sheetData>
            """;
        SheetWriter.WriteXml(At("corners.xlsx"), Corners);

        // A part's entry in the archive's directory begins with this mark, and has its length 24 bytes on.
        var bytes = File.ReadAllBytes(At("corners.xlsx"));
        var entry = bytes.AsSpan().LastIndexOf("PK\u0001\u0002"u8);
        BinaryPrimitives.WriteUInt32LittleEndian(bytes.AsSpan(entry + 24), 3_000_000_000);
        File.WriteAllBytes(At("huge.xlsx"), bytes);

        Refused("normal @corners.xlsx", "limit is 1,000,000,000");
        Refused("normal @huge.xlsx", "limit of 2 GB");
        Refused($"normal {Sample("huge.parquet")}", "limit of 2 GB");
    }

    private static byte[] Gzip(string text)
    {
        using var memory = new MemoryStream();
        using (var packed = new GZipStream(memory, CompressionMode.Compress))
            packed.Write(Encoding.UTF8.GetBytes(text));
        return memory.ToArray();
    }
}
