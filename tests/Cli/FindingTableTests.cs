namespace EmFunctional.Tests;

/// <summary>The separator, the header and the end of a table, in files that could mislead.</summary>
public class FindingTableTests : SampleFiles
{
    /// <summary>The second value is mclust's at a tolerance of 1e-12. At its default it ends at -1400.9326.</summary>
    [Theory]
    [InlineData("farms.csv", "--family categorical", -89.448733)]
    [InlineData("matrix.csv", "", -1400.930698)]
    public void The_row_names_of_R_are_no_variable(string file, string family, double logLikelihood)
    {
        var result = Succeed($"mixture {Sample(file)} --components 2 --json {family}".Trim());

        Near(logLikelihood, result.LogLikelihood, 1e-6);
        Assert.Contains("left out as row labels", result.Error);
    }

    [Theory]
    [InlineData("header-with-line-breaks.csv", 3, "height (cm)", "weight (kg)")]
    [InlineData("header-starts-with-hash.csv", 1, "# of kids", "b")]
    [InlineData("semicolon-in-text.csv", 1, "a", "b")]
    [InlineData("inch-mark.tsv", 1, "a", "b")]
    public void The_columns_keep_their_names_and_rows(string file, int headerLines, string first, string second)
    {
        var result = Succeed($"normal {Sample(file)} --json");

        var rows = File.ReadLines(At(file)).Skip(headerLines).Select(line => line.Split(',', '\t')).ToArray();
        Near(rows.Average(row => Number(row[0])), result.Estimate($"mean[{first}]"), 1e-12);
        Near(rows.Average(row => Number(row[1])), result.Estimate($"mean[{second}]"), 1e-12);
    }

    [Theory]
    [InlineData("x,note\n1.5,a|b\n2.5,c|d\n5,e|f\n")]
    [InlineData("x,note\n1.5,a\tb\n2.5,c\td\n5,e\tf\n")]
    [InlineData("x,note\n1.5,\"a;b\nc;d\ne;f\ng;h\"\n2.5,\"i;j\nk;l\"\n5,m\n")]
    [InlineData("x;name, first\n1,5;Ng, A\n2,5;Li, B\n5,0;Wu, C\n")]
    [InlineData("x note\n1.5 a;b\n2.5 c;d\n5 e;f\n")]
    [InlineData("x;plot name\n1,5;Plot 1 north\n2,5;Plot 2 north\n5;Plot 3 south\n")]
    [InlineData("x,\tnote\n1.5,\ta\n2.5,\tb\n5,\tc\n")]
    [InlineData("Survey, 2024\nx;note\n1,5;a\n2,5;b\n5,0;c\n")]
    [InlineData("x,size\n1.5,5\" disk\n2.5,3\" disk\n5,tape\n")]
    [InlineData("wide,x,high\n5\",1.5,3\"\n\"Big\" one,2.5,\"a, b\"\nc,5,d\n")]
    [InlineData("\"x\" \"size\"\n\"1\" 1.5 \"5\\\" disk\"\n\"2\" 2.5 \"a \\\"b\\\"\"\n\"3\" 5 \"tape\"\n")]
    [InlineData("# Made by a script\n# x,note\n1.5,a\n2.5,b\n5,c\n")]
    [InlineData("# x note\n1.5 a\n2.5 b\n5 c\n")]
    [InlineData("# a,b\nx,note\n1.5,a\n2.5,b\n5,c\n# The end\n")]
    [InlineData("x,note\n1.5,a\n#DIV/0!,b\n2.5,c\n5,d\n")]
    [InlineData("x,note\n1.5,a\n\n,b\n2.5,c\n5,d\n\nSource: made up\n")]
    public void Marks_inside_cells_and_lines_around_the_table_mislead_nothing(string text) =>
        Near(3, Succeed("normal - --columns x --json", text).Estimates[0], 1e-12);

    [Theory]
    [InlineData("a,b;c\nx,y;z\nu,v;w\n")]
    [InlineData("a,codes\n1,5;3\n2,7;4\n3,1;9\n")]
    public void Two_readings_that_are_as_good_are_both_named(string text) =>
        Refused("normal -", "Pass --separator comma or --separator semicolon", text);

