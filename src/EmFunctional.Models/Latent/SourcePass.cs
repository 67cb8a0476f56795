namespace EmFunctional.Models;

/// <summary>
/// One thread's walk over the sources that a row can come from: the family's k components, and in column k any noise. A
/// row whose label is known can come from that component alone.
/// </summary>
internal sealed unsafe class SourcePass(BlockPass family, NoiseDensity? noise, double[]? labels) : IDisposable
{
    private readonly int k = family.Totals.Length;
    private double noiseCount;

    /// <summary>The number of sources.</summary>
    public int Count => noise is null ? k : k + 1;

    /// <summary>The weight that each component has been given.</summary>
    public RealVector Totals => family.Totals;

    /// <summary>
    /// Fills a column for each source with its log-density, plus its offset or the log of the noise's share.
    /// </summary>
    public void LogDensities(int start, int count, ReadOnlySpan<double> offsets, Scratch block)
    {
        family.Load(start, count);
        family.LogDensities(offsets, block);
        noise?.Write(start, count, block.Column(k, Scratch.Padded(count)));

        for (var i = 0; labels is not null && i < count; i++)
        {
            for (var source = 0; source < Count && !double.IsNaN(labels[start + i]); source++)
                block.At(i, source) = source == labels[start + i] ? block.At(i, source) : BlockPass.Impossible;
        }
    }

    /// <summary>Adds the same rows, with a column of weights for each source.</summary>
    public void Accumulate(int count, Scratch weights)
    {
        family.Accumulate(weights);
        if (noise is not null)
            noiseCount += Kernel.Best.Sum(weights.ColumnStart(k), Scratch.Padded(count));
    }

    public LatentStatistics Finish(ValueList<PartStatistics> ofChoices) =>
        new(noise is null ? Totals : [.. Totals, noiseCount], ofChoices, family.Finish());

    public void Dispose() => family.Dispose();
}
