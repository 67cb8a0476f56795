using System.Globalization;

namespace EmFunctional.Cli;

/// <summary>Writes numbers for a reader. JSON has every digit.</summary>
internal static class Digits
{
    /// <summary>Stands for a number that does not exist.</summary>
    public const string None = "-";

    /// <summary>An error is itself known to a digit or two, and says how many of its estimate's count.</summary>
    private const int OfError = 2;

    /// <summary>Those of a number that has no error.</summary>
    private const int Usual = 4;

    /// <summary>Log-likelihoods and criteria are compared by their differences, which need this many decimals.</summary>
    private const int FewestDecimals = 2;

    /// <summary>With more zeros than this before or after the digits, an exponent is shorter.</summary>
    private const int MostZeros = 6;

    /// <summary>A smaller p-value rests on the far tail of an approximation.</summary>
    private const double SmallestPValue = 1e-4;

    /// <summary>A number, rounded where the second digit of an error stands.</summary>
    public static string Within(double? value, double? error) =>
        value is not { } number ? None
        : error is > 0 and < double.PositiveInfinity ? AtPlace(number, Exponent(error.Value) + 1 - OfError)
        : Plain(number);

    /// <summary>"4.29 (0.03)".</summary>
    public static string WithError(double value, double? error) =>
        error is null ? Plain(value) : $"{Within(value, error)} ({Within(error, error)})";

    public static string Plain(double value) =>
        value == 0 || !double.IsFinite(value)
            ? Invariant($"{value + 0.0}")
            : AtPlace(value, Exponent(value) + 1 - Usual);

    public static string PValue(double? p) =>
        p switch
        {
            null or double.NaN => None,
            < SmallestPValue => Invariant($"<{SmallestPValue:F4}"),
            _ => AtPlace(p.Value, Exponent(p.Value) + 1 - OfError),
        };

    /// <summary>One way to write all the numbers of a column, which gives a typical one three or four digits.</summary>
    public static Func<double, string> ForColumn(IEnumerable<double> values)
    {
        double[] sizes = [.. values.Where(value => double.IsFinite(value) && value != 0).Select(Math.Abs).Order()];
        if (sizes.All(double.IsInteger))
            return value => Invariant($"{value + 0.0:0}");

        var place = Math.Min(Exponent(sizes[sizes.Length * 3 / 4]) + 2 - Usual, -FewestDecimals);
        return value => AtPlace(value, place);
    }

    private static int Exponent(double value) => (int)Math.Floor(Math.Log10(Math.Abs(value)));

    /// <summary>Rounded to a multiple of ten to some power.</summary>
    private static string AtPlace(double value, int place)
    {
        const int DigitsOfDouble = 15;
        if (!double.IsFinite(value))
            return double.IsNaN(value) ? None : Invariant($"{value}");

        var leading = value == 0 ? place : Math.Max(Exponent(value), place);
        place = Math.Max(place, leading + 1 - DigitsOfDouble);
        if (place > MostZeros || leading < -MostZeros)
            return value.ToString($"0.{new string('0', leading - place)}e0", CultureInfo.InvariantCulture);

        var unit = Math.Pow(10, place);
        var rounded =
            Math.Abs(value) < unit / 2 ? 0
            : place > 0 ? Math.Round(value / unit) * unit
            : value;
        return rounded.ToString($"F{Math.Max(-place, 0)}", CultureInfo.InvariantCulture);
    }
}
