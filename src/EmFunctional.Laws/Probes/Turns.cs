namespace EmFunctional;

/// <summary>Shares out items among cases, so that consecutive seeds come to every one.</summary>
internal static class Turns
{
    /// <summary>The indices, out of <paramref name="count"/>, whose turn it is; all of them if there are few.</summary>
    public static int[] Of(Seed seed, int count, int perCase)
    {
        if (count <= perCase)
            return [.. Enumerable.Range(0, count)];

        var turn = (long)((ulong)seed.Value % (ulong)count);
        return [.. Enumerable.Range(0, perCase).Select(i => (int)((turn * perCase + i) % count)).Order()];
    }
}
