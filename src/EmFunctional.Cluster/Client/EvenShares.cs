namespace EmFunctional.Cluster;

/// <summary>
/// The placement hints that a client gives Orleans. A pass lasts as long as its busiest worker does, and chance alone
/// would often put 10 of 16 shards on one of two workers.
/// </summary>
internal static class EvenShares
{
    /// <summary>A worker for each shard, so that shares differ by one at most and the fewest shards move.</summary>
    /// <param name="homes">Where each shard is, or null.</param>
    /// <param name="workers">The workers that are alive, of which there is at least one.</param>
    public static T[] Of<T>(IReadOnlyList<T?> homes, IReadOnlyList<T> workers)
        where T : class
    {
        // The shards that are left over from an even split stay with those who have the most.
        var (share, leftOver) = Math.DivRem(homes.Count, workers.Count);
        var held = homes.OfType<T>().CountBy(home => home).ToDictionary();
        T[] fullestFirst = [.. workers.OrderByDescending(held.GetValueOrDefault)];
        var room = fullestFirst.Index().ToDictionary(at => at.Item, at => share + (at.Index < leftOver ? 1 : 0));

        T? TakeRoomAt(T? worker)
        {
            if (worker is null || room.GetValueOrDefault(worker) == 0)
                return null;

            room[worker]--;
            return worker;
        }

        T?[] staying = [.. homes.Select(TakeRoomAt)];
        return Array.ConvertAll(staying, home => home ?? TakeRoomAt(fullestFirst.MaxBy(worker => room[worker]))!);
    }
}
