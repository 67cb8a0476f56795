using EmFunctional.Files;

namespace EmFunctional.Tests;

/// <summary>
/// Missing codes, rows that summarise others, headers of several rows, and the oddities of workbooks.
/// </summary>
public class MeaningTests : SampleFiles
{
    [Fact]
    public void A_missing_code_is_matched_as_a_number() =>
        Near(
            9.1392,
            Succeed($"normal {Sample("missing-code.csv")} --columns temp --missing -999 --json").Estimates[0],
            1e-4
        );

    [Fact]
    public void A_word_for_a_missing_value_may_be_a_value()
    {
        double[] Counts(string text, string option = "") =>
            Succeed($"loglinear - --margins g --json{option}", $"g,x\n{text}").Estimates;

        Near([1, 2], Counts("\"EU\",1\n\"NA\",2\n\"NA\",3\nNA,4\n"), 1e-6);
        Near([1, 2], Counts("EU,1\nNA,2\nNA,3\n", " --not-missing NA"), 1e-6);
        Near(2, Succeed("normal - --json", "x\n\"1\"\n\"NA\"\n\"3\"\n").Estimates[0], 1e-12);
    }

    [Fact]
    public void A_string_of_Parquet_is_a_value_and_stays_one()
    {
        Succeed($"impute {Sample("region-na.parquet")} --imputations 1 --out @done");

        string[] Regions(string file) => [.. TableFile.Read(At(file)).OrThrow().Columns[0].Texts];
        Assert.Contains("NA", Regions("region-na.parquet"));
        Assert.Equal(Regions("region-na.parquet"), Regions("done/imputation-1.csv"));
    }

    [Theory]
    [InlineData("total-and-average.csv")]
    [InlineData("subtotals.csv")]
    public void Totals_and_averages_are_no_data(string file) =>
        Near(10.1157, Succeed($"normal {Sample(file)} --json").Estimates[0], 1e-4);

    [Theory]
    [InlineData("Total,12/a,1/b,2/c,6/d,3")]
    [InlineData("North total,3/a,1/b,2/South total,9/c,6/d,3")]
    [InlineData("a,1/b,2/Subtotal,3/c,6/d,3/Subtotal,9/Total,12")]
    [InlineData("a,1/b,2/c,6/d,3//Mean,3/SD,2.16/Max,6")]
    [InlineData("a,1/b,2/c,6/d,3/All,12")]
    [InlineData("a,1/b,2/c,6/d,3/count,4/mean,3/std,2.16/min,1/25%,1.75/50%,2.5/75%,3.75/max,6")]
    [InlineData("Max,6/b,2/c,1/d,3")]
    [InlineData("a,1/Total Fitness,2/c,6/d,3/Total,12")]
    [InlineData("a,1/All Saints,3/c,5")]
    [InlineData("Good,1/Poor,3/Average,2/Good,4/Average,5")]
    public void A_row_is_left_out_only_if_it_summarises_others(string rows) =>
        Near(3, Succeed("normal - --json", $"name,x\n{rows.Replace('/', '\n')}").Estimates[0], 1e-12);

    [Fact]
    public void A_first_row_of_sums_needs_no_label() =>
        Near(3, Succeed("normal - --json", "x,y\n12,19\n1,5\n2,4\n6,9\n3,1\n").Estimates[0], 1e-12);

    /// <summary>The value is that of R's loglin on hair by eye colour.</summary>
    [Fact]
    public void A_merged_cell_holds_for_all_its_rows()
    {
        var test = Succeed($"loglinear {Sample("merged-cells.xlsx")} --count Freq --margins Hair,Eye --json").Json[
            "goodnessOfFit"
        ];

        Near([146.44, 9], [(double)test["gSquared"], (double)test["degreesOfFreedom"]], 0.005);
    }

    [Theory]
    [InlineData("")]
    [InlineData(" --header-rows 2")]
    public void A_row_of_units_belongs_to_the_header(string option)
    {
        var fit = Succeed($"normal {Sample("units-row.csv")} --json{option}");

        Near(-223.093754, fit.LogLikelihood, 1e-6);
        Assert.NotNull(fit["mean[temp]"]);
    }

    [Fact]
    public void Groups_of_columns_join_their_names()
    {
        string[] Names(string file) => [.. TableFile.Read(At(file)).OrThrow().ToDataset().OrThrow().Names];
        Sample("merged-header.xlsx");
        Write("three.csv", "A,,,B,,\nx,y,z,x,y,z\n1,5,2,4,7,3\n4,2,9,1,1,8\n");

        Assert.Equal(["Before a", "Before b", "After a", "After b"], Names("merged-header.xlsx"));
        Assert.Equal(["A x", "A y", "A z", "B x", "B y", "B z"], Names("three.csv"));
    }

    [Fact]
    public void A_table_of_text_is_told_the_rows_of_its_header() =>
        Near(
            [2, 1],
            Succeed("loglinear - --margins g --header-rows 2 --json", "g,h\nfirst,second\na,u\na,v\nb,v\n").Estimates,
            1e-6
        );

    /// <summary>
    /// It has a column with no width, its shared strings in a part of another name, and dates from 1904.
    /// </summary>
    [Fact]
    public void A_workbook_of_another_writer_is_read()
    {
        Sample("unusual.xlsx");

        var columns = TableFile.Read(At("unusual.xlsx")).OrThrow().Columns;

        Assert.Equal(
            [ColumnType.Date, ColumnType.Text, ColumnType.Number, ColumnType.Truth],
            columns.Select(column => column.Type)
        );
        Assert.Equal(["2024-01-01", "a", "1.5", "TRUE"], columns.Select(column => column.Texts[0]));
        Assert.Equal([1, 0, 1], columns[3].Numbers.Take(3));
    }

    [Fact]
    public void A_program_gets_faults_as_values()
    {
        Write("in.csv", "a,b\n1,2\n3,x\n5,6\n");

        Assert.Contains("There is no file", Failure(TableFile.Read(At("absent.csv"))).Message);
        Assert.Contains(
            "\"x\" on line 3",
            Failure(TableFile.Read(At("in.csv")).Bind(file => file.ToDataset())).Message
        );
        using var stream = File.OpenRead(At("in.csv"));
        Assert.Equal(
            [2, NaN, 6],
            TableFile
                .Read(stream, new() { Missing = ["x"] })
                .Bind(file => file.ToDataset("b"))
                .OrThrow()
                .Column(0)
                .ToArray()
        );
    }
}
