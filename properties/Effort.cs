using System.Globalization;

namespace EmFunctional.Properties;

/// <summary>EM_PROPERTIES=long runs forty times as many cases; a number sets the factor. Both are seeded.</summary>
public static class Effort
{
    public static int Factor { get; } =
        Environment.GetEnvironmentVariable("EM_PROPERTIES") switch
        {
            null or "" => 1,
            "long" => 40,
            var number => int.Parse(number, CultureInfo.InvariantCulture),
        };
}

/// <summary>A property with a fixed seed, and as many cases as the effort calls for.</summary>
public sealed class SeededAttribute : PropertyAttribute
{
    public SeededAttribute(int cases = 50)
    {
        Cases = cases;
        MaxTest = cases * Effort.Factor;
        Replay = "1977,39";
        QuietOnSuccess = true;
    }

    public int Cases { get; }
}
