using System.Globalization;
using EmFunctional.Files;

namespace EmFunctional.Tests;

/// <summary>Time orders the rows of a sequence, and shows its absent steps.</summary>
public class TimeTests : SampleFiles
{
    /// <summary>A name, the text of step t, and that of the step after the last as a forecast gives it.</summary>
    private static readonly Dictionary<string, (string Header, Func<int, string> Text, string Next)> Calendars = new()
    {
        ["days"] = ("when", t => $"{Start.AddDays(t):yyyy-MM-dd}", "2024-02-10"),
        ["days, day first"] = ("when", t => $"{Start.AddDays(t):dd/MM/yyyy}", "2024-02-10"),
        ["days, month first"] = ("when", t => $"{Start.AddDays(t):M/d/yy}", "2024-02-10"),
        ["days in words"] = ("when", t => $"\"{Start.AddDays(t):MMMM d, yyyy}\"", "2024-02-10"),
        ["days as numbers"] = ("date", t => $"{Start.AddDays(t):yyyyMMdd}", "2024-02-10"),
        ["days in three columns"] = ("year,month,day", t => $"{Start.AddDays(t):yyyy,M,d}", "2024,2,10"),
        ["weekdays"] = ("when", t => $"{Start.AddDays(t / 5 * 7 + t % 5):yyyy-MM-dd}", "2024-02-26"),
        ["weekdays in Berlin"] = (
            "when",
            t => $"{Start.AddDays(t / 5 * 7 + t % 5):yyyy-MM-dd} 00:00:00+01:00",
            "2024-02-26"
        ),
        ["weeks"] = ("when", t => $"{Start.AddDays(7 * t):d-MMM-yy}", "2024-10-07"),
        ["days with their names"] = ("when", t => $"\"{Start.AddDays(t):dddd, MMMM d, yyyy}\"", "2024-02-10"),
        ["fiscal years"] = ("Fiscal Year", t => $"{1980 + t}", "2020"),
        ["labelled years"] = ("Period", t => $"FY{1980 + t}", "2020"),
        ["seasons"] = ("Season", t => $"{1980 + t}/{(81 + t) % 100:00}", "2020"),
        ["labelled weeks"] = ("week", t => $"Week {t + 1}", "41"),
        ["numbered weeks"] = ("when", t => $"2024-W{t + 1:00}", "2024-10-07"),
        ["months"] = ("when", t => $"{Start.AddMonths(t):yyyy-MM}", "2027-05-01"),
        ["months as Excel shows them"] = ("when", t => $"{Start.AddMonths(t):MMM-yy}", "2027-05-01"),
        ["ends of months"] = ("when", t => $"{Start.AddMonths(t + 1).AddDays(-1):dd.MM.yyyy}", "2027-05-31"),
        ["months in two columns"] = ("Year,Month", t => $"{Start.AddMonths(t):yyyy,MMM}", "2027,5"),
        ["quarters"] = ("when", t => $"{2024 + t / 4} Q{t % 4 + 1}", "2034-01-01"),
        ["years"] = ("when", t => $"{Start.AddYears(t):yyyy-MM-dd}", "2064-01-01"),
        ["years as numbers"] = ("year", t => $"{1900 + t}", "1940"),
        ["quarters of an hour"] = (
            "when",
            t => $"{Start.AddMinutes(15 * t):yyyy-MM-ddTHH:mm:ss}+01:00",
            "2024-01-01 09:00:00"
        ),
        ["hours in two columns"] = ("date,time", t => $"{Start.AddHours(t):yyyy-MM-dd,HH:mm}", "2024-01-02,16:00:00"),
        ["seconds"] = ("time", t => $"{0.5 * t}", "20"),
    };

    public TimeTests() => CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

    public static TheoryData<string> Names => [.. Calendars.Keys];

    /// <summary>A Monday.</summary>
    private static DateTime Start => new(2024, 1, 1);

    [Theory]
    [MemberData(nameof(Names))]
    public void A_series_with_absent_steps_and_its_newest_first_is_the_plain_one(string calendar)
    {
        var (header, text, next) = Calendars[calendar];
        var flow = Numbers("nile", "flow")[..40];
        static bool IsPresent(int t) => t is not (7 or 8 or 9 or 22);
        var dated = Enumerable.Range(0, 40).Where(IsPresent).Reverse().Select(t => $"{text(t)},{flow[t]}");
        Write("dated.csv", string.Join('\n', dated.Prepend($"{header},flow")));
        Write(
            "plain.csv",
            string.Join('\n', flow.Select((value, t) => IsPresent(t) ? $"{value}" : "NA").Prepend("flow"))
        );

        var fit = Succeed("statespace @dated.csv --json --save @fit.json");

        Assert.Equal(Succeed("statespace @plain.csv --json").Estimates, fit.Estimates);
        Assert.EndsWith($",{next}\n", Succeed("predict @fit.json @dated.csv --ahead 1").Out);
        Assert.Equal(1 + 36, Cells(Succeed("predict @fit.json @dated.csv").Out).Length);
    }

