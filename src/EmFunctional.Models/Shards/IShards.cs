namespace EmFunctional.Models;

/// <summary>
/// Tables with the same columns, wherever they are kept. A fault is thrown as an <see cref="EmException"/>.
/// </summary>
internal interface IShards
{
    /// <summary>Each shard, in the order of merging.</summary>
    ValueList<ShardSummary> Summaries { get; }

    /// <summary>Draws from each shard the rows that its order asks for.</summary>
    ValueList<DrawnRows> Draw(ValueList<SampleOrder> orders);

    /// <summary>Makes every shard ready for a model.</summary>
    ShardPasses<TParams, TStats> Prepare<TParams, TStats>(ShardRecipe<TParams, TStats> recipe, ShardSettings settings);
}
