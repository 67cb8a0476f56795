using System.Globalization;

namespace EmFunctional.Files;

/// <summary>The levels of a column of categories.</summary>
public static class CategoryLevels
{
    /// <summary>A column with more is a measurement or an identifier.</summary>
    private const int Most = 200;

    /// <summary>The different labels: in numerical order in a column of numbers, and otherwise alphabetical.</summary>
    /// <exception cref="EmException">There are more than 200.</exception>
    public static ValueList<string> Of(string column, IEnumerable<string?> labels, bool areNumbers)
    {
        string[] levels = [.. labels.OfType<string>().Distinct().Take(Most + 1)];
        if (levels.Length > Most)
            throw Fault.Of(
                $"Column {column} has more than the limit of {Most} different values. Is it a measurement or an identifier?"
            );

        double? Value(string level) =>
            areNumbers
            && double.TryParse(level.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
                ? value
                : null;
        return [.. levels.OrderBy(Value).ThenBy(level => level, StringComparer.Ordinal)];
    }
}
