namespace EmFunctional;

/// <summary>The limits and the words of the schedule language.</summary>
internal static class ScheduleText
{
    public const int LongestText = 1000;
    public const int DeepestNesting = 16;
    public const int MostSteps = 100_000;

    public static bool IsName(string name) => name.Length > 0 && char.IsLetter(name[0]) && name.All(IsNamePart);

    public static bool IsNamePart(char c) => char.IsLetterOrDigit(c) || c == '_';

    public static string Name(string name) =>
        IsName(name)
            ? name
            : throw new ArgumentException(
                $"A step's name is a letter followed by letters, digits or underscores, unlike \"{name}\".",
                nameof(name)
            );
}
