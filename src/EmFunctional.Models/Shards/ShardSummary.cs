namespace EmFunctional.Models;

/// <summary>What is known of a shard whatever the model.</summary>
/// <param name="Name">What messages call it.</param>
/// <param name="Columns">The names of its columns.</param>
/// <param name="Rows">The number of its rows that have a weight and a value.</param>
/// <param name="Weights">The totals of their weights, as those were given.</param>
internal sealed record ShardSummary(string Name, ValueList<string> Columns, int Rows, WeightTotals Weights)
{
    /// <summary>Checks a shard. Unlike a whole table it may have no rows that count.</summary>
    public static Either<EmError, ShardSummary> Of(string name, Dataset shard)
    {
        var hasNoWeight = shard.RowCount == 0 || shard.Weights?.All(weight => weight == 0) == true;
        if (hasNoWeight && shard.Columns is [_, ..] columns && columns.All(column => column.Length == shard.RowCount))
            return new ShardSummary(name, shard.Names, Rows: 0, WeightTotals.Of([]));

        return from valid in shard.Valid().MapLeft(fault => Blame(name, fault))
            let counted = valid.Informative()
            select new ShardSummary(name, counted.Names, counted.RowCount, counted.GivenTotals);
    }

    /// <summary>The same fault, with the name of the shard in which it lies.</summary>
    public static EmError Blame(string name, EmError fault) => fault with { Message = $"In shard {name}: {fault}" };

    /// <summary>The fault of the first shard whose columns are not those of the first, or null.</summary>
    public static EmError? Mismatch(IReadOnlyList<ShardSummary> shards)
    {
        var first = shards[0];
        if (shards.FirstOrDefault(shard => !shard.Columns.Equals(first.Columns)) is not { } other)
            return null;

        var difference = (first.Columns.Except(other.Columns), other.Columns.Except(first.Columns)) switch
        {
            var (lacking, _) when lacking.Any() => $"lacks {string.Join(", ", lacking)}",
            var (_, extra) when extra.Any() => $"also has {string.Join(", ", extra)}",
            _ => "has them in another order",
        };
        return new EmError.InvalidData(
            $"The shards differ in their columns: {first.Name} has {first.Columns}, and {other.Name} {difference}."
        );
    }
}
