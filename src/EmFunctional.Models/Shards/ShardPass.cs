namespace EmFunctional.Models;

/// <summary>One shard, made ready for the passes of one model.</summary>
/// <param name="Rows">How many of its rows count in the model. A shard with none is never asked for a pass.</param>
/// <param name="Estep">The E-step over those rows.</param>
internal sealed record ShardPass<TParams, TStats>(int Rows, Func<TParams, Expectation<TStats>> Estep)
{
    /// <summary>Their missing information, where the model has it in closed form.</summary>
    public Func<TParams, RealMatrix>? MissingInformation { get; init; }

    /// <summary>Their part of what ICL adds to BIC, where the model has memberships.</summary>
    public Func<TParams, double>? IclPenalty { get; init; }
}

/// <summary>The passes over all the shards, with their results merged.</summary>
/// <param name="Rows">How many rows count in the model.</param>
/// <param name="Estep">The E-step.</param>
/// <param name="MissingInformation">The missing information, where the model has it in closed form.</param>
/// <param name="IclPenalty">What ICL adds to BIC, where the model has memberships.</param>
internal sealed record ShardPasses<TParams, TStats>(
    long Rows,
    Func<TParams, Expectation<TStats>> Estep,
    Func<TParams, RealMatrix> MissingInformation,
    Func<TParams, double> IclPenalty
);

/// <summary>
/// The merges of the shards' results. Every holder of shards uses these, from the first shard to the last, and so
/// gets the same bits.
/// </summary>
internal static class InShardOrder
{
    public static Expectation<TStats> Merge<TStats>(IEnumerable<Expectation<TStats>> ofShards) =>
        ofShards.Aggregate(Expectation.Merge);

    public static RealMatrix Add(IEnumerable<RealMatrix> ofShards) => ofShards.Aggregate((a, b) => a + b);
}
