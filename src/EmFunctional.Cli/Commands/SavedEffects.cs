namespace EmFunctional.Cli;

/// <summary>The fitted groups' effects, as settings of a saved mixed model. Older files have none.</summary>
internal static class SavedEffects
{
    /// <summary>The settings, with each factor's effects added.</summary>
    public static Settings AddTo(Settings settings, Dictionary<string, RealVector>[] effects)
    {
        static string Written(RealVector own) => string.Join(' ', own.Select(effect => Invariant($"{effect:R}")));

        var all = new Settings(settings);
        foreach (var (keys, own) in Keys(settings).Zip(effects))
        {
            all[keys.Groups] = [.. own.Keys];
            all[keys.Effects] = [.. own.Values.Select(Written)];
        }
        return all;
    }

    /// <param name="saved">The file.</param>
    /// <param name="count">The number of effects that each group must have.</param>
    public static Dictionary<string, RealVector>[] Read(SavedFile saved, int count)
    {
        var settings = saved.Settings;
        var damaged = new UsageException($"{saved.Name}: the groups' effects in its settings are damaged.");

        RealVector Parsed(string? line)
        {
            RealVector effects = [.. (line ?? "").Split(' ').Select(text => Arguments.Parse(text) ?? throw damaged)];
            return effects.Count == count ? effects : throw damaged;
        }

        Dictionary<string, RealVector> OfFactor((string Groups, string Effects) keys)
        {
            if (!settings.ContainsKey(keys.Groups) && !settings.ContainsKey(keys.Effects))
                return [];

            var groups = settings.Many(keys.Groups);
            var lines = settings.Many(keys.Effects);
            if (groups.Length != lines.Length || groups.OfType<string>().Distinct().Count() < groups.Length)
                throw damaged;
            return groups.Zip(lines.Select(Parsed)).ToDictionary();
        }
        return [.. Keys(settings).Select(OfFactor)];
    }

    /// <summary>
    /// For each factor, the key of its groups' labels, and that of their effects. Those have spaces between them, the
    /// intercept first.
    /// </summary>
    private static IEnumerable<(string Groups, string Effects)> Keys(Settings settings) =>
        settings.Many("group") is [_, _, ..] several
            ? several.Select(factor => ($"groups of {factor}", $"effects of {factor}"))
            : [("groups", "effects")];
}
