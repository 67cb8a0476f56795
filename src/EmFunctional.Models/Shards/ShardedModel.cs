namespace EmFunctional.Models;

/// <summary>A model whose E-step is the merge of those of several shards.</summary>
public class ShardedModel<TParams, TStats> : Model<TParams, TStats>, ISized<TParams>
{
    private readonly ShardRecipe<TParams, TStats>.Outline outline;

    internal ShardedModel(
        ShardRecipe<TParams, TStats>.Outline outline,
        ShardSample sample,
        ShardPasses<TParams, TStats> passes,
        int size
    )
        : base(outline.With(passes).WithObservations(() => new("rows in shards", sample.WeightOfAll)))
    {
        this.outline = outline;
        Sampled = sample;
        Passes = passes;
        Size = size;
    }

    /// <summary>The rows from which the starts come: about 20,000 of them, drawn from all the shards.</summary>
    public Dataset Subsample => Sampled.Data;

    /// <summary>The number of rows that the model fits, in all the shards.</summary>
    public long RowCount => Passes.Rows;

    /// <summary>The number of rows that those with any value are worth, which is n for BIC.</summary>
    public double SampleSize => Sampled.WeightOfAll;

    /// <summary>Its number of components or factors.</summary>
    public int Size { get; }

    private protected ShardSample Sampled { get; }

    private protected ShardPasses<TParams, TStats> Passes { get; }

    /// <summary>
    /// Another model of <see cref="Subsample"/>, over the same shards. It must have the same E-step, as one with other
    /// starts or coordinates has.
    /// </summary>
    public ShardedModel<TParams, TStats> Like(Model<TParams, TStats> ofSubsample) =>
        new(outline with { OfSample = ofSubsample }, Sampled, Passes, Size);

    double? ISized<TParams>.IclPenalty(TParams parameters) =>
        outline.HasIcl && EmResult.Try<double>(() => Passes.IclPenalty(parameters)).TryGet(out var penalty, out _)
            ? penalty
            : null;

    double ISized<TParams>.Allowance(TParams parameters, double perParameter) =>
        outline.Allowance(parameters, perParameter);
}