    [Fact]
    public void A_forecast_follows_the_newest_row()
    {
        Succeed($"statespace {Sample("newest-first.csv")} --save @fit.json");

        Near(154.791, Number(Cells(Succeed("predict @fit.json @newest-first.csv --ahead 1").Out)[1][1]), 5e-4);
    }

    [Fact]
    public void Absent_months_are_missing_unless_the_time_is_ignored()
    {
        Near(5.00219, Succeed($"statespace {Sample("absent-months.csv")} --json").Estimate("levelVariance"), 1e-5);
        Near(15.3, Succeed("statespace @absent-months.csv --time none --json").Estimate("levelVariance"), 0.05);
    }

    [Fact]
    public void An_absent_step_does_not_hide_an_infinity()
    {
        var rows = Enumerable.Range(1, 40).Where(t => t != 20).Select(t => $"{2000 + t},{t % 7}");
        Write("gap.csv", string.Join('\n', ["year,sales", "2000,inf", .. rows]));

        Refused("statespace @gap.csv", "on line 2 in column sales is Infinity");
    }

    [Fact]
    public void Dates_with_points_stand_beside_decimal_commas() =>
        Near(-66.130740, Succeed($"statespace {Sample("dotted-dates.csv")} --json").LogLikelihood, 1e-6);

    /// <summary>Three months of a random walk add three times its variance.</summary>
    [Fact]
    public void New_rows_are_on_the_calendar_of_the_fit()
    {
        Succeed($"statespace {Sample("newest-first.csv")} --save @fit.json");
        string Forecast(string rows) => Succeed("predict @fit.json - --ahead 1", $"date,sales\n{rows}").Out;

        Assert.Equal(
            Forecast("2026-01-01,150\n2026-02-01,\n2026-03-01,\n2026-04-01,160\n"),
            Forecast("2026-01-01,150\n2026-04-01,160\n")
        );
    }

    [Fact]
    public void Each_sequence_has_its_own_times()
    {
        const string Command = "statespace - --sequence Subject --json";
        var lines = File.ReadAllLines(DataPath("sleepstudy.csv"));
        var byDay = lines[1..].OrderByDescending(line => line.Split(',')[1]).Prepend(lines[0]);

        var fit = Succeed(Command, string.Join('\n', byDay));

        Near(
            Succeed($"{Command} --columns Reaction --time none", string.Join('\n', lines)).Estimates,
            fit.Estimates,
            1e-6
        );
    }

    [Theory]
    [InlineData(
        "2024-01-01 2024-01-02 2024-01-02 2024-01-03",
        "repeats that on line 3. Tell the series apart with --sequence"
    )]
    [InlineData("2024-01-01 2024-01-11 2024-01-27 2024-03-01", "fit no calendar")]
    [InlineData("2024-01-01 2024-01-02 2024-01-19 2024-03-01 2024-04-07 2024-06-30", "fit no calendar")]
    [InlineData("2024-01-01 2024-01-02 NA 2024-01-04", "on line 4 of standard input is missing")]
    [InlineData("01/01/2024 01/02/2024 01/03/2024 01/04/2024", "--dates day-first or --dates month-first")]
    [InlineData("2024-01-01 2024-01-02 2024-01-03 2024-13-04", "\"2024-13-04\" on line 5")]
    public void Times_that_give_no_order_are_named_with_the_option(string times, string cause)
    {
        var text = $"when,y\n{string.Join('\n', times.Split(' ').Select((time, t) => $"{time},{t * t % 7}"))}";

        Refused("statespace -", cause, text);
        Succeed("statespace - --time none", text);
    }

    [Fact]
    public void An_option_says_which_comes_first()
    {
        const string Text = "when,y\n01/01/2024,1\n01/02/2024,4\n01/03/2024,2\n01/04/2024,7\n";

        Assert.Contains("steps of 1 month", Succeed("statespace - --dates day-first", Text).Error);
        Assert.Contains("steps of 1 day", Succeed("statespace - --dates month-first", Text).Error);
    }

    [Fact]
    public void The_empty_cells_of_a_lone_column_are_missing_steps()
    {
        var cells = Texts("nile", "flow").Select((cell, t) => t is >= 20 and < 40 ? "" : cell);

        Near(
            614.9,
            Succeed("statespace - --json", string.Join('\n', cells.Prepend("flow"))).Estimate("levelVariance"),
            0.05
        );
    }

    [Fact]
    public void A_program_gets_the_same_series()
    {
        Sample("absent-months.csv");

        var series = TableFile.Read(At("absent-months.csv")).Bind(file => file.ToSeries()).OrThrow();

        Assert.Equal((60, 36), (series[0].RowCount, series[0].Column(0).Count(double.IsFinite)));
        Assert.Equal(["sales"], Assert.Single(series).Names);
    }
}
