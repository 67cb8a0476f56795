using System.Globalization;
using System.Text.RegularExpressions;

namespace EmFunctional.Files;

/// <summary>Reads the dates of one column. A time with a zone becomes universal time.</summary>
/// <param name="dayFirst">Whether 01/02/2024 is in February. With points between its parts it always is.</param>
internal sealed partial class Dates(bool dayFirst)
{
    private const DateTimeStyles Style =
        DateTimeStyles.AllowWhiteSpaces | DateTimeStyles.AdjustToUniversal | DateTimeStyles.NoCurrentDateDefault;

    private const string Times = "| H:mm:ss.FFFFFFFK|'T'HH:mm:ss.FFFFFFFK| H:mmK|'T'HH:mmK| h:mm tt| h:mm:ss tt";
    private const string Days = "yyyy-M-d|yyyy/M/d|yyyy.M.d|yyyyMMdd|d.M.yyyy|d.M.yy|yyyy年M月d日";
    private const string DaysInWords = "d MMM yyyy|d-MMM-yyyy|d-MMM-yy|ddMMMyyyy|MMM d, yyyy|MMM d yyyy|yyyy-MMM-d";
    private const string Weekdays = "ddd, d MMM yyyy|dddd, d MMM yyyy|ddd, MMM d, yyyy|dddd, MMM d, yyyy";
    private const string Months =
        "yyyy-M|yyyy/M|yyyy'M'M|yyyyMM|M/yyyy|M-yyyy|MMM yyyy|MMM-yyyy|MMM-yy|yyyy MMM|yyyy-MMM";
    private const string TimesOfDay = "H:mm|H:mm:ss.FFFFFFF";
    private const string Year = "(?<year>[12][0-9]{3})";
    private const string Quarter = "[Qq](?<quarter>[1-4])";

    private readonly string[] formats = Formats(dayFirst ? "d/M/yyyy" : "M/d/yyyy");

    /// <summary>The format of the cell before, which is nearly always that of the next.</summary>
    private string latest = "yyyy-M-d";

    public static bool IsDate(string text) =>
        text.AsSpan().ContainsAnyInRange('0', '9')
        && (new Dates(true).Parse(text) ?? new Dates(false).Parse(text)) is not null;

    /// <summary>The date, or the first day of a month, a quarter or a week. Null for any other text.</summary>
    public DateTime? Parse(string text)
    {
        if (TryAs(latest, text) is { } usual)
            return usual;
        if (Period().Match(text) is { Success: true } period)
            return FirstDayOf(period);

        latest = Array.Find(formats, format => TryAs(format, text) is not null) ?? latest;
        return TryAs(latest, text);
    }

    private static string[] Formats(string order)
    {
        var ordered = $"{order}|{order.Replace("yyyy", "yy")}";
        var days = $"{Days}|{DaysInWords}|{Weekdays}|{ordered}|{ordered.Replace('/', '-')}".Split('|');
        var all = days.SelectMany(day => Times.Split('|'), string.Concat).Concat($"{Months}|{TimesOfDay}".Split('|'));
        return [.. all.SelectMany(format => new[] { format, format.Replace("MMM", "MMMM") }).Distinct()];
    }

    private static DateTime? TryAs(string format, string text) =>
        DateTime.TryParseExact(text, format, CultureInfo.InvariantCulture, Style, out var date) ? date : null;

    private static DateTime FirstDayOf(Match period)
    {
        int Part(string name) => int.Parse(period.Groups[name].Value, CultureInfo.InvariantCulture);

        return period.Groups["week"].Success
            ? ISOWeek.ToDateTime(Part("year"), Part("week"), DayOfWeek.Monday)
            : new(Part("year"), 3 * Part("quarter") - 2, 1);
    }

    /// <summary>2024Q1, Q1 2024 or 2024-W05.</summary>
    [GeneratedRegex($"^({Year}[- ]?({Quarter}|W(?<week>0[1-9]|[1-4][0-9]|5[0-3]))|{Quarter}[-/ ]?{Year})$")]
    private static partial Regex Period();
}
