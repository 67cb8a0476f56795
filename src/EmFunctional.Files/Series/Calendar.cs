namespace EmFunctional.Files;

/// <summary>What a calendar counts.</summary>
internal enum TimeUnit
{
    Number,
    Seconds,
    Weekdays,
    Months,
}

/// <summary>The steps of a series. A time is a plain number, or for a date its seconds since the year 1.</summary>
/// <param name="Unit">What is counted.</param>
/// <param name="Step">How many of those make a step: a quarter is 3 months, and a week 604,800 seconds.</param>
internal sealed record Calendar(TimeUnit Unit, double Step)
{
    /// <summary>A gap may miss a whole number of steps by this much, as a week's does by a holiday.</summary>
    private const double Slack = 0.15;

    private const double Day = 86_400;
    private const double Week = 7 * Day;

    /// <summary>The coarsest calendar that the times show, if some sequence has two.</summary>
    /// <param name="sequences">The times of each, in rising order.</param>
    /// <param name="areDates">Whether they are dates.</param>
    public static Calendar? Of(double[][] sequences, bool areDates)
    {
        double[] Gaps(Func<double, double> count) =>
            [
                .. sequences.SelectMany(times =>
                    times.Zip(times.Skip(1), (before, after) => count(after) - count(before))
                ),
            ];
        if (Gaps(time => time) is not [_, ..] gaps)
            return null;

        var unit = areDates ? UnitOf(sequences, leastDays: gaps.Min() / Day) : TimeUnit.Number;
        var counted = Gaps(new Calendar(unit, 1).Count);
        var least = counted.Min();
        return new(unit, counted.Where(gap => gap < 1.5 * least).Average());
    }

    /// <summary>
    /// Midnight in the East is the evening before in universal time. So the dates are moved on to the next midnight if
    /// only then are they months or weekdays.
    /// </summary>
    public static double[] AtLocalMidnights(double[] times)
    {
        static TimeUnit? UnitOfAll(double[] all) =>
            Of(
                [
                    [.. all.Where(double.IsFinite).Distinct().Order()],
                ],
                true
            )?.Unit;

        var moved = Array.ConvertAll(times, time => Math.Ceiling(time / Day) * Day);
        var staysDistinct = moved.Distinct().Count() == times.Distinct().Count();
        return staysDistinct && UnitOfAll(times) == TimeUnit.Seconds && UnitOfAll(moved) != TimeUnit.Seconds
            ? moved
            : times;
    }

    public static double TimeOf(DateTime date) => (double)date.Ticks / TimeSpan.TicksPerSecond;

    public static DateTime DateOf(double time) => DateTime.MinValue.AddMilliseconds(Math.Round(1000 * time));

    /// <summary>The steps from one time to a later one, or null if that is no whole number.</summary>
    public double? StepsBetween(double before, double after)
    {
        var steps = (Count(after) - Count(before)) / Step;
        return Math.Abs(steps - Math.Round(steps)) <= Slack && steps > Slack ? Math.Round(steps) : null;
    }

    /// <summary>The time so many steps later. It is NaN for a date past the year 9999.</summary>
    public double After(double time, int steps)
    {
        if (Unit == TimeUnit.Number)
            return time + steps * Step;

        var count = Count(time) + steps * Step;
        if (count > Count(TimeOf(DateTime.MaxValue.Date.AddDays(-31))))
            return double.NaN;
        if (Unit == TimeUnit.Weekdays)
            return (7 * Math.Floor(count / 5) + count % 5) * Day + time % Day;
        if (Unit == TimeUnit.Seconds)
            return Step >= Day ? time + Math.Round(steps * Step / Day) * Day : count;

        var date = DateOf(time);
        var months = (int)Math.Round(steps * Step);
        return TimeOf(IsEndOfMonth(date) ? date.AddDays(1).AddMonths(months).AddDays(-1) : date.AddMonths(months));
    }

    /// <summary>"3 months", "7 days" or "0.5".</summary>
    public override string ToString() =>
        Unit switch
        {
            TimeUnit.Number => Invariant($"{Step:G4}"),
            TimeUnit.Seconds when Step >= Day => Invariant($"{Step / Day:G4} day{(Step == Day ? "" : "s")}"),
            _ => Invariant($"{Step:G4} {Unit.ToString().ToLowerInvariant()[..^(Step == 1 ? 1 : 0)]}"),
        };

    private static bool IsEndOfMonth(DateTime date) => date.Day == DateTime.DaysInMonth(date.Year, date.Month);

    private static TimeUnit UnitOf(double[][] sequences, double leastDays)
    {
        var dates = sequences.Select(times => times.Select(DateOf));
        var isMonthly =
            leastDays >= 28 && dates.All(own => own.DistinctBy(date => date.Day).Count() == 1 || own.All(IsEndOfMonth));
        var skipsWeekends =
            Math.Round(leastDays) == 1
            && sequences.Any(times => Math.Floor(times[^1] / Week) > Math.Floor(times[0] / Week))
            && dates.All(own => own.All(date => date.DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday)));

        return isMonthly ? TimeUnit.Months
            : skipsWeekends ? TimeUnit.Weekdays
            : TimeUnit.Seconds;
    }

    /// <summary>The time in units. The first day of the year 1 was a Monday.</summary>
    private double Count(double time) =>
        Unit switch
        {
            TimeUnit.Months => 12 * DateOf(time).Year + DateOf(time).Month,
            TimeUnit.Weekdays => 5 * Math.Floor(time / Week) + Math.Min(Math.Floor(time / Day) % 7, 4.5),
            _ => time,
        };
}
