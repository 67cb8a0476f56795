using System.IO.Compression;
using System.Text;

namespace EmFunctional.Tests;

/// <summary>A folder of parts is one table, alone and on a cluster.</summary>
public class PartTests : SampleFiles
{
    private static readonly string[] Lines = File.ReadAllLines(DataPath("faithful.csv"));

    /// <summary>The paths of two parts, and how a row, numbered from the header's 0, is written in them.</summary>
    private static readonly Dictionary<string, (string First, string Second, Func<string, int, string> Line)> Layouts =
        new()
        {
            ["with an index"] = ("0.csv", "1.csv", (line, row) => row == 0 ? $",{line}" : $"{row},{line}"),
            ["with ids and text"] = ("0.csv", "1.csv", (line, row) =>
                row == 0 ? $"id,{line},item" : $"{row},{line},{row % 9}\" disk"
            ),
            ["gzipped"] = ("0.csv", "1.csv.gz", (line, _) => line),
            ["nested"] = ("0.csv", "2025/1.csv", (line, _) => line),
            ["partitioned"] = ("g=a/p.csv", "g=b/p.csv", (line, _) => line),
            ["European, under a title"] = ("0.txt", "1.txt", (line, row) =>
                (row == 0 ? "Geyser\n\n" : "") + line.Replace(',', ';').Replace('.', ',')
            ),
        };

    public static IEnumerable<object[]> Cases =>
        from layout in Layouts.Keys
        from place in new[] { "", " --cluster local" }
        select new object[] { layout, place };

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_parts_give_the_fit_of_the_whole(string layout, string place)
    {
        var (first, second, line) = Layouts[layout];
        var written = Lines.Select(line).ToArray();
        WritePart(first, written[..100]);
        WritePart(second, [written[0], .. written[100..]]);
        WritePart("_SUCCESS", []);

        Near(
            Succeed("normal data/faithful.csv --json").Estimates,
            Succeed($"normal @parts --json{place}").Estimates,
            1e-9
        );
    }

    [Theory]
    [InlineData("")]
    [InlineData(" --cluster local")]
    public void Columns_go_by_name_and_may_be_empty_in_one_part(string place)
    {
        WritePart("0.csv", ["x,y", "1,", "2,"]);
        WritePart("1.csv", ["y,x", "5,6", "4,3", "9,3"]);
        WritePart("2.csv", ["x,y"]);
        WritePart("plot.png", ["no table"]);

        var fit = Succeed($"normal @parts --se none --json{place}");

        Near(3, fit.Estimate("mean[x]"), 1e-9);
        Assert.NotNull(fit["mean[y]"]);
        Assert.Contains("plot.png", fit.Error);
    }

    [Theory]
    [InlineData("", "x,z/1,2/3,5", "1.csv lacks y")]
    [InlineData("", "x,y/1,2/3,oops", "\"oops\" on line 3 of 1.csv")]
    [InlineData(" --cluster local", "x,z/1,2/3,5", "1.csv lacks y")]
    [InlineData(" --cluster local", "x,y/1,no/3,oops", "\"no\" on line 2, column y, of 1.csv")]
    public void A_part_at_fault_is_named(string place, string second, string cause)
    {
        WritePart("0.csv", ["x,y", "1,5", "2,4", "6,9"]);
        WritePart("1.csv", second.Split('/'));

        Refused($"normal @parts{place}", cause);
    }

    [Fact]
    public void The_key_of_a_partition_is_a_column()
    {
        WritePart("arm=a/0.csv", ["y", "1", "3"]);
        WritePart("arm=b%20c/0.csv", ["y", "10", "14"]);

        Near(10, Succeed("regression @parts --responses y --predictors arm --json").Estimate("beta[y,arm=b c]"), 1e-9);
    }

    [Fact]
    public void Parts_are_in_the_order_of_their_numbers()
    {
        WritePart("part-10.csv", ["y", "30"]);
        WritePart("part-9.csv", ["y", "10", "21"]);

        Assert.Equal(
            [10, 21, 30],
            Files.TableFile.Read(At("parts")).Bind(file => file.ToDataset()).OrThrow().Column(0).ToArray()
        );
    }

    /// <summary>The file was written for these rows by a release that fitted their index too.</summary>
    [Theory]
    [InlineData("")]
    [InlineData(" --columns eruptions,waiting")]
    public void A_checkpoint_of_the_first_version_resumes(string columns)
    {
        WritePart("0.csv", [.. Lines[..60].Select(Layouts["with an index"].Line)]);
        File.Copy(Path.Combine(AppContext.BaseDirectory, "Saved", "indexed.checkpoint"), At("kept"));
        var command = $"normal @parts --cluster local --checkpoint @kept --json{columns}";

        Near(Succeed("normal @parts --json").Estimates, Succeed(command).Estimates, 1e-9);
        Assert.Contains("came from the checkpoint", Succeed(command).Error);
    }

    private void WritePart(string path, string[] lines)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(At($"parts/{path}")));
        using var file = File.Create(At($"parts/{path}"));
        using Stream stream = path.EndsWith(".gz", StringComparison.Ordinal)
            ? new GZipStream(file, CompressionMode.Compress)
            : file;
        stream.Write(Encoding.UTF8.GetBytes(string.Join('\n', lines)));
    }
}
