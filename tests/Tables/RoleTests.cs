namespace EmFunctional.Tests;

/// <summary>Columns that only number, name or date the rows.</summary>
public class RoleTests : SampleFiles
{
    [Theory]
    [InlineData("Id", 1, 1)]
    [InlineData("plot", 101, 1)]
    [InlineData("subject_id", 5000, -7)]
    [InlineData("PatientID", 10, 3)]
    [InlineData("n", 150, -1)]
    [InlineData("Student_No", 20240000, 37)]
    [InlineData("Year", 1850, 1)]
    [InlineData("survey_year", 1850, 2)]
    [InlineData("time", 0, 0.25)]
    public void Such_a_column_is_fitted_only_when_asked_for(string name, double first, double step)
    {
        var text = WithColumn("iris", name, row => first + step * row);

        Assert.Equal(Succeed("normal data/iris.csv --json").Estimates, Succeed("normal - --json", text).Estimates);
        Near(first + 74.5 * step, Succeed($"normal - --columns {name} --json", text).Estimates[0], 1e-9);
    }

    /// <summary>Durations have the names of times, and doses rise evenly.</summary>
    [Theory]
    [InlineData("time")]
    [InlineData("days")]
    [InlineData("number")]
    [InlineData("lipid")]
    public void A_measurement_is_fitted_under_any_name(string name) =>
        Assert.NotNull(Succeed("normal - --json", WithColumn("iris", name, row => row * row % 37))[$"mean[{name}]"]);

    [Fact]
    public void A_count_with_gaps_numbers_the_rows_but_a_run_of_inches_does_not()
    {
        string Table(Func<int, int> first) =>
            $"a,b\n{string.Join('\n', Enumerable.Range(0, 15).Select(i => $"{first(i)},{i * i}"))}";

        Assert.Contains("left out as row labels: a.", Succeed("normal -", Table(i => 83732 + i + i / 7)).Error);
        Near(65, Succeed("normal - --json", Table(i => 58 + i)).Estimate("mean[a]"), 1e-9);
    }

    [Fact]
    public void A_lone_column_and_the_bins_of_a_histogram_are_data()
    {
        var rows = Enumerable.Range(0, 13).ToArray();

        Near(
            1906,
            Succeed("normal - --json", $"year\n{string.Join('\n', rows.Select(i => 1900 + i))}").Estimates[0],
            1e-9
        );
        var bins = $"boys,children,n\n{string.Join('\n', rows.Select(i => $"{i},12,5"))}";
        Near(0.5, Succeed("mixture - --family binomial --components 1 --weights n --json", bins).Estimates[^1], 1e-9);
    }

    [Fact]
    public void The_Nile_changes_after_1898()
    {
        Write("nile.csv", WithColumn("nile", "year", row => 1871 + row));
        Succeed("hmm @nile.csv --states 2 --save @fit.json");

        var rows = Cells(Succeed("predict @fit.json @nile.csv").Out)[1..];

        Assert.Equal("1898", rows.Last(row => row[0] == rows[0][0])[^1]);
    }

    [Fact]
    public void Records_leave_out_their_ids()
    {
        var people = Enumerable
            .Range(0, 4)
            .Select(i => new
            {
                Id = 7 * i,
                Year = 2000 + i,
                Height = 1.5 + i,
            });

        Assert.Equal(["Height"], Dataset.FromRecords(people).Names);
        Assert.Equal(["Id"], Dataset.FromRecords(people, "Id").Names);
    }

    [Theory]
    [InlineData("named-index.parquet")]
    [InlineData("postcodes.parquet")]
    [InlineData("wide-decimal.parquet")]
    public void The_types_and_the_index_of_Parquet_count(string file) =>
        Assert.Equal(
            ["mean[a]", "mean[b]", "cov[a,a]", "cov[b,a]", "cov[b,b]"],
            Succeed($"normal {Sample(file)} --json").Parameters.Select(own => (string)own["name"])
        );

    /// <summary>The column h is a with 11 bits.</summary>
    [Fact]
    public void Half_floats_are_read()
    {
        var fit = Succeed($"normal {Sample("half-floats.parquet")} --json");

        Near(fit.Estimate("mean[a]"), fit.Estimate("mean[h]"), 0.004);
    }

    [Fact]
    public void Codes_with_zeros_in_front_are_text() =>
        Assert.Contains("left out as text: area", Succeed("normal -", "area,x\n01234,1\n90210,2\n01234,6\n").Error);

    [Fact]
    public void A_matrix_of_correlations_is_not_fitted_as_rows()
    {
        Refused($"factor {Sample("correlation-matrix.csv")}", "symmetric matrix");
        Refused("normal -", "symmetric matrix", "a,b,c\n4,,\n1,5,\n2,3,6\n");
    }

    private static string WithColumn(string file, string name, Func<int, double> value) =>
        string.Join(
            '\n',
            File.ReadLines(DataPath($"{file}.csv"))
                .Select((line, i) => i == 0 ? $"{name},{line}" : FormattableString.Invariant($"{value(i - 1)},{line}"))
        );
}
