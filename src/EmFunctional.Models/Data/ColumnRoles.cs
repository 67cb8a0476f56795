using System.Text.RegularExpressions;

namespace EmFunctional.Models;

/// <summary>What a column of a table is for.</summary>
public enum ColumnRole
{
    /// <summary>It says something of each row, and is fitted by default.</summary>
    Measurement,

    /// <summary>It only numbers or names the rows.</summary>
    Identifier,

    /// <summary>It only dates them.</summary>
    Time,
}

/// <summary>
/// Tells a column of numbers that labels the rows from one that measures them, by its name and its values.
/// </summary>
public static partial class ColumnRoles
{
    /// <summary>Under a name that does not say so, fewer rows than this may well count up and still be data.</summary>
    private const int FewestCountedRows = 10;

    /// <summary>Fewer durations than this may well be evenly spaced by chance.</summary>
    private const int FewestTimes = 5;

    /// <summary>Gaps between rounded times, such as months as parts of a year, agree to within this share.</summary>
    private const double RoundingOfGaps = 0.15;

    /// <summary>A run of smaller numbers is as likely to be ages or inches, unless it begins at 0 or 1.</summary>
    private const int LeastUnlikeAge = 100;

    /// <summary>Counts of things seldom all have the same number of digits, if that is six or more.</summary>
    private const int LeastSerial = 100_000;

    private const string Labels = "uid|name|rownames|zip|(zip|post).?code";
    private const string Units = "subject|subj|participant|patient|respondent";
    private const string Rows = "row|case|obs|observation|record|sample|user|customer";
    private const string Times = "t|time|timestamp|epoch|date|datetime|period|season|step|wave|visit";
    private const string Periods = "yr|jahr|année|año|(year|quarter|month|week|day|hour|minute|second)s?";

    /// <summary>The role of one column among several. A lone column is always data.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="values">
    /// Its numbers, with NaN where one is missing. They are read only if the name leaves a doubt.
    /// </param>
    /// <param name="allNames">The names of all the table's columns.</param>
    /// <param name="byNameOnly">
    /// Whether numbers that count up are data unless their name says otherwise, as a histogram's bins are.
    /// </param>
    public static ColumnRole Of(
        string name,
        IEnumerable<double> values,
        IEnumerable<string> allNames,
        bool byNameOnly = false
    )
    {
        var present = values.Where(value => !double.IsNaN(value));
        bool AreWhole(double least = double.MinValue, double most = double.MaxValue) =>
            present.All(value => double.IsInteger(value) && value >= least && value <= most);

        var isTime = name.Trim().ToUpperInvariant() switch
        {
            "DATE" or "DATETIME" or "TIMESTAMP" => true,
            "YEAR" or "YR" or "JAHR" or "ANNÉE" or "AÑO" when present.All(value => value is >= 1000 and <= 2500) =>
                true,
            [.., ' ' or '_' or '.', 'Y', 'E', 'A', 'R'] when IsNameOfTime(name) && AreWhole(1800, 2200) => true,
            "MONTH" when AreWhole(1, 12) => true,
            "QUARTER" when AreWhole(1, 4) => true,
            "DAY" when AreWhole(1, 31) && allNames.Contains("month", StringComparer.OrdinalIgnoreCase) => true,
            _ => IsNameOfTime(name) && present.Count() >= FewestTimes && UsualStep([.. present]) is not null,
        };
        if (isTime)
            return ColumnRole.Time;

        var isId =
            (IsNameOfId(name) && AreWhole())
            || (NameOfCounter().IsMatch(name.Trim()) && AreWhole() && AreSerial([.. present]))
            || (!byNameOnly && Counts(values));
        return isId ? ColumnRole.Identifier : ColumnRole.Measurement;
    }

    /// <summary>Whether a name is one such as id, subject_id or PatientID.</summary>
    public static bool IsNameOfId(string name) => NameOfId().IsMatch(name.Trim());

    /// <summary>Whether a name is one that times have. Durations have some of them too.</summary>
    public static bool IsNameOfTime(string name) => NameOfTime().IsMatch(name.Trim());

    /// <summary>Whether whole numbers mostly step by one, or are long and all as long.</summary>
    private static bool AreSerial(double[] values) =>
        UsualStep(values) == 1
        || (
            values.All(value => value >= LeastSerial) && values.DistinctBy(value => (int)Math.Log10(value)).Count() == 1
        );

    /// <summary>Whether they count up or down, if with some gaps where rows were removed.</summary>
    private static bool Counts(IEnumerable<double> values)
    {
        var gaps = values.Zip(values.Skip(1), (before, after) => double.IsInteger(before) ? after - before : 0);
        return (gaps.All(gap => gap >= 1) || gaps.All(gap => gap <= -1))
            && values.Count() >= FewestCountedRows
            && (values.Min() is 0 or 1 || values.Max() >= LeastUnlikeAge)
            && UsualStep([.. values]) == 1;
    }

    /// <summary>
    /// The size of most gaps, from row to row or else between values that all differ. Null if there is none.
    /// </summary>
    private static double? UsualStep(double[] values)
    {
        static double? Usual(double[] ordered)
        {
            double[] gaps = [.. ordered.Zip(ordered.Skip(1), (before, after) => after - before).Order()];
            var median = gaps.Length > 1 ? gaps[(gaps.Length - 1) / 2] : 0;
            var alike = gaps.Count(gap => Math.Abs(gap - median) < RoundingOfGaps * Math.Abs(median));
            return 2 * alike > gaps.Length ? Math.Abs(median) : null;
        }

        var mayBeShuffled = values.Length >= FewestCountedRows && values.Distinct().Count() == values.Length;
        return Usual(values) ?? (mayBeShuffled ? Usual([.. values.Order()]) : null);
    }

    [GeneratedRegex($@"(?i:^({Labels}|{Units}|({Units}|{Rows})?id)$|[ _.-]id$|^id[ _.-])|\p{{Ll}}I[dD]$")]
    private static partial Regex NameOfId();

    /// <summary>R calls the column of its row numbers X or ...1.</summary>
    [GeneratedRegex($@"^(X|\.\.\.1|#)$|(?i:(^|[ _.-])({Rows}|index|idx|no|nr|num|number|serial|key)\.?$)")]
    private static partial Regex NameOfCounter();

    [GeneratedRegex($@"(?i)^({Times}|{Periods})($|[ _.(\[])|(?<!per)[ _.](year|date|timestamp)$")]
    private static partial Regex NameOfTime();
}
