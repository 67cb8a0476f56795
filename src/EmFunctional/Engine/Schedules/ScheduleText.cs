namespace EmFunctional;

/// <summary>
/// The words of the schedule language, and the limits that keep a text from exhausting stack or time.
/// </summary>
internal static class ScheduleText
{
    public const int LongestText = 1000;
    public const int DeepestNesting = 16;
    public const int MostSteps = 100_000;

    public static bool IsName(string name) => name.Length > 0 && char.IsLetter(name[0]) && name.All(IsNamePart);

    public static bool IsNamePart(char c) => char.IsLetterOrDigit(c) || c == '_';

    /// <summary>The name, if it can be a step's.</summary>
    public static string CheckName(string name)
    {
        if (IsName(name))
            return name;

        var message = $"A step's name is a letter followed by letters, digits or underscores, unlike \"{name}\".";
        throw new ArgumentException(message, nameof(name));
    }
}
