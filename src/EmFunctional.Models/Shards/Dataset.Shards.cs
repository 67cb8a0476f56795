namespace EmFunctional.Models;

public sealed partial class Dataset
{
    /// <summary>
    /// The same rows, with the summary of the table that they are a shard of. Passes take their sums about its means,
    /// and so keep their digits even where a column is missing throughout the shard.
    /// </summary>
    internal Dataset WithSummary(RealVector means, RealVector variances) =>
        new(Columns, Names, weighting, flaw) { summary = new(means, variances) };
}
