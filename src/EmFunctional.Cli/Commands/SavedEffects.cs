namespace EmFunctional.Cli;

/// <summary>The fitted groups' effects, as settings of a saved mixed model. Older files have none.</summary>
internal static class SavedEffects
{
    /// <summary>The groups' labels.</summary>
    private const string GroupsKey = "groups";

    /// <summary>For each group, its effects with spaces between them, the intercept first.</summary>
    private const string EffectsKey = "effects";

    /// <summary>The settings, with the effects added.</summary>
    public static Settings AddTo(Settings settings, Dictionary<string, RealVector> effects)
    {
        static string Written(RealVector own) => string.Join(' ', own.Select(effect => Invariant($"{effect:R}")));

        return new(settings) { [GroupsKey] = [.. effects.Keys], [EffectsKey] = [.. effects.Values.Select(Written)] };
    }

    /// <param name="saved">The file.</param>
    /// <param name="count">The number of effects that each group must have.</param>
    public static Dictionary<string, RealVector> Read(SavedFile saved, int count)
    {
        var settings = saved.Settings;
        if (!settings.ContainsKey(GroupsKey) && !settings.ContainsKey(EffectsKey))
            return [];

        var damaged = new UsageException($"{saved.Name}: the groups' effects in its settings are damaged.");
        var groups = settings.Many(GroupsKey);
        var lines = settings.Many(EffectsKey);
        if (groups.Length != lines.Length || groups.OfType<string>().Distinct().Count() < groups.Length)
            throw damaged;

        RealVector Parsed(string? line)
        {
            RealVector effects = [.. (line ?? "").Split(' ').Select(text => Arguments.Parse(text) ?? throw damaged)];
            return effects.Count == count ? effects : throw damaged;
        }

        return groups.Zip(lines.Select(Parsed)).ToDictionary();
    }
}
