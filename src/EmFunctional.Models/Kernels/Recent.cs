namespace EmFunctional.Models;

/// <summary>The latest few results of a pure function. Any thread may ask.</summary>
internal sealed class Recent<TKey, TValue>
    where TKey : IEquatable<TKey>
{
    /// <summary>Enough for a few runs that go on side by side.</summary>
    private const int Kept = 8;

    private (TKey Key, TValue Value)[] known = [];

    public TValue Get(TKey key, Func<TValue> compute)
    {
        foreach (var (earlier, result) in known)
        {
            if (earlier.Equals(key))
                return result;
        }

        var value = compute();
        known = [(key, value), .. known.Take(Kept - 1)];
        return value;
    }
}