    [Theory]
    [InlineData("\"g\" \"h\"\n\"1\" \"a\" \"u\"\n\"2\" \"b\" \"u\"\n\"3\" \"a\" \"v\"\n\"4\" \"a\" \"v\"\n", "g")]
    [InlineData("g,h\nAnn,a,u\nBo,b,u\nCy,a,v\nDi,a,v\n", "g")]
    [InlineData(",g\n0,a\n1,b\n2,a\n3,a\n", "g")]
    [InlineData("g h i\na u x\nb u x\na v y\na v y\n", "g")]
    [InlineData("g\nPlot 1\nPlot 2\nPlot 1\nPlot 1\n", "g")]
    [InlineData("# of kids,h\na,u\nb,u\na,v\na,v\n", "1")]
    [InlineData("a,u\nb,u\na,v\na,v\n", "V1")]
    public void A_table_of_text_loses_no_row_and_gains_none(string text, string column) =>
        Near([3, 1], Succeed($"loglinear - --margins {column} --columns {column} --json", text).Estimates, 1e-6);

    [Theory]
    [InlineData(",10,20\na,1,5\nb,2,4\nc,6,9\n", "10")]
    [InlineData(",10,20\n1,1,5\n2,2,4\n3,6,9\n", "10")]
    [InlineData("land,2019,2020\na,1,5\nb,2,4\nc,6,9\n", "2019")]
    public void Names_may_be_numbers(string text, string name) =>
        Near(3, Succeed("normal - --json", text).Estimate($"mean[{name}]"), 1e-12);

    [Fact]
    public void A_made_up_name_gives_way_to_a_real_one()
    {
        var result = Succeed("normal - --json", "V2,,z\n1,5,2\n2,4,7\n6,9,1\n3,2,2\n");

        Near([3, 5], [result.Estimate("mean[V2]"), result.Estimate("mean[V2_]")], 1e-12);
    }

    [Fact]
    public void A_comment_that_names_nothing_is_no_header() =>
        Near(3, Succeed("normal - --json", "# Source: a, b\n1,5.5\n2,4\n6,9\n").Estimate("mean[V1]"), 1e-12);

    [Theory]
    [InlineData("caf\u00E9", "cafe\u0301")]
    [InlineData("b c", "b\u00A0c")]
    [InlineData("\u1EC7", "e\u0302\u0323")]
    [InlineData("\uD55C", "\u1112\u1161\u11AB")]
    public void A_composed_and_a_decomposed_spelling_are_one_category(string composed, string decomposed) =>
        Near([2, 1], Succeed("loglinear - --margins g --json", $"g\n{composed}\na\n{decomposed}\n").Estimates, 1e-6);

    [Fact]
    public void An_empty_column_is_left_out_with_a_note()
    {
        var result = Succeed("normal - --json", "x,spare\n1,\n2,NA\n6,\n");

        Near([3, 14 / 3.0], result.Estimates, 1e-9);
        Assert.Contains("left out as empty: spare", result.Error);
    }

    [Theory]
    [InlineData("name,x\na,1\nb,2\nc,6\nTotal,9\n")]
    [InlineData("id,x\n7,1\n3,2\n5,6\nTotal,9\n,\n")]
    [InlineData("name,x,y\na,1,5\nb,2,4\nc,6,9\nd,3,1\nSumme,12,19\n")]
    [InlineData("x,y\n1,5\n2,4\n6,9\n3,1\n12,19\n")]
    public void A_last_row_of_totals_is_left_out_with_a_note(string text)
    {
        var result = Succeed("normal - --columns x --json", text);

        Near(3, result.Estimates[0], 1e-12);
        Assert.Contains("holds totals", result.Error);
    }

    [Theory]
    [InlineData("x\n1\n2\n3\n6\n", "", 3)]
    [InlineData("x\n-4\n-3\n-2\n-1\n1\n2\n3\n4\n0\n", "", 0)]
    [InlineData("kind,x\nPartial,1\nPartial,2\nTotal,9\n", "", 4)]
    [InlineData("name,x\na,1\nb,2\nTotal,3\n", " --keep-last-rows", 2)]
    public void A_last_row_that_may_be_data_is_kept(string text, string option, double mean) =>
        Near(mean, Succeed($"normal - --json{option}", text).Estimates[0], 1e-12);

    [Fact]
    public void Text_between_rows_of_data_is_no_footnote() =>
        Refused("normal -", "1 cells on line 6", "x,y\n1,5\n2,4\n6,9\n\nSecond day\n3,1\n4,4\n5,2\n");

    [Fact]
    public void A_stray_quote_far_below_the_sample_is_read()
    {
        var text = "x,size\n" + string.Concat(Enumerable.Repeat("1,a\n3,b\n", 500)) + "2,5\"\n2,3\"\n";

        Near([2, 1000 / 1002.0], Succeed("normal - --json", text).Estimates, 1e-9);
    }
}
