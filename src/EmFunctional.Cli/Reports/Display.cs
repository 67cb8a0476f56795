using System.Text.Json;

namespace EmFunctional.Cli;

/// <summary>A table as a reader sees it, in text or on a page.</summary>
/// <param name="Title">Its heading.</param>
/// <param name="Headers">Those of its columns.</param>
/// <param name="Rows">The cells. The first of each row names it.</param>
internal sealed record Display(string Title, string[] Headers, IReadOnlyList<string[]> Rows)
{
    /// <summary>The headings that are not just the words of a field's name.</summary>
    private static readonly Dictionary<string, string> Headings = new()
    {
        ["aic"] = "AIC",
        ["bic"] = "BIC",
        ["icl"] = "ICL",
        ["rmsea"] = "RMSEA",
        ["rHat"] = "R-hat",
        ["gSquared"] = "G²",
        ["xSquared"] = "X²",
        ["chiSquared"] = "χ²",
        ["ljungBox"] = "Ljung-Box",
        ["jarqueBera"] = "Jarque-Bera",
        ["pearson"] = "Pearson",
        ["logLikelihood"] = "log-likelihood",
        ["degreesOfFreedom"] = "df",
        ["standardDeviation"] = "std. dev.",
        ["gSquaredPValue"] = "p of G²",
        ["xSquaredPValue"] = "p of X²",
    };

    /// <summary>The fields of a posterior that are in the units of its standard deviation.</summary>
    private static readonly string[] InUnitsOfSpread = ["mean", "standardDeviation", "lower", "median", "upper"];

    /// <summary>How many values were left out for brevity.</summary>
    public int Omitted { get; init; }

    /// <summary>Whether the last column holds sentences, which are aligned to the left.</summary>
    public bool EndsInProse { get; init; }

    public string? Omission => Omitted > 0 ? Invariant($"and {Omitted:N0} more, which --json lists") : null;

    /// <summary>The first rows of a section.</summary>
    public static Display Of(Section section, int mostRows)
    {
        var rows = section.Rows.Take(mostRows).ToArray();
        var spread = Array.IndexOf(section.Fields, "standardDeviation");

        Func<object?[], string> Writer(string field, int j)
        {
            var ofColumn = Digits.ForColumn(rows.Select(row => row[j]).OfType<double>());
            return row =>
                row[j] switch
                {
                    null => Digits.None,
                    double p when IsPValue(field) => Digits.PValue(p),
                    double number when spread >= 0 && InUnitsOfSpread.Contains(field) => Digits.Within(
                        number,
                        row[spread] as double?
                    ),
                    double number => ofColumn(number),
                    var other => Invariant($"{other}"),
                };
        }

        var writers = section.Fields.Select(Writer).ToArray();
        return new(
            section.Title,
            Array.ConvertAll(section.Fields, Heading),
            [.. rows.Select(row => Array.ConvertAll(writers, write => write(row)))]
        )
        {
            Omitted = section.Rows.Count - rows.Length,
            EndsInProse = section.EndsInProse,
        };
    }

    /// <summary>The same with the decimal points of each column under one another, when it is aligned to the right.</summary>
    /// <param name="digit">A space as wide as a digit.</param>
    /// <param name="point">One as wide as a point.</param>
    public Display WithPointsAligned(char digit, char point)
    {
        static bool IsNumber(string cell) => cell is [.., >= '0' and <= '9'] && cell.All("<-.0123456789".Contains);
        static int Decimals(string cell) => cell.Contains('.') ? cell.Length - cell.IndexOf('.') - 1 : 0;

        int[] most =
        [
            .. Headers.Select(
                (_, j) => Rows.Select(row => row[j]).Where(IsNumber).Select(Decimals).DefaultIfEmpty().Max()
            ),
        ];
        string Padded(string cell, int j) =>
            j == 0 || most[j] == 0 || !IsNumber(cell)
                ? cell
                : $"{cell}{(cell.Contains('.') ? "" : point)}{new string(digit, most[j] - Decimals(cell))}";
        return this with { Rows = [.. Rows.Select(row => row.Select(Padded).ToArray())] };
    }

    private static bool IsPValue(string field) =>
        field is "pValue" or [.., 'P'] || field.EndsWith("PValue", StringComparison.Ordinal);

    /// <summary>A field with brackets has a name of the user's in it, and is left as it is.</summary>
    private static string Heading(string field) =>
        Headings.GetValueOrDefault(field)
        ?? (
            IsPValue(field) ? "p"
            : field.Contains('[') ? field
            : JsonNamingPolicy.SnakeCaseLower.ConvertName(field).Replace('_', ' ')
        );
}
