namespace EmFunctional.Models;

/// <summary>A model whose E-step is the merge of those of several shards.</summary>
public sealed class ShardedModel<TParams, TStats> : Model<TParams, TStats>, ISized<TParams>
{
    private readonly Func<TParams, double, double> allowance;

    internal ShardedModel(
        Model<TParams, TStats> definition,
        ShardSample sample,
        long rows,
        int size,
        Func<TParams, double, double> allowance
    )
        : base(definition.WithObservations(() => new("rows in shards", sample.WeightOfAll)))
    {
        Subsample = sample.Data;
        RowCount = rows;
        Size = size;
        this.allowance = allowance;
        SampleSize = sample.WeightOfAll;
    }

    /// <summary>The rows from which the starts come: about 20,000 of them, drawn from all the shards.</summary>
    public Dataset Subsample { get; }

    /// <summary>The number of rows that the model fits, in all the shards.</summary>
    public long RowCount { get; }

    /// <summary>The number of rows that those with any value are worth, which is n for BIC.</summary>
    public double SampleSize { get; }

    /// <summary>Its number of components.</summary>
    public int Size { get; }

    double? ISized<TParams>.IclPenalty(TParams parameters) => null;

    double ISized<TParams>.Allowance(TParams parameters, double perParameter) => allowance(parameters, perParameter);
}
