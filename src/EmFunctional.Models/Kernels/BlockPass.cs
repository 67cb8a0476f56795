namespace EmFunctional.Models;

/// <summary>
/// One thread's walk over some rows for k components, a block at a time: load, take the log-densities, then add the rows to each
/// component's statistics with given weights. Mixtures and hidden Markov models differ only in how they get from one to the other.
/// </summary>
internal abstract unsafe class BlockPass(int components) : IDisposable
{
    /// <summary>Stands for log 0. It stays finite, so that 0 · log 0 is 0 and differences of it are not NaN.</summary>
    public const double Impossible = -1e290;

    /// <summary>The weight that each component has been given.</summary>
    public double[] Totals { get; } = new double[components];

    protected int From { get; private set; }

    protected int Count { get; private set; }

    public static double Log(double x) => x > 0 ? Math.Log(x) : Impossible;

    public virtual void Load(int from, int count) => (From, Count) = (from, count);

    /// <summary>Fills a column for each component with its offset plus its log-density. Padding rows get any finite values.</summary>
    public abstract void LogDensities(ReadOnlySpan<double> offsets, Scratch output);

    /// <summary>Adds the block with a column of weights for each component, which are zero in padding rows.</summary>
    public void Accumulate(Scratch weights)
    {
        for (var k = 0; k < Totals.Length; k++)
        {
            var total = Kernel.Best.Sum(weights.Start + k * Scratch.Stride, Scratch.Padded(Count));
            Totals[k] += total;
            if (total > 0)
                Accumulate(k, weights.Start + k * Scratch.Stride);
        }
    }

    public abstract ValueList<Moments> Finish();

    public virtual void Dispose() { }

    protected abstract void Accumulate(int component, double* weights);
}
