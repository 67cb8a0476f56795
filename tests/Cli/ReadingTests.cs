using System.Globalization;
using System.Text;

namespace EmFunctional.Tests;

public class ReadingTests : Shell
{
    private const string Clean = "größe,b\n1.5,10\n2.25,\n-3.5,14\n4,11.5\n0.5,19\n";

    private static readonly double[] Means = [0.95];

    [Theory]
    [InlineData("größe;b\n1,5;10\n2,25;\n-3,5;14\n4;11,5\n0,5;19\n")]
    [InlineData("größe\tb\r\n1,5\t10\r\n2,25\tNA\r\n-3,5\t14\r\n4\t11,5\r\n0,5\t19")]
    [InlineData("  größe    b\n 1.5   10\n2.25 .\n-3.5  14 \n   4 11.5\n 0.5   19\n")]
    [InlineData("größe|b\r1.5|10\r2.25|n/a\r-3.5|14\r4|11.5\r0.5|19\r")]
    [InlineData("\"größe\",\"b\"\n\"1,5\",\"10\"\n\"2,25\",\"\"\n\"-3,5\",\"14\"\n\"4\",\"11,5\"\n\"0,5\",\"19\"\n")]
    [InlineData(" GRÖßE , B \n1.5, 10\n2.25, NaN\n\n   \n−3.5, 1.4e1\n,\n+4, 11.5\n.5, 19.\n,\n\n")]
    [InlineData("Survey of 2024\n\ngröße,b,\n1.5,10,\n2.25,,\n-3.5,14,\n4,11.5,\n0.5,19,\n")]
    [InlineData("Survey,\ngröße,b\n1.5,10\n2.25,\n-3.5,14\n4,11.5\n0.5,19\n")]
    [InlineData("sep=;\ngröße;b\n1.5;10\n2.25;\n-3.5;14\n4;11.5\n0.5;19\n")]
    [InlineData("\"\",\"größe\",\"b\"\n\"1\",1.5,10\n\"2\",2.25,NA\n\"3\",-3.5,14\n\"4\",4,11.5\n\"5\",0.5,19\n")]
    [InlineData("\"größe\" \"b\"\n\"1\" 1.5 10\n\"2\" 2.25 NA\n\"3\" -3.5 14\n\"4\" 4 11.5\n\"5\" 0.5 19\n")]
    [InlineData(",größe,b\n0,1.5,10.0\n1,2.25,\n2,-3.5,14.0\n3,4.0,11.5\n4,0.5,19.0\n")]
    [InlineData("größe,note,b\n1.5,\"two\nlines, \"\"quoted\"\"\",10\n2.25,x,\n-3.5,,14\n4,y,11.5\n0.5,z,19\n")]
    public void A_file_as_people_save_it_gives_the_clean_result(string text)
    {
        var clean = Succeed("normal - --json", Clean).Estimates;
        Near(Means, clean.Take(1), 1e-12);
        Assert.Equal(clean, Succeed("normal - --json", text).Estimates);
        Assert.Equal(clean, Succeed("normal - --columns Größe,B --json", text).Estimates);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    public void A_byte_order_mark_gives_the_encoding(string name)
    {
        Write("in.csv", Clean, Encoding.GetEncoding(name));

        Near(0.95, Succeed("normal @in.csv --json").Estimate("mean[größe]"), 1e-12);
    }

    [Theory]
    [InlineData("windows-1252", "größe")]
    [InlineData("windows-1251", "рост")]
    [InlineData("utf-16", "size")]
    public void Any_other_encoding_must_be_named(string name, string column)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        File.WriteAllBytes(At("in.csv"), encoding.GetBytes(Clean.Replace("größe", column)));

        Refused("normal @in.csv", "--encoding");
        Near(0.95, Succeed($"normal @in.csv --encoding {name} --json").Estimate($"mean[{column}]"), 1e-12);
    }

    [Fact]
    public void A_file_with_no_header_loses_no_row()
    {
        var withoutHeader = Clean[(Clean.IndexOf('\n') + 1)..];

        var result = Succeed("normal - --json", withoutHeader);

        Near(0.95, result.Estimate("mean[V1]"), 1e-12);
        Assert.Contains("no header", result.Error);
    }

    [Fact]
    public void One_column_with_decimal_commas_is_read_when_nothing_else_fits() =>
        Near(-0.5, Succeed("normal - --json", "x\n-0,5\n1,05\n-2,05\n").Estimates[0], 1e-12);

