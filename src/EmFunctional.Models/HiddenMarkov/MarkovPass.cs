namespace EmFunctional.Models;

/// <summary>
/// One thread's walk over whole sequences. The forward pass keeps α only at the start of each block, and the backward pass computes
/// the block again, so memory is a 128th of the usual table.
/// </summary>
internal sealed unsafe class MarkovPass<T>(BlockPass emissions, MarkovParameters<T> p) : IDisposable
{
    private readonly Scratch block = new(p.States.Count * Scratch.Stride),
        alpha = new(p.States.Count * (Scratch.Block + 2));
    private readonly double[] initial = new double[p.States.Count],
        none = new double[p.States.Count],
        drawn = new double[p.States.Count * p.States.Count];
    private readonly int k = p.States.Count;
    private Recursion? recursion;
    private double logLikelihood,
        lost;

    /// <summary>Adds a sequence by forward-backward. The callback gets each block's first row, its length and its state probabilities.</summary>
    public void Smooth(int from, int to, Action<int, int, Scratch>? visit = null)
    {
        recursion ??= Recursion.For(p.Transitions);
        var beta = alpha.Start + k * (Scratch.Block + 1);
        new Span<double>(beta, k).Fill(recursion.Neutral);
        Sweep(recursion, from, to, (start, count) =>
        {
            recursion.Backward(block.Start, count, start == from, alpha.Start, beta);
            visit?.Invoke(start, count, block);
        });
    }

    /// <summary>Adds a sequence with its states drawn, by forward filtering and backward sampling.</summary>
    public void Sample(int from, int to, Random random)
    {
        var (odds, next) = (new double[k], -1);
        Sweep(new LogRecursion(p.Transitions), from, to, (_, count) =>
        {
            for (var t = count - 1; t >= 0; t--)
            {
                for (var i = 0; i < k; i++)
                    odds[i] = alpha.Start[(t + 1) * k + i] + (next < 0 ? 0 : BlockPass.Log(p.Transitions[i][next]));
                var top = odds.Max();
                var state = Counts.Pick(random, Array.ConvertAll(odds, value => Math.Exp(value - top)));
                if (next >= 0)
                    drawn[state * k + next]++;
                for (var i = 0; i < k; i++)
                    block.Start[i * Scratch.Stride + t] = i == state ? 1 : 0;
                next = state;
            }
        });
    }

    /// <summary>The likeliest path of a sequence.</summary>
    public int[] Viterbi(int from, int to)
    {
        var (logA, best, old) = (
            p.Transitions.SelectMany(row => row.Select(BlockPass.Log)).ToArray(),
            new double[k],
            new double[k]
        );
        var (back, path) = (new short[(long)(to - from) * k], new int[to - from]);
        for (var t = 0; t < path.Length; t++)
        {
            if (t % Scratch.Block == 0)
                Load(from + t, Math.Min(Scratch.Block, path.Length - t), t == 0);
            var top = best.Max();
            for (var i = 0; i < k; i++)
                old[i] = Math.Max(best[i] - top, BlockPass.Impossible);
            for (var j = 0; j < k; j++)
            {
                var source = 0;
                for (var i = 1; i < k; i++)
                    source = old[i] + logA[i * k + j] > old[source] + logA[source * k + j] ? i : source;
                (back[(long)t * k + j], best[j]) = (
                    (short)source,
                    (t == 0 ? 0 : old[source] + logA[source * k + j])
                        + block.Start[j * Scratch.Stride + t % Scratch.Block]
                );
            }
        }
        path[^1] = Array.IndexOf(best, best.Max());
        for (var t = path.Length - 1; t > 0; t--)
            path[t - 1] = back[(long)t * k + path[t]];
        return path;
    }

    public Expectation<MarkovStatistics> Finish() =>
        new(
            new(initial, recursion?.Transitions() ?? RealMatrix.Of(k, k, drawn), emissions.Finish()),
            logLikelihood < BlockPass.Impossible * 1e-30 ? double.NegativeInfinity : logLikelihood
        );

    public void Dispose()
    {
        block.Dispose();
        alpha.Dispose();
        emissions.Dispose();
    }

    private void Sweep(Recursion forward, int from, int to, Action<int, int> backward)
    {
        var blocks = (to - from + Scratch.Block - 1) / Scratch.Block;
        using var checkpoints = new Scratch(k * (blocks + 1));
        (int Start, int Count, double LogLikelihood) Filter(int b)
        {
            var (start, count) = (from + b * Scratch.Block, Math.Min(Scratch.Block, to - from - b * Scratch.Block));
            Load(start, count, b == 0);
            new Span<double>(checkpoints.Start + b * k, k).CopyTo(new(alpha.Start, k));
            var term = forward.Forward(block.Start, count, b == 0, alpha.Start);
            new Span<double>(alpha.Start + count * k, k).CopyTo(new(checkpoints.Start + (b + 1) * k, k));
            return (start, count, term);
        }

        for (var b = 0; b < blocks - 1; b++)
            Filter(b);
        for (var b = blocks - 1; b >= 0; b--)
        {
            var (start, count, term) = Filter(b);
            (logLikelihood, lost) = Formulas.Kahan(logLikelihood, lost, term);
            backward(start, count);
            for (var i = 0; i < k; i++)
                block.Column(i, Scratch.Padded(count))[count..].Clear();
            emissions.Accumulate(block);
        }
        for (var i = 0; i < k; i++)
            initial[i] += block.Start[i * Scratch.Stride];
    }

    private void Load(int start, int count, bool first)
    {
        emissions.Load(start, count);
        emissions.LogDensities(none, block);
        for (var i = 0; i < k && first; i++)
            block.Start[i * Scratch.Stride] += BlockPass.Log(p.Initial[i]);
    }
}
