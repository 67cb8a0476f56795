using System.Text.Json.Nodes;

namespace EmFunctional;

/// <summary>
/// Adds to a saved fit the members that earlier releases did not write. Nothing else in the library knows of those
/// files.
/// </summary>
internal static class Migration
{
    /// <summary>An initial probability below this means that no fitted sequence began in the state.</summary>
    private const double NeverSeen = 1e-3;

    /// <summary>Mends the parameters of a fit, and those of each of its starts.</summary>
    public static void Apply(JsonNode? fit)
    {
        if (fit is not JsonObject members)
            return;

        if (members["parameters"] is JsonObject parameters)
        {
            AddWeights(parameters);
            AddInitialSequences(parameters);
        }
        foreach (var start in members["starts"] as JsonArray ?? [])
            Apply(start);
    }

    /// <summary>A mixture with log-odds had no weights. Any will do, since the log-odds replace them.</summary>
    private static void AddWeights(JsonObject mixture)
    {
        if (mixture.ContainsKey("logOdds") && mixture["components"] is JsonArray components)
            mixture.TryAdd("weights", new JsonArray([.. components.Select(_ => (JsonNode)(1.0 / components.Count))]));
    }

    /// <summary>
    /// A chain did not say how many sequences were fitted. At least one began in the rarest of the states in which any
    /// did.
    /// </summary>
    private static void AddInitialSequences(JsonObject chain)
    {
        if (
            !chain.ContainsKey("transitions")
            || !chain.ContainsKey("states")
            || chain["initial"] is not JsonArray initial
        )
            return;

        var shares = initial.OfType<JsonValue>().Select(share => share.TryGetValue(out double value) ? value : 0);
        var rarest = shares.Where(share => share >= NeverSeen).DefaultIfEmpty(1).Min();
        chain.TryAdd("initialSequences", (int)Math.Round(1 / rarest));
    }
}