    [Theory]
    [InlineData("a,b\n1,2\n3,4x\n5,6\n", "\"4x\" on line 3, column b")]
    [InlineData("a,b\n1,2o\n3,4\n5,7\n6,1\n", "\"2o\" on line 2, column b")]
    [InlineData("a,b\n1,2\n\n3,inf\n5,6\n", "on line 4 in column b is Infinity")]
    [InlineData("1,inf\n3,4\n5,7\n6,1\n", "on line 1 in column V2 is Infinity")]
    [InlineData("a,b\n1,2\n3\n5,6\n7,9\n", "1 cells on line 3")]
    [InlineData("a,b\n1,2\n3,4,5\n5,6\n7,9\n", "3 cells on line 3")]
    [InlineData("a,b\n1,\"xy\n3,z\n5,w\n7,v\n", "line 2")]
    [InlineData("x\n1,5\n2,7\n3,1\n", "--decimal comma or --separator comma")]
    [InlineData("a\tb\n1,234\t1\n2,345\t5\n3,456\t4\n", "--decimal")]
    [InlineData("a;b\n1.234;1\n2.345;5\n3.456;4\n", "--decimal")]
    [InlineData("a\nabout 7\n3\n4\n", "\"about 7\" on line 2")]
    [InlineData("day,a\n2024-01-01,lost\n2024-01-02,3\n2024-01-03,4\n", "\"lost\" on line 2")]
    [InlineData("a\n1o\n3\n4\n", "\"1o\" on line 2")]
    [InlineData("0,1\n1.5,2\n3.5,5\n4.5,4\n", "--header")]
    [InlineData("a,a\n1,2\n3,5\n4,4\n", "both called a")]
    [InlineData("a,b\n", "no rows")]
    [InlineData("", "is empty")]
    [InlineData("PK\u0003\u0004", "workbook")]
    [InlineData("a,b\nx,y\nz,w\n", "no numeric column")]
    public void What_is_wrong_or_in_doubt_is_named(string text, string cause) => Refused("normal -", cause, text);

    [Fact]
    public void Options_settle_what_is_in_doubt()
    {
        const string Grouped = "a\tb\n1,234\t1\n2,345\t5\n3,456\t4\n";
        Near(2345, Succeed("normal - --json --decimal point", Grouped).Estimates[0], 1e-9);
        Near(2.345, Succeed("normal - --json --decimal comma", Grouped).Estimates[0], 1e-12);
        Near(2, Succeed("normal - --json --missing -99,?", "x\n1\n-99\n?\n3\n").Estimates[0], 1e-12);
        Near(2, Succeed("normal - --json --skip 1", "Title\nx\n1\n3\n").Estimates[0], 1e-12);
    }

    [Fact]
    public void Text_predictors_become_indicators_and_rows_left_out_are_counted()
    {
        const string Text = "y,g\n1,b\n3,b\n10,a\n14,a\n7,\n20,c\n22,c\n";
        string[] terms = ["intercept", "g=b", "g=c"];

        var result = Succeed("regression - --responses y --predictors g --json", Text);

        Near([12, -10, 9], terms.Select(term => result.Estimate($"beta[y,{term}]")), 1e-9);
        Assert.Contains("1 of 7 rows were left out", result.Error);
    }

    [Fact]
    public void A_code_with_a_decimal_zero_is_the_same_category() =>
        Near([4, 5], Succeed("loglinear - --margins g --count n --json", "g,n\n3,1\n7,5\n3.0,3\n").Estimates, 1e-6);

    [Theory]
    [InlineData("Male", "male.", "has both")]
    [InlineData("Male", "\uFF2Dale", "has both")]
    [InlineData("Male", "Total", "If it is a sum")]
    public void Categories_that_look_like_mistakes_are_pointed_out(string first, string last, string note)
    {
        var result = Succeed("loglinear - --margins g --header yes", $"g\n{first}\nFemale\n{last}\n");

        Assert.Single(result.ErrorLines, line => line.Contains(note));
    }

    [Fact]
    public void Numbers_are_read_to_the_bit()
    {
        var cells = new Files.Cells('.', new());
        var random = new Seed(1).CreateRandom();

        string Digits() => string.Concat(Enumerable.Range(0, random.Next(1, 11)).Select(_ => random.Next(10)));
        string RandomNumber(int i)
        {
            var sign = i % 2 == 0 ? "-" : "";
            var whole = Digits();
            var decimals = i % 5 == 0 ? "" : "." + Digits();
            return sign + whole + decimals;
        }

        string[] numbers = [.. Enumerable.Range(0, 20_000).Select(RandomNumber), ".5", "5.", "-.25", "1e3"];
        string[] others = ["-", "1.2.3", "1-2", "--1", "1,5"];

        Assert.All(numbers, text => Assert.Equal(Number(text), cells.Value(text)));
        Assert.All(others, text => Assert.True(Files.Cells.IsTextMark(cells.Value(text)), text));
    }

    [Fact]
    public void The_locale_changes_nothing()
    {
        var usual = Succeed("t data/sp500.csv --df 4.5 --level 0.9 --diagnostics").Out;
        CultureInfo.CurrentCulture = new("")
        {
            NumberFormat =
            {
                NumberDecimalSeparator = ",",
                NumberGroupSeparator = ".",
                NegativeSign = "−",
            },
        };
        try
        {
            Assert.Equal(usual, Succeed("t data/sp500.csv --df 4.5 --level 0.9 --diagnostics").Out);
        }
        finally
        {
            CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        }
    }

    [Fact]
    public void Limits_are_stated()
    {
        static string Line(int first, int columns) => string.Join(',', Enumerable.Range(first, columns)) + "\n";
        static string Wide(int columns) => Line(1, columns) + Line(2, columns) + Line(3, columns);
        var manyLevels = "a,b,c\n" + string.Concat(Enumerable.Range(0, 200).Select(i => $"a{i},b{i},c{i}\n"));

        Refused("normal -", "limit is 20,000", Wide(20_001));
        Refused("normal -", "limit is 1,000", Wide(1001));
        Refused("normal -", "4,000,000 characters", new string('1', 4_100_000));
        Refused("mixture data/faithful.csv --components 1001", "limit of 1000");
        Refused("loglinear - --margins a,b,c", "limit is 2,000,000", manyLevels);
    }
}
