namespace EmFunctional.Models;

/// <summary>
/// One thread's walk over some rows for k components, a block of rows at a time. For each block the caller
/// <list type="number">
/// <item>calls <see cref="Load"/>,</item>
/// <item>gets each row's log-density under each component from <see cref="LogDensities"/>,</item>
/// <item>turns those into each row's weight in each component, and</item>
/// <item>gives the weights to <see cref="Accumulate(Scratch)"/>.</item>
/// </list>
/// <see cref="Finish"/> then yields the statistics. Mixtures and hidden Markov models differ only in the third step.
/// </summary>
internal abstract unsafe class BlockPass(int components) : IDisposable
{
    /// <summary>Stands for log 0. It stays finite, so that 0 · log 0 is 0 and differences of it are not NaN.</summary>
    public const double Impossible = -1e290;

    /// <summary>
    /// A log-likelihood below this is taken to hold an <see cref="Impossible"/> term, perhaps with a small weight.
    /// </summary>
    public const double LowestLogLikelihood = Impossible * 1e-30;

    /// <summary>The weight that each component has been given.</summary>
    public double[] Totals { get; } = new double[components];

    /// <summary>The first row of the block that is loaded.</summary>
    protected int From { get; private set; }

    /// <summary>The number of rows in that block, without its padding.</summary>
    protected int Count { get; private set; }

    /// <summary>log x, with <see cref="Impossible"/> for log 0.</summary>
    public static double Log(double x) => x > 0 ? Math.Log(x) : Impossible;

    /// <summary>Moves to a block of at most <see cref="Scratch.BlockRows"/> rows.</summary>
    public virtual void Load(int from, int count)
    {
        From = from;
        Count = count;
    }

    /// <summary>
    /// Fills a column for each component with its offset plus its log-density. Padding rows get any finite values.
    /// </summary>
    public abstract void LogDensities(ReadOnlySpan<double> offsets, Scratch output);

    /// <summary>Adds the block with a column of weights for each component, which are zero in padding rows.</summary>
    public virtual void Accumulate(Scratch weights)
    {
        for (var k = 0; k < Totals.Length; k++)
        {
            var column = weights.ColumnStart(k);
            var total = Kernel.Best.Sum(column, Scratch.Padded(Count));

            Totals[k] += total;
            if (total > 0)
                Accumulate(k, column);
        }
    }

    /// <summary>The components' statistics, over all the blocks that were added.</summary>
    public abstract PartStatistics Finish();

    public virtual void Dispose() { }

    /// <summary>Adds the block's rows to one component's sums, with a weight for each row.</summary>
    protected virtual void Accumulate(int component, double* weights) { }
}

/// <summary>A pass whose statistics are each component's weighted moments.</summary>
internal abstract class MomentPass(int components) : BlockPass(components)
{
    public abstract ValueList<Moments> ToMoments();

    public sealed override PartStatistics Finish() => PartStatistics.Of(ToMoments());
}

/// <summary>Opens a pass for one thread. Given a generator, the pass draws missing values.</summary>
internal delegate BlockPass OpenPass(Random? random);
